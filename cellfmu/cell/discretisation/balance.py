"""The stoichiometry limits that go with a cell's electrodes and its lithium."""

from dataclasses import replace

import numpy as np

from cellfmu.cell.description.curves import Array
from cellfmu.cell.description.parameters import Cell, Electrode
from cellfmu.cell.discretisation.equilibrium import at_rest, mean_limits

# Closer together at the ends, where the potentials are steep
_SHARES = (1 - np.cos(np.linspace(0, np.pi, 4001)[1:-1])) / 2


def balanced(cell: Cell, voltages: tuple[float, float], lithium_factor: float = 1.0) -> Cell:
    """`cell` with the limits at which it rests at `voltages`, or comes nearest to them.

    It holds `lithium_factor` times the lithium that its present limits give it when full.
    """
    negative, positive = cell.negative, cell.positive
    ratio = negative.charge_density / positive.charge_density
    lithium = lithium_factor * (ratio * mean_limits(negative)[1] + mean_limits(positive)[0])
    lithium = min(lithium, 0.98 * (ratio + 1))  # there must be room to move it
    least, most = max((lithium - 1) / ratio, 0.0), min(lithium / ratio, 1.0)
    x = least + (most - least) * _SHARES
    voltage = np.fmax.accumulate(at_rest(positive, lithium - ratio * x)[0] - at_rest(negative, x)[0])
    known = np.isfinite(voltage)
    ends = np.interp(voltages, voltage[known], x[known])
    return replace(
        cell,
        negative=with_limits(negative, ends),
        positive=with_limits(positive, lithium - ratio * ends[::-1]),
    )


def charged_to(cell: Cell, voltages: tuple[float, float], negative_full: float) -> Cell:
    """As `balanced`, with the lithium that gives the full cell's negative that stoichiometry."""
    potential = voltages[1] + at_rest(cell.negative, np.array([negative_full]))[0][0]
    falling = np.fmin.accumulate(at_rest(cell.positive, _SHARES)[0])
    known = np.isfinite(falling)
    positive_full = np.interp(-potential, -falling[known], _SHARES[known])
    negative = with_limits(cell.negative, np.array([0.0, negative_full]))
    positive = with_limits(cell.positive, np.array([positive_full, 1.0]))
    return balanced(replace(cell, negative=negative, positive=positive), voltages)


def with_limits(electrode: Electrode, limits: Array) -> Electrode:
    """`limits` are those of all its materials together."""
    return electrode.with_materials(
        replace(
            material, minimum_stoichiometry=float(low), maximum_stoichiometry=float(max(high, low + 1e-9))
        )
        for material, (low, high) in zip(electrode.materials, at_rest(electrode, limits)[1], strict=True)
    )
