"""Find the current that comes nearest to the demand while every cell stays inside its limits."""

from cellfmu.battery.kernel.memory import Battery
from cellfmu.battery.kernel.trial import try_step
from cellfmu.battery.variables import Status
from numba_lanes import clamp, kernel, lane_max, lane_min
from pack.protection import HIGHEST_RATE, PHYSICAL_FLOOR, PHYSICAL_OVERSHOOT, rate_allowed_by_temperature

LOW_VOLTAGE, HIGH_VOLTAGE = int(Status.LOW_VOLTAGE), int(Status.HIGH_VOLTAGE)
LOW_TEMPERATURE, HIGH_TEMPERATURE = int(Status.LOW_TEMPERATURE), int(Status.HIGH_TEMPERATURE)
PHYSICAL_LIMIT = int(Status.PHYSICAL_LIMIT)

_TOLERANCE = 1e-4  # V, of a cell's solution
_BAND = 4e-5  # V; a limited cell is held no further than this inside its limit
_MOST_TRIALS = 60


@kernel
def voltage_limit(battery: Battery, direction: float) -> tuple[float, int]:
    """The cell voltage that a current in `direction` runs into, and the status that says so."""
    variables = battery.variables
    if direction > 0.0:
        return (
            (variables.lower_voltage_limit, LOW_VOLTAGE)
            if variables.protection
            else (PHYSICAL_FLOOR, PHYSICAL_LIMIT)
        )
    if variables.protection:
        return variables.upper_voltage_limit, HIGH_VOLTAGE
    return variables.upper_voltage_limit + PHYSICAL_OVERSHOOT, PHYSICAL_LIMIT


@kernel
def cap_demand(battery: Battery, demand: float) -> tuple[float, int]:
    """The size of the current before voltage is considered, and the status if that cuts the demand."""
    constants, variables = battery.constants, battery.variables
    rate, limit = HIGHEST_RATE, PHYSICAL_LIMIT
    if variables.protection:
        coldest = variables.ambient_temperature if variables.isothermal else variables.temperature_min
        hottest = variables.ambient_temperature if variables.isothermal else variables.temperature_max
        for margin, status in (
            (coldest - variables.lower_temperature_limit, LOW_TEMPERATURE),
            (variables.upper_temperature_limit - hottest, HIGH_TEMPERATURE),
        ):
            allowed = rate_allowed_by_temperature(margin)
            if allowed < rate:
                rate, limit = allowed, status
    cap = rate * constants.parallel * constants.cell.nominal_charge / 3600
    return (cap, limit) if abs(demand) > cap else (abs(demand), 0)


@kernel
def _voltage_margin(battery: Battery) -> float:
    trial = battery.trial
    if trial.direction > 0.0:
        return lane_min(trial.tally.voltage_min) - trial.voltage_limit
    return trial.voltage_limit - lane_max(trial.tally.voltage_max)


@kernel
def meet_demand(battery: Battery, demand: float, may_shorten: bool) -> bool:
    """Leave a solved step in `battery.trial`; False if a shorter one should be tried.

    Newton's method on the size of the current, kept inside a bracket. A current with no solution counts as
    too large.
    """
    trial, last = battery.trial, battery.point.current
    trial.direction = direction = 1.0 if demand >= 0.0 else -1.0
    trial.voltage_limit, voltage_status = voltage_limit(battery, direction)
    wanted, cap_status = cap_demand(battery, demand)
    was_limited = battery.clock.limit == voltage_status and direction * battery.clock.demand > 0.0
    size = clamp(direction * last, 0.0, wanted) if was_limited else wanted
    safe, unsafe = -1.0, 2.0 * wanted + 1.0  # out of range until a trial has shown them
    for attempt in range(_MOST_TRIALS):
        trial.current = direction * size
        trial.tolerance = 0.1 * _BAND if was_limited or attempt > 0 else _TOLERANCE
        solved = try_step(battery)
        if not solved and (may_shorten or size == 0.0):
            return False
        margin = _voltage_margin(battery) if solved else -1.0
        if size == wanted and (margin >= 0.0 or wanted == 0.0):
            trial.limit = cap_status
            return True
        trial.limit = voltage_status
        if size == 0.0 and margin < 0.0:
            return trial.memory == 0.0 or battery.clock.last_mean_current == 0.0
        if 0.0 <= margin <= _BAND:
            return True
        if margin >= 0.0:
            safe = size
        else:
            unsafe = size
        floor = max(safe, 0.0)
        if unsafe - floor <= 1e-7 * unsafe or attempt >= _MOST_TRIALS - 3:
            if margin >= 0.0:
                return True
            size = floor if size > floor else 0.0
            continue
        spare = lane_min(trial.tally.spare_current) * (1.0 - 0.5 * _BAND / margin)
        size = clamp(size + spare, 0.0, wanted) if solved else unsafe
        if not safe < size < unsafe or (attempt > 8 and attempt % 2 == 1):
            size = 0.5 * (floor + min(unsafe, wanted))
    return False
