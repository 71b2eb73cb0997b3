"""One step of the host. Long steps are subdivided; short ones are gathered until they add up."""

import math

from cellfmu.battery.kernel.access import attach
from cellfmu.battery.kernel.accounts import book_gathered_step, book_solved_step, write_reports
from cellfmu.battery.kernel.advance import advance
from cellfmu.battery.kernel.catch_up import advance_closed_tab, settle_closed_tab
from cellfmu.battery.kernel.control import CURRENT, copy_demand, likely_direction, read_demand, size_at_once
from cellfmu.battery.kernel.demand import was_held
from cellfmu.battery.kernel.limits import PEAK_POWER, STATUS_BITS, cap_size, voltage_limit
from cellfmu.battery.kernel.memory import Battery, Header
from cellfmu.battery.kernel.outlook import pay_current_limits, update_current_limits
from cellfmu.battery.kernel.outputs import bend, full_kinetic_voltage, respond, write_terminals
from cellfmu.battery.kernel.real_time import LONGEST_TAB, drop_job, work_on
from cellfmu.battery.kernel.tabs import (
    clear_closed_tab,
    close_tab,
    gather_host_heat,
    lag_of,
    open_tab,
)
from cellfmu.battery.variables import LASTING
from numba_lanes import Row, kernel, record_at

_LASTING = int(LASTING)
_ROUNDING = 1 - 1e-6  # hosts send 0.1 as 0.09999999999999998
_LARGE_JUMP = 0.05  # V in a cell
_BISECTIONS = 24
_QUIET = 5e-4  # V in a cell with a double layer
_SHORTEST_SPAN = 1e-9  # s; less is always gathered
# Gaussian motion has the mean |acceleration| of a sine whose peak is √(π/2) of its RMS.
_MEASURE_OF_RANDOM = math.sqrt(math.pi / 2) / (2 * math.pi) ** 2


def step(constants: Row[float], state: Row[float], scratch: Row[float], duration: float) -> None:
    """A `duration` of zero only completes the outputs that wait until they are read."""
    battery = attach(constants, state, scratch)
    variables, clock = battery.variables, battery.clock
    enough = min(variables.min_step, LONGEST_TAB) if variables.real_time else variables.min_step
    enough = max(enough * _ROUNDING, _SHORTEST_SPAN)
    if duration < enough:  # the cells may not advance and write them anew
        pay_current_limits(battery)
    if duration == 0.0:
        return
    battery.crew.threads = min(variables.threads, battery.constants.useful_threads)
    clock.window += duration
    if duration >= enough or (duration >= _SHORTEST_SPAN and _needs_solving(battery, enough)):
        _solve_step(battery, duration)
    else:
        _gather_step(battery, duration, enough)
    if clock.window >= enough:
        clock.window, clock.has_jumped = 0.0, False
    write_reports(battery)


@kernel
def _solve_step(battery: Battery, duration: float) -> None:
    variables, trial = battery.variables, battery.trial
    drop_job(battery)
    lag = lag_of(record_at(Header, variables, 0))[0]
    if lag >= _SHORTEST_SPAN:
        _catch_up(battery, 0.0)
    variables.status &= _LASTING
    read_demand(battery.demand, variables)
    trial.vibration, trial.host_current, trial.host_power = _vibration(battery), 0.0, 0.0
    gather_host_heat(battery, duration)
    close_tab(battery)
    advance(battery, duration)
    clear_closed_tab(battery)
    book_solved_step(battery, duration)
    update_current_limits(battery, lag + duration)
    write_terminals(battery, battery.point.current)


@kernel
def _catch_up(battery: Battery, next_step: float) -> None:
    close_tab(battery)
    advance_closed_tab(battery, battery.clock.gathered_direction != 0.0 and not battery.variables.real_time)
    settle_closed_tab(battery, next_step)


