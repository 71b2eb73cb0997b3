"""Switch the bleed resistors for a step."""

from cellfmu.battery.kernel.access import is_broken, old_batch, spare_column
from cellfmu.battery.kernel.memory import Battery
from cellfmu.pack.balancing import bleed_currents
from numba_lanes import kernel, lanes_at, select

_MOST_BLED = 2e-4  # of a group's capacity in one step, so that a resistor is switched off in time
_LEAST_OHM_COULOMBS = 4.0 * 3600  # a resistor draws no more than about 1C


@kernel
def plan_balancing(battery: Battery) -> float:
    """Returns the most charge that a group loses by it, over what one step may take."""
    constants, variables, trial = battery.constants, battery.variables, battery.trial
    battery.branches.is_bleeding = is_on = variables.balancing_resistance > 0.0 and not is_broken(battery)
    trial.balancing_power = 0.0
    if not is_on:
        return 0.0
    room, voltage = spare_column(battery, 0), spare_column(battery, 1)
    for index in range(constants.batches):
        state = old_batch(battery, index).cell
        area = constants.cell.plate_area * battery.capacity_factor[index] * battery.connected[index]
        lanes_at(room, 0)[index] = area * (state.capacity - state.charge)
        lanes_at(voltage, 0)[index] = select(area > 0.0, state.voltage, 1e30)
    parallel, abreast = constants.group_size, constants.parallel / constants.group_size
    capacity = battery.point.capacity / abreast
    for group in range(constants.groups):
        total_room, lowest = 0.0, 1e30
        for cell in range(group * parallel, (group + 1) * parallel):
            total_room += room[cell]
            lowest = min(lowest, voltage[cell])
        room[group], voltage[group] = total_room, lowest
    battery.branches.bleed = room
    largest, trial.balancing_power = bleed_currents(
        room,
        voltage,
        constants.groups,
        variables.balancing_threshold * capacity,
        max(variables.balancing_resistance * abreast, _LEAST_OHM_COULOMBS / capacity),
        variables.lower_voltage_limit,
        trial.duration,
    )
    return largest * trial.duration / (_MOST_BLED * capacity)
