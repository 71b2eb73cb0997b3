"""Advance the cells by a span of time, in steps as long as accuracy allows."""

import math

from cellfmu.battery.kernel.balancing import plan_balancing
from cellfmu.battery.kernel.changes import make_changes, until_next_change
from cellfmu.battery.kernel.control import CURRENT, POWER, VOLTAGE, copy_demand, is_unchanged
from cellfmu.battery.kernel.demand import meet_demand
from cellfmu.battery.kernel.heat import TEMPERATURE_CHANGE, connect_network, exchange_heat
from cellfmu.battery.kernel.limits import ANODE_POTENTIAL, ON_TARGET, PEAK_POWER, PHYSICAL_LIMIT, STATUS_BITS
from cellfmu.battery.kernel.loop import add_loop_to_means, set_coolant
from cellfmu.battery.kernel.memory import Battery, Variables
from cellfmu.battery.kernel.outlook import forget_current_limits, remember_current
from cellfmu.battery.kernel.outputs import record_trial
from cellfmu.battery.kernel.ripple import ripple_heat
from cellfmu.battery.kernel.runaway import is_decomposing, run_reactions
from cellfmu.battery.kernel.validity import flag_excursions
from cellfmu.cell.physics.work import second_order_memory
from numba_lanes import clamp, kernel, lane_max, lane_sum, sqrt

BASE_STEP = 1.0  # s; always accurate enough, and shortened only where no solution is found
_LONG_STEP = BASE_STEP * (1 + 2e-6)
_SHORTEST_STEP = 1e-4  # s
_PEAK_STEP = 0.1  # s; the most power that a cell can give depends on for how long
_JUMP = 2e-3  # V; a change of demand that moves a cell by more starts again from the base step

# The last step is a guide to a next one up to so many times as long; against a limit, only while the current
# changes by less than this share.
_LONGEST_TREND, _STEADY_CURRENT = 5.0, 0.1

# Where a potential is held, an error in it becomes one in charge. That counts most for the anode's potential,
# which is flat, and least where a cell only meets its limit.
_ANODE_WEIGHT, _HELD_VOLTAGE_WEIGHT, _LIMITED_WEIGHT = 16.0, 8.0, 2.0
_NEW_LIMIT_ERROR = 9.0  # so a step in which a limit begins or ends is cut to a quarter, until it is short

# Errors grow like the square of the step. The next step aims a little below the tolerance.
_SAFETY, _LEAST_FACTOR, _LARGEST_FACTOR = 0.8, 0.2, 2.0
_RETREAT = 0.25  # of a step that has no solution; one shorter than the base step recovers as fast


@kernel
def _follows_trend(battery: Battery, is_long: bool) -> bool:
    """Whether the step is worth taking to second order, and the last one is a guide to it."""
    clock, current = battery.clock, battery.point.current
    if not is_unchanged(battery) or not battery.trial.duration < _LONGEST_TREND * clock.last_duration:
        return False
    if clock.limit:
        return abs(current - clock.last_mean_current) <= _STEADY_CURRENT * abs(current)
    return is_long and clock.last_mean_current == current


@kernel
def _step_error(battery: Battery, warming: float) -> float:
    limit, error = battery.trial.limit, max(lane_max(battery.trial.tally.error), warming)
    if limit == ANODE_POTENTIAL:
        error *= _ANODE_WEIGHT
    elif limit:
        error *= _HELD_VOLTAGE_WEIGHT if battery.demand.mode == VOLTAGE else _LIMITED_WEIGHT
    return error if limit == battery.clock.limit else max(error, _NEW_LIMIT_ERROR)


@kernel
def _mean_voltage(battery: Battery, span: float) -> float:
    trial = battery.trial
    is_steady = trial.memory > 0.0 and (trial.duration < span or span > _LONG_STEP)
    return 0.5 * (trial.voltage + battery.point.voltage) if is_steady else trial.voltage


@kernel
def _try_until_accurate(battery: Battery, remaining: float, span: float) -> bool:
    """Leave an acceptable step in `battery.trial`, and choose the length of the next."""
    clock, trial = battery.clock, battery.trial
    while True:
        # Equal steps, so that the span does not end with a sliver.
        trial.duration = duration = remaining / (int(remaining / clock.next_duration * (1 - 1e-6)) + 1)
        is_long = duration > _LONG_STEP
        trial.memory = (
            second_order_memory(duration, clock.last_duration) if _follows_trend(battery, is_long) else 0.0
        )
        bleeding = plan_balancing(battery)
        if not meet_demand(battery, is_long or trial.memory > 0.0):
            if duration < _SHORTEST_STEP:
                clock.next_duration = BASE_STEP
                return False
            if is_long:
                clock.next_duration = max(_RETREAT * duration, BASE_STEP)
            elif trial.memory > 0.0:
                clock.last_duration = 0.0
            else:
                clock.next_duration = _RETREAT * duration
            continue
        trial.ripple_heat = ripple_heat(battery, _mean_voltage(battery, span))
        warming = exchange_heat(battery)
        if trial.limit == PEAK_POWER:
            clock.next_duration = _PEAK_STEP
            if duration < _PEAK_STEP * 1.5:
                return True
            continue
        error = max(_step_error(battery, warming), bleeding * bleeding)
        fitting = duration * clamp(_SAFETY / sqrt(error + 1e-9), _LEAST_FACTOR, _LARGEST_FACTOR)
        if error <= 1.0:
            is_capped = fitting >= 0.995 * _LARGEST_FACTOR * duration
            fitting = max(fitting, clock.next_duration if is_capped else 0.0)
        clock.next_duration = max(fitting, min(BASE_STEP, clock.next_duration / _RETREAT))
        if error <= 1.0 or not is_long:
            return True


