"""Kirchhoff's laws for cells in parallel, each a source voltage behind a resistance."""

from numba_lanes import Record, Row, kernel


class Branches(Record):
    """One entry for each cell, along a parallel group first."""

    source_voltage: Row[float]
    conductance: Row[float]  # of the cell and its connection
    current: Row[float]
    share: Row[float]  # of a change in the pack's current
    is_bleeding: bool
    bleed: Row[float]  # the balancing current of each group of the pack


@kernel
def share_current(
    branches: Branches, first_group: int, groups: int, parallel: int, current: float
) -> tuple[float, float]:
    """Fill in `current` and `share`. Returns the voltage and the resistance of the groups in series."""
    sources, conductances = branches.source_voltage, branches.conductance
    currents, shares = branches.current, branches.share
    voltage, resistance = 0.0, 0.0
    for group in range(groups):
        first = group * parallel
        reference = sources[first]  # differences from it keep equal cells exactly at rest
        conductance, drive = 0.0, 0.0
        for cell in range(first, first + parallel):
            conductance += conductances[cell]
            drive += conductances[cell] * (sources[cell] - reference)
        group_resistance = 1.0 / conductance
        bleed = branches.bleed[first_group + group] if branches.is_bleeding else 0.0
        rise = (drive - current - bleed) * group_resistance
        for cell in range(first, first + parallel):
            currents[cell] = conductances[cell] * (sources[cell] - reference - rise)
            shares[cell] = conductances[cell] * group_resistance
        voltage += reference + rise
        resistance += group_resistance
    return voltage, resistance
