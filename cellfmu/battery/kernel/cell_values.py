"""The variables of single cells, brought up to the host's time where the cells lag it."""

from cellfmu.battery.kernel.memory import Constants, Header, batch_in, warmth_in
from cellfmu.battery.variables import CELL_VARIABLES
from numba_lanes import WIDTH, Row, kernel, lane_sum, lanes_at, record_at, select

_NAMES = [variable.name for variable in CELL_VARIABLES]
_CURRENT, _VOLTAGE, _TEMPERATURE, _SOC = map(
    _NAMES.index, ("cell_current", "cell_voltage", "cell_temperature", "cell_soc")
)


@kernel
def simulated_cell(constants: Constants, cell: int) -> int:
    """The one that stands for a real cell."""
    group = cell // constants.parallel * constants.groups // constants.series
    return (
        group * constants.group_size + cell % constants.parallel * constants.group_size // constants.parallel
    )


def cell_value(constants_block: Row[float], state: Row[float], quantity: int, cell: int) -> float:
    constants, header = record_at(Constants, constants_block, 0), record_at(Header, state, 0)
    clock, point = header.clock, header.point
    cell = simulated_cell(constants, cell)
    batch = batch_in(constants, state, clock.live_copy, cell // WIDTH)
    mean_current = batch.carried * (1.0 / clock.advanced if clock.advanced > 0.0 else 0.0)
    if quantity == _CURRENT:
        values = mean_current + batch.share * (header.variables.actual_current - point.mean_current)
    elif quantity == _VOLTAGE:
        values = batch.cell.voltage + point.cell_voltage_shift
    elif quantity == _TEMPERATURE:
        values = warmth_in(constants, state, clock.live_copy, cell // WIDTH).temperature
    elif quantity == _SOC:
        area = constants.cell.plate_area * lanes_at(state, constants.factors_offset)[cell // WIDTH]
        gathered = mean_current * clock.gathered + batch.share * (
            clock.gathered_charge - point.mean_current * clock.gathered
        )
        values = (batch.cell.charge - gathered / area) / batch.cell.capacity
    else:
        values = batch.cell.capacity / batch.cell.fresh_capacity
    return lane_sum(select(abs(constants.lane_index - cell % WIDTH) < 0.5, values, 0.0))