@kernel
def _gather_step(battery: Battery, duration: float, enough: float) -> None:
    variables, clock, tab = battery.variables, battery.clock, open_tab(battery)
    current, limit = _current_at_once(battery)
    _gather(battery, duration, current, limit)
    write_terminals(battery, current)
    power, time = current * variables.voltage, clock.time
    tab.work += power * duration
    book_gathered_step(battery, duration, current, variables.voltage)
    if variables.real_time:
        work_on(battery, duration, enough)
    elif clock.window >= enough and tab.duration >= _SHORTEST_SPAN:
        _catch_up(battery, duration)
        update_current_limits(battery, clock.time - time)
    if clock.time != time:
        write_terminals(battery, _current_at_once(battery)[0])
    variables.actual_current, variables.power = current, power
    variables.status = (variables.status & _LASTING) | (limit & STATUS_BITS)


@kernel
def _needs_solving(battery: Battery, enough: float) -> bool:
    """Whether to solve a short step after all, because the operating point's curve would not hold."""
    point, clock, series = battery.point, battery.clock, battery.constants.series
    if battery.variables.real_time:
        return False
    if battery.constants.has_double_layer:  # it lags the current, which no curve can show
        change = abs(_current_at_once(battery)[0] - point.current)
        kinetic = full_kinetic_voltage(battery) * bend(battery.variables, point.current)[1]
        return change * (point.resistance + kinetic) + abs(clock.voltage_slope) * enough > _QUIET * series
    if clock.has_jumped:  # so a chopped current costs at most two more solves in `min_step`
        return False
    change = abs(_current_at_once(battery)[0] - point.current)
    clock.has_jumped = change * point.resistance >= _LARGE_JUMP * series
    return clock.has_jumped


@kernel
def _vibration(battery: Battery) -> float:
    """Amplitude × frequency², to which damage is proportional."""
    variables = battery.variables
    sine = variables.vibration_amplitude * variables.vibration_frequency * variables.vibration_frequency
    return sine + _MEASURE_OF_RANDOM * variables.vibration_acceleration


@kernel
def _gather(battery: Battery, duration: float, current: float, limit: int) -> None:
    clock, tab = battery.clock, open_tab(battery)
    direction = likely_direction(battery) if limit else 0.0
    is_alike = tab.duration == 0.0 or direction == clock.gathered_direction
    clock.gathered_direction = direction if is_alike else 0.0
    copy_demand(clock.gathered_demand, battery.demand)
    gather_host_heat(battery, duration)
    tab.duration += duration
    tab.charge += current * duration
    tab.vibration += _vibration(battery) * duration


@kernel
def _current_at_once(battery: Battery) -> tuple[float, int]:
    """The current that the operating point allows, and the limit if that is less than the demand."""
    point, demand, clock = battery.point, battery.demand, battery.clock
    read_demand(demand, battery.variables)
    direction = likely_direction(battery)
    most, status = cap_size(battery, demand.bound)
    size = most
    if demand.mode != CURRENT:
        size, falls_short = size_at_once(battery, direction, most)
        status = (status if size == most else PEAK_POWER) if falls_short else 0
    if was_held(battery, direction) and (size > direction * point.current or status == PEAK_POWER):
        return point.current, clock.limit
    if clock.ceiling_limit and direction == clock.direction and size > clock.ceiling:
        size, status = clock.ceiling, clock.ceiling_limit
    return _within_voltage_limit(battery, direction, size, status)


@kernel
def _within_voltage_limit(battery: Battery, direction: float, size: float, status: int) -> tuple[float, int]:
    limit, voltage_status = voltage_limit(battery, direction)
    nearest = battery.point.cell_voltage_min if direction > 0.0 else battery.point.cell_voltage_max
    safe, unsafe, tried = 0.0, size, size
    for _ in range(_BISECTIONS if size > 0.0 else 0):
        _, _, shift = respond(battery, direction * tried)
        if direction * (nearest + shift - limit) < 0.0:
            unsafe, status = tried, voltage_status
        elif tried == size:
            return direction * size, status
        else:
            safe = tried
        tried = 0.5 * (safe + unsafe)
    return direction * safe, status
