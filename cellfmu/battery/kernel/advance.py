"""Advance the cells by a span of time, in steps as long as accuracy allows."""

from cellfmu.battery.kernel.demand import meet_demand
from cellfmu.battery.kernel.memory import Battery
from cellfmu.battery.kernel.outputs import record_trial
from cellfmu.battery.variables import Status
from numba_lanes import clamp, kernel, lane_max, lane_sum, sqrt

BASE_STEP = 1.0  # s; always accurate enough, and shortened only where no solution is found
_SHORTEST_STEP = 1e-4  # s
_JUMP = 2e-3  # V; a change of demand that moves a cell by more starts again from the base step
_PHYSICAL_LIMIT = int(Status.PHYSICAL_LIMIT)


@kernel
def _follows_trend(battery: Battery, demand: float, is_long: bool) -> bool:
    """Whether the step is worth taking to second order, and the last one is a guide to it."""
    clock, current = battery.clock, battery.point.current
    if demand != clock.demand or not battery.trial.duration < 5.0 * clock.last_duration:
        return False
    if clock.limit:
        return abs(current - clock.last_mean_current) <= 0.1 * abs(current)
    return is_long and clock.last_mean_current == demand


@kernel
def _try_until_accurate(battery: Battery, demand: float, remaining: float) -> bool:
    """Leave an acceptable step in `battery.trial`, and choose the length of the next."""
    clock, trial = battery.clock, battery.trial
    while True:
        # Equal steps, so that the span does not end with a sliver.
        trial.duration = duration = remaining / (int(remaining / clock.next_duration * (1 - 1e-6)) + 1)
        is_long = duration > BASE_STEP * (1 + 2e-6)
        trial.memory = (
            duration / (clock.last_duration + 2.0 * duration)
            if _follows_trend(battery, demand, is_long)
            else 0.0
        )
        if not meet_demand(battery, demand, is_long or trial.memory > 0.0):
            if duration < _SHORTEST_STEP:
                clock.next_duration = BASE_STEP
                return False
            if is_long:
                clock.next_duration = max(0.25 * duration, BASE_STEP)
            elif trial.memory > 0.0:
                clock.last_duration = 0.0
            else:
                clock.next_duration = 0.25 * duration
            continue
        error = lane_max(trial.tally.error) * (
            2.0 if trial.limit else 1.0
        )  # there it becomes an error in charge
        if trial.limit != clock.limit:
            error = max(error, 9.0)  # close in on the instant at which a limit begins or ends
        fitting = duration * clamp(0.8 / sqrt(error + 1e-9), 0.2, 2.0)
        if error <= 1.0:
            fitting = max(fitting, clock.next_duration if fitting >= 1.99 * duration else 0.0)
        clock.next_duration = max(fitting, min(BASE_STEP, 4.0 * clock.next_duration))
        if error <= 1.0 or not is_long:
            return True


@kernel
def advance(battery: Battery, span: float, demand: float, vibration: float) -> None:
    """Leaves the means over the span in the outputs, and the state at its end in the operating point."""
    constants, variables, clock, trial = battery.constants, battery.variables, battery.clock, battery.trial
    if abs(demand - clock.demand) * constants.cell.dc_resistance > _JUMP * constants.parallel:
        clock.next_duration = min(clock.next_duration, BASE_STEP)
    trial.vibration = vibration
    clock.advanced = 0.0
    charge, energy, heat, heat_lost, limits = 0.0, 0.0, 0.0, 0.0, 0
    remaining = span
    while remaining > 0.0:
        if not _try_until_accurate(battery, demand, remaining):
            limits |= _PHYSICAL_LIMIT  # not even rest has a solution: the cells are held as they are
            break
        duration = trial.duration
        current = trial.current + trial.memory * (clock.last_mean_current - trial.current)
        is_steady = trial.memory > 0.0 and duration < span
        energy += (
            current
            * duration
            * (0.5 * (trial.voltage + battery.point.voltage) if is_steady else trial.voltage)
        )
        charge += current * duration
        heat += lane_sum(trial.tally.heat) * duration
        heat_lost += lane_sum(trial.tally.heat_lost) * duration
        limits |= trial.limit if trial.limit or current == demand else clock.limit
        clock.last_duration, clock.last_mean_current = duration, current
        clock.live_copy = 1 - clock.live_copy
        clock.demand, clock.limit = demand, trial.limit
        clock.advanced += duration
        remaining -= duration
        record_trial(battery)
    clock.advanced = span if clock.advanced > 0.0 else 0.0
    variables.actual_current = battery.point.mean_current = charge / span if limits else demand
    variables.power = energy / span
    variables.heat_generation = heat / span
    variables.heat_to_ambient = heat_lost / span
    variables.status |= limits
