"""Say when a cell has left the range in which its model holds."""

from cellfmu.battery.kernel.access import dead_column, old_batch
from cellfmu.battery.kernel.memory import Battery
from cellfmu.battery.variables import Status
from numba_lanes import kernel, lane_max, lanes_at, minimum, select

# The electrolyte freezes below, and the SEI decomposes above. `STATUS_MESSAGES` names both.
_COLDEST, HOTTEST = 223.15, 353.15  # K

_TEMPERATURE_RANGE = int(Status.TEMPERATURE_RANGE)
_OVERCHARGED, _OVERDISCHARGED = int(Status.OVERCHARGED), int(Status.OVERDISCHARGED)
# Beyond its voltage limit by a little, a cell must be past full or empty as well; by much, it need not.
_SLIGHTLY = 0.02  # V
_FAR_ABOVE, _FAR_BELOW = 0.3, 1.0  # V
_PAST_END = 0.002  # of the capacity


@kernel
def _is_beyond(battery: Battery, direction: float, limit: float, far: float) -> bool:
    """`direction` is 1 for the full end, and −1 for the empty one."""
    for index in range(battery.batches):
        state = old_batch(battery, index).cell
        past = direction * (state.charge / state.capacity - 0.5) - 0.5
        excess = direction * (state.voltage - limit) - select(past > _PAST_END, _SLIGHTLY, far)
        if battery.variables.dead_cells > 0.0:
            excess = minimum(excess, 1.0 - lanes_at(dead_column(battery), 0)[index])
        if lane_max(excess) > 0.0:
            return True
    return False


@kernel
def flag_excursions(battery: Battery) -> None:
    """After a step has been accepted."""
    constants, variables, point = battery.constants, battery.variables, battery.point
    if variables.temperature_max > HOTTEST or variables.temperature_min < _COLDEST:
        variables.status |= _TEMPERATURE_RANGE
    highest, lowest = constants.highest_voltage, constants.lowest_voltage
    if point.cell_voltage_max > highest + _SLIGHTLY and _is_beyond(battery, 1.0, highest, _FAR_ABOVE):
        variables.status |= _OVERCHARGED
    if point.cell_voltage_min < lowest - _SLIGHTLY and _is_beyond(battery, -1.0, lowest, _FAR_BELOW):
        variables.status |= _OVERDISCHARGED
