"""Faults that begin in the course of a run. A step ends where the next one is due."""

from cellfmu.battery.kernel.access import dead_column, factor_column, repeat_last
from cellfmu.battery.kernel.memory import AGING, HEATER, LEAK, NAIL, OPEN_PACK, WELD, Battery, Change
from cellfmu.battery.kernel.runaway import fail_separator
from numba_lanes import floats_at, kernel, row_at

_AT_ONCE = 1e-6  # s


@kernel
def _change(battery: Battery, index: int) -> Change:
    return row_at(Change, battery.constants, battery.constants.changes_offset)[index]


@kernel
def _is_dead(battery: Battery, zone: int) -> bool:
    return battery.variables.dead_cells > 0.0 and dead_column(battery)[zone] > 0.0


@kernel
def _make(battery: Battery, change: Change) -> None:
    first, zones, value = change.first_zone, battery.constants.zones, change.value
    if change.kind == OPEN_PACK:
        battery.clock.is_open = value > 0.0
    elif change.kind == HEATER or (change.kind in (AGING, LEAK, NAIL) and _is_dead(battery, first)):
        return
    elif change.kind == NAIL:
        fail_separator(battery, first, battery.clock.live_copy)
    else:
        column = factor_column(battery, change.kind)
        value += battery.variables.connection_resistance * zones if change.kind == WELD else 0.0
        for zone in range(first, first + zones):
            column[zone] = value
        repeat_last(column, battery.cells)


@kernel
def make_changes(battery: Battery) -> bool:
    """Those that are due. Returns whether there were any."""
    clock, before = battery.clock, battery.clock.changes_made
    while clock.changes_made < battery.constants.changes:
        change = _change(battery, clock.changes_made)
        if change.time > clock.time + _AT_ONCE:
            break
        _make(battery, change)
        clock.changes_made += 1
    return clock.changes_made > before


@kernel
def until_next_change(battery: Battery, remaining: float) -> float:
    if battery.clock.changes_made == battery.constants.changes:
        return remaining
    wait = _change(battery, battery.clock.changes_made).time - battery.clock.time
    return wait if wait < remaining - _AT_ONCE else remaining


@kernel
def add_heaters(battery: Battery) -> float:
    """Give the network the heat of each heater whose cell still lives. Returns their sum."""
    total, heat = 0.0, floats_at(battery.network.heat, 0)
    for index in range(battery.clock.changes_made):
        change = _change(battery, index)
        if change.kind == HEATER and not _is_dead(battery, change.first_zone):
            for zone in range(change.first_zone, change.first_zone + battery.constants.zones):
                heat[zone] += change.value
                total += change.value
    return total
