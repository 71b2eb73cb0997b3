"""The variables of single cells, brought up to the host's time where the cells lag it."""

from cellfmu.battery.kernel.access import batch_in, warmth_in
from cellfmu.battery.kernel.memory import Constants, Header
from cellfmu.battery.kernel.tabs import lag_of
from cellfmu.battery.variables import CELL_VARIABLES
from cellfmu.pack.runaway import Decomposition
from numba_lanes import WIDTH, Row, kernel, lane_sum, lanes_at, record_at, row_at, select

_NAMES = [variable.name for variable in CELL_VARIABLES]
_QUANTITIES = len(_NAMES)
_CURRENT, _VOLTAGE, _TEMPERATURE, _SOC, _RUNAWAY_TIME = map(
    _NAMES.index, ("cell_current", "cell_voltage", "cell_temperature", "cell_soc", "cell_runaway_time")
)


def of_zone(quantity: int, zone: int) -> int:
    """The quantity with which `cell_value` gives the value of one zone."""
    return quantity + (zone + 1) * _QUANTITIES


@kernel
def simulated_cell(constants: Constants, cell: int) -> int:
    """The one that stands for a real cell, or its first zone."""
    parallel, size = constants.parallel // constants.zones, constants.group_size // constants.zones
    group = cell // parallel * constants.groups // constants.series
    return (group * size + cell % parallel * size // parallel) * constants.zones


def cell_value(constants_block: Row[float], state: Row[float], quantity: int, cell: int) -> float:
    constants = record_at(Constants, constants_block, 0)
    first = simulated_cell(constants, cell)
    if quantity == _RUNAWAY_TIME:
        states = row_at(Decomposition, state, constants.runaway.decompositions_offset)
        has_gone = constants.runaway.is_on and states[first].runaway_time > 0.0
        return states[first].runaway_time if has_gone else -1.0
    is_whole, total = quantity < _QUANTITIES, 0.0
    first += 0 if is_whole else quantity // _QUANTITIES - 1
    count = constants.zones if is_whole else 1
    for zone in range(first, first + count):
        total += _zone_value(constants, state, quantity % _QUANTITIES, zone)
    return total if quantity == _CURRENT else total / count


@kernel
def _zone_value(constants: Constants, state: Row[float], quantity: int, zone: int) -> float:
    header, index = record_at(Header, state, 0), zone // WIDTH
    clock, point = header.clock, header.point
    batch = batch_in(constants, state, clock.live_copy, index)
    mean_current = batch.carried * (1.0 / clock.advanced if clock.advanced > 0.0 else 0.0)
    if quantity == _CURRENT:
        values = mean_current + batch.share * (header.variables.actual_current - point.mean_current)
    elif quantity == _VOLTAGE:
        values = batch.cell.voltage + point.cell_voltage_shift
    elif quantity == _TEMPERATURE:
        values = warmth_in(constants, state, clock.live_copy, index).temperature
    elif header.variables.dead_cells > 0.0 and state[constants.runaway.dead_offset + zone] > 0.0:
        return 0.0
    elif quantity == _SOC:
        area = constants.cell.plate_area * lanes_at(state, constants.factors_offset)[index]
        lag, drawn = lag_of(header)
        gathered = mean_current * lag + batch.share * (drawn - point.mean_current * lag)
        values = (batch.cell.charge - gathered / area) / batch.cell.capacity
    else:
        values = batch.cell.capacity / batch.cell.fresh_capacity
    return lane_sum(select(abs(constants.lane_index - zone % WIDTH) < 0.5, values, 0.0))
