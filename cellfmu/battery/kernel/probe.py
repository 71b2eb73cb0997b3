"""The probe: a small pack, made of copies of the groups that will meet a limit first.

Of a wide group it holds a sample: the cell nearest to the limit, and others evenly along the busbar.
"""

from cellfmu.battery.kernel.access import (
    batch_in,
    factor_column,
    old_batch,
    old_warmth,
    spare_column,
    use_groups,
    use_state,
    warmth_in,
)
from cellfmu.battery.kernel.memory import FACTOR_COLUMNS, MOST_SAMPLED, Battery, Search, Warmth
from numba_lanes import WIDTH, Row, floats_at, kernel, lane_sum, lanes_at, select, size_of
from numba_lanes.widths import NARROW

_TAKEN = 1e300
_ALIKE = 0.01  # of a group's room
_WARMTH_SIZE = size_of(Warmth)


@kernel
def _sample_size(battery: Battery) -> int:
    """In whole cells."""
    return min(battery.constants.group_size // battery.constants.zones, MOST_SAMPLED)


@kernel
def _score_groups(battery: Battery, direction: float) -> None:
    """Leave in the spare columns each group's nearest zone, its current to the limit, and its room."""
    constants, parallel = battery.constants, battery.constants.group_size
    conductance, reach, room = spare_column(battery, 0), spare_column(battery, 1), spare_column(battery, 2)
    variables = battery.variables
    limit = variables.lower_voltage_limit if direction > 0.0 else variables.upper_voltage_limit
    for index in range(constants.batches):
        batch = old_batch(battery, index)
        state, area = batch.cell, battery.capacity_factor[index] * battery.connected[index]
        branch = batch.resistance + battery.wiring[index]
        drop = direction * (state.voltage - limit) * branch / batch.resistance  # of the group, to get there
        lanes_at(reach, 0)[index] = select(area > 0.0, drop, 1e30)
        lanes_at(room, 0)[index] = area * (state.charge if direction > 0.0 else state.capacity - state.charge)
        lanes_at(conductance, 0)[index] = 1.0 / branch
    for group in range(constants.groups):
        least, nearest, total_room, total_conductance = _TAKEN, group * parallel, 0.0, 0.0
        for zone in range(group * parallel, (group + 1) * parallel):
            if reach[zone] < least:
                least, nearest = reach[zone], zone
            total_room, total_conductance = total_room + room[zone], total_conductance + conductance[zone]
        conductance[group], reach[group], room[group] = nearest, least * total_conductance, total_room


@kernel
def _sample_group(battery: Battery, search: Search, group: int) -> None:
    zones, size = battery.constants.zones, _sample_size(battery)
    cells, first = battery.constants.group_size // zones, search.groups * size
    for place in range(size):
        search.cells[first + place] = group * cells + (2 * place + 1) * cells // (2 * size)
    nearest = int(spare_column(battery, 0)[group]) // zones
    search.cells[first + (2 * (nearest - group * cells) + 1) * size // (2 * cells)] = nearest
    search.groups += 1


@kernel
def choose_cells(battery: Battery, search: Search, direction: float) -> None:
    """From the groups nearest to the limit, in turn by voltage and by charge."""
    constants, reach, room = battery.constants, spare_column(battery, 1), spare_column(battery, 2)
    _score_groups(battery, direction)
    search.groups, first_room = 0, 0.0
    for place in range(constants.probe_groups):
        scores, best = room if place % 2 else reach, 0
        for group in range(constants.groups):
            if scores[group] < scores[best]:
                best = group
        if place == 0:
            first_room = room[best]
        elif 2 * constants.group_size > WIDTH and room[best] > first_room - _ALIKE * abs(first_room):
            return  # a second group would cost as much again, and tell the same
        _sample_group(battery, search, best)
        reach[best], room[best] = _TAKEN, _TAKEN


@kernel
def use_probe(battery: Battery, search: Search) -> None:
    """Work on the probe as it was left."""
    size = _sample_size(battery) * battery.constants.zones
    use_state(battery, floats_at(search.probe, 0), search.groups * size)
    use_groups(battery, size, battery.batches * WIDTH, battery.batches * WIDTH)
    battery.branches.is_bleeding, battery.branches.bleed = size < battery.constants.group_size, search.excess


@kernel
def fill_probe(battery: Battery, state: Row[float], search: Search, current: float) -> None:
    """Work on a fresh copy of the chosen cells, with protection on, that is to carry the pack's `current`."""
    constants, zones, first = battery.constants, battery.constants.zones, battery.constants.factors_offset
    probe = floats_at(search.probe, 0)
    for index in range(first):
        probe[index] = state[index]
    use_probe(battery, search)
    battery.variables.protection = True
    for place in range(battery.cells):
        zone = search.cells[place // zones] * zones + place % zones
        _copy_zone(battery, state, zone, place)
    for place in range(battery.cells, battery.batches * WIDTH if constants.cells > NARROW else NARROW):
        _copy_zone(battery, state, zone, place)  # idle lanes repeat the last cell
    for group in range(search.groups if battery.branches.is_bleeding else 0):
        search.excess[group] = _sample_current(battery, group, current) - current * battery.simulated_share


@kernel
def _sample_current(battery: Battery, group: int, current: float) -> float:
    """What these cells would carry among the others of their group."""
    total = 0.0
    for place in range(group * battery.group_size, (group + 1) * battery.group_size):
        batch = old_batch(battery, place // WIDTH)
        carried = batch.cell.current - batch.leak + batch.share * (current - battery.point.current)
        total += lane_sum(select(battery.constants.lane_index == place % WIDTH, carried, 0.0))
    return total


@kernel
def _copy_zone(battery: Battery, state: Row[float], zone: int, place: int) -> None:
    constants, live = battery.constants, battery.clock.live_copy
    for column in range(FACTOR_COLUMNS):
        value = state[constants.factors_offset + column * constants.batches * WIDTH + zone]
        factor_column(battery, column)[place] = value
    source, copy = batch_in(constants, state, live, zone // WIDTH), old_batch(battery, place // WIDTH)
    _copy_lane(floats_at(source, zone % WIDTH), floats_at(copy, place % WIDTH), constants.batch_size)
    warmth = warmth_in(constants, state, live, zone // WIDTH)
    warmth_copy = old_warmth(battery, place // WIDTH)
    _copy_lane(floats_at(warmth, zone % WIDTH), floats_at(warmth_copy, place % WIDTH), _WARMTH_SIZE)


@kernel
def _copy_lane(source: Row[float], copy: Row[float], size: int) -> None:
    """Of a record that holds nothing but lanes."""
    for field in range(size // WIDTH):
        copy[field * WIDTH] = source[field * WIDTH]
