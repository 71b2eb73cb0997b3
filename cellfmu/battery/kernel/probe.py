"""The probe: a small pack in scratch, made of copies of the groups that will meet a limit first."""

from cellfmu.battery.kernel.memory import (
    FACTOR_COLUMNS,
    Battery,
    Warmth,
    batch_in,
    old_batch,
    old_warmth,
    spare_column,
    use_state,
    warmth_in,
)
from numba_lanes import WIDTH, Row, floats_at, kernel, lanes_at, select, size_of

_TAKEN = 1e300
_ALIKE = 0.01
_WARMTH_SIZE = size_of(Warmth)


@kernel
def choose_groups(battery: Battery, direction: float) -> int:
    """List in the first spare column those nearest to the limit, in turn by voltage and by charge."""
    constants, parallel = battery.constants, battery.constants.group_size
    reach, room, conductance = spare_column(battery, 1), spare_column(battery, 2), spare_column(battery, 0)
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
        least, total_room, total_conductance = _TAKEN, 0.0, 0.0
        for cell in range(group * parallel, (group + 1) * parallel):
            least = min(least, reach[cell])
            total_room, total_conductance = total_room + room[cell], total_conductance + conductance[cell]
        reach[group], room[group] = least * total_conductance, total_room
    chosen, first_room = spare_column(battery, 0), 0.0
    for place in range(constants.probe_groups):
        scores, best = room if place % 2 else reach, 0
        for group in range(constants.groups):
            if scores[group] < scores[best]:
                best = group
        if place == 0:
            first_room = room[best]
        elif 2 * parallel > WIDTH and room[best] > first_room - _ALIKE * abs(first_room):
            return 1  # a second group would cost as much again, and tell the same
        chosen[place], reach[best], room[best] = best, _TAKEN, _TAKEN
    return constants.probe_groups


@kernel
def enter_probe(battery: Battery, state: Row[float], groups: int) -> None:
    """Make `battery` a fresh copy of the chosen groups of the pack in `state`, with protection on."""
    constants, parallel = battery.constants, battery.constants.group_size
    probe, chosen, first = (
        floats_at(battery, constants.probe_offset),
        spare_column(battery, 0),
        constants.factors_offset,
    )
    for index in range(first):
        probe[index] = state[index]
    use_state(battery, probe, groups * parallel)
    battery.variables.protection, battery.branches.is_bleeding = True, False
    for place in range(battery.batches * WIDTH):
        copied = min(place, battery.cells - 1)
        cell = int(chosen[copied // parallel]) * parallel + copied % parallel
        for column in range(FACTOR_COLUMNS):
            value = state[first + column * constants.batches * WIDTH + cell]
            probe[first + column * battery.batches * WIDTH + place] = value
        live, batch, lane = battery.clock.live_copy, cell // WIDTH, cell % WIDTH
        source, copy = batch_in(constants, state, live, batch), old_batch(battery, place // WIDTH)
        _copy_lane(floats_at(source, lane), floats_at(copy, place % WIDTH), constants.batch_size)
        warmth, warmth_copy = warmth_in(constants, state, live, batch), old_warmth(battery, place // WIDTH)
        _copy_lane(floats_at(warmth, lane), floats_at(warmth_copy, place % WIDTH), _WARMTH_SIZE)


@kernel
def _copy_lane(source: Row[float], copy: Row[float], size: int) -> None:
    """Of a record that holds nothing but lanes."""
    for field in range(size // WIDTH):
        copy[field * WIDTH] = source[field * WIDTH]