@kernel
def _is_jump(battery: Battery) -> bool:
    constants, demand, last = battery.constants, battery.demand, battery.clock.demand
    if demand.mode != CURRENT or last.mode != CURRENT:
        return not is_unchanged(battery)
    return abs(demand.value - last.value) * constants.cell.dc_resistance > _JUMP * constants.parallel


@kernel
def _mean_power(battery: Battery, mean_current: float, span: float) -> float:
    trial = battery.trial
    if trial.limit == ON_TARGET and battery.demand.mode == POWER:
        return trial.current * trial.voltage
    return mean_current * _mean_voltage(battery, span)


@kernel
def clear_means(variables: Variables) -> None:
    variables.actual_current = variables.power = variables.balancing_power = 0.0
    variables.heat_generation = variables.heat_to_ambient = variables.heat_to_coolant = 0.0
    variables.coolant_pressure_drop = variables.pump_power = 0.0
    variables.chiller_power = variables.coolant_heater_power = 0.0


@kernel
def _add_to_means(battery: Battery, current: float, span: float) -> None:
    variables, trial, weight = battery.variables, battery.trial, battery.constants.weight
    part = trial.duration / span
    variables.power += part * _mean_power(battery, current, span)
    variables.balancing_power += part * weight * trial.balancing_power
    variables.heat_generation += part * weight * (lane_sum(trial.tally.heat) + trial.fault_heat)
    battery.point.ripple_heat += part * trial.ripple_heat
    variables.heat_to_ambient += weight * battery.network.to_ambient / span
    variables.heat_to_coolant += weight * battery.network.to_coolant / span
    add_loop_to_means(battery, span)


@kernel
def _accept(battery: Battery, mean_current: float) -> None:
    variables, clock, point, trial = battery.variables, battery.clock, battery.point, battery.trial
    is_smooth = trial.limit == clock.limit and is_unchanged(battery)
    clock.current_slope = (trial.current - point.current) / trial.duration if is_smooth else 0.0
    clock.voltage_slope = (trial.voltage - point.voltage) / trial.duration
    clock.last_duration, clock.last_mean_current = trial.duration, mean_current
    clock.live_copy = 1 - clock.live_copy
    copy_demand(clock.demand, battery.demand)
    clock.direction, clock.limit = trial.direction, trial.limit
    clock.advanced += trial.duration
    clock.time += trial.duration
    remember_current(point, mean_current, trial.duration)
    record_trial(battery)
    point.highest_temperature = max(point.highest_temperature, variables.temperature_max)
    point.lowest_anode_potential = min(point.lowest_anode_potential, variables.anode_potential_min)
    flag_excursions(battery)


@kernel
def _start_afresh(battery: Battery) -> None:
    """After a sudden change, the last step is no guide to the next."""
    battery.clock.next_duration = min(battery.clock.next_duration, BASE_STEP)
    battery.clock.last_duration = 0.0
    forget_current_limits(battery)


@kernel
def _decompose(battery: Battery) -> None:
    """The reactions follow the rest of the step, and keep the next one short while they are fast."""
    clock, change = battery.clock, run_reactions(battery)
    fitting = battery.trial.duration * TEMPERATURE_CHANGE / (change + 1e-30)
    clock.next_duration = min(clock.next_duration, max(fitting, BASE_STEP))


@kernel
def meet_changes(battery: Battery) -> None:
    if make_changes(battery):
        _start_afresh(battery)


@kernel
def begin_span(battery: Battery) -> None:
    battery.clock.advanced = battery.point.ripple_heat = 0.0
    battery.point.highest_temperature, battery.point.lowest_anode_potential = 0.0, math.inf
    connect_network(battery)
    clear_means(battery.variables)


@kernel
def accept_step(battery: Battery, span: float) -> float:
    """The tried one, with its heat exchanged. Returns its mean current."""
    trial, dead_cells = battery.trial, battery.variables.dead_cells
    if is_decomposing(battery):
        _decompose(battery)
    current = trial.current + trial.memory * (battery.clock.last_mean_current - trial.current)
    _add_to_means(battery, current, span)
    _accept(battery, current)
    if battery.variables.dead_cells > dead_cells:
        _start_afresh(battery)
    return current


@kernel
def end_span(battery: Battery, span: float, charge: float, limits: int) -> None:
    battery.clock.advanced = span if battery.clock.advanced > 0.0 else 0.0
    is_as_demanded = limits == 0 and battery.demand.mode == CURRENT
    battery.point.mean_current = battery.demand.value if is_as_demanded else charge / span
    battery.variables.actual_current = battery.point.mean_current
    battery.variables.status |= limits & STATUS_BITS


@kernel
def advance(battery: Battery, span: float) -> None:
    """Follow `battery.demand`. Leaves the means over the span in the outputs, and its end in the point."""
    clock, trial = battery.clock, battery.trial
    if _is_jump(battery):
        clock.next_duration = min(clock.next_duration, BASE_STEP)
    begin_span(battery)
    remaining, charge, limits = span, 0.0, 0
    while remaining > 0.0:
        meet_changes(battery)
        trial.goes_on, last_limit = clock.advanced > 0.0, clock.limit
        if not _try_until_accurate(battery, until_next_change(battery, remaining), span):
            limits |= PHYSICAL_LIMIT  # not even rest has a solution: the cells are held as they are
            clock.time += remaining
            break
        current = accept_step(battery, span)
        charge += current * trial.duration
        limits |= trial.limit if trial.limit or current == trial.current else last_limit
        remaining -= trial.duration
        if battery.is_regulated:
            set_coolant(battery)
    end_span(battery, span, charge, limits)
