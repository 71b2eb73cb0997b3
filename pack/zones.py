"""The zones of a large cell: a ladder of collector foils, from the tabs to the far end."""

from numba_lanes import kernel

from .sharing import Branches, share_along_busbar

_MOST_CREDIT = 0.8  # of the ladder's resistance


@kernel
def _counted_twice(zones: Branches, count: int, resistance: float) -> float:
    """The ladder's resistance under an even current, which a cell's measured values hold already."""
    return min(zones.busbar * (count - 1) * (2 * count - 1) / (6 * count), _MOST_CREDIT * resistance)


@kernel
def join_zones(zones: Branches, first: int, count: int) -> tuple[float, float]:
    """The source voltage and the resistance of a cell, at its tabs."""
    voltage, resistance = share_along_busbar(zones, first, first + count, 0.0)
    return voltage, resistance - _counted_twice(zones, count, resistance)


@kernel
def feed_zones(zones: Branches, first: int, count: int, current: float, share: float, heat: float) -> None:
    """Divide a cell's current, its share of its group's, and the heat of its connection.

    Leaves in `reduction` the rise from each zone's own voltage to that at the tabs.
    """
    voltage, resistance = share_along_busbar(zones, first, first + count, current)
    credit = _counted_twice(zones, count, resistance)
    even, passed_on = (heat - credit * current * current) / count, 0.0
    for back in range(count):  # a rung's heat goes to the zones on both sides of it
        zone = first + count - 1 - back
        half = 0.5 * zones.busbar_heat[zone]
        zones.busbar_heat[zone], passed_on = even + half + passed_on, half
        zones.share[zone] *= share
        own = zones.source_voltage[zone] - zones.current[zone] / zones.conductance[zone]
        zones.reduction[zone] = voltage + credit * current - own
