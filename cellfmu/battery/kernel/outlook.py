"""The two current limits: what the pack can hold for the next seconds.

A limit is searched for only once the pack has moved from the state of the last search. Until then it follows
the pack by a rule of thumb. After a long step both are nearly always stale and cost more than the step, so
they wait until they are read.
"""

from cellfmu.battery.kernel.access import is_broken, job_of
from cellfmu.battery.kernel.heat import connect_network
from cellfmu.battery.kernel.memory import Battery, Clock, Header, OperatingPoint, Outlook, Variables
from cellfmu.battery.kernel.outputs import respond
from cellfmu.battery.kernel.search import begin_search, continue_search
from numba_lanes import clamp, kernel, record_at

_LONG_STEP = 5.0  # s
_MEMORY = 20.0  # s, of the recent current

# The rule: a limit grows by a share of the headroom's growth, and falls by a share of the recent current in
# its direction. Both shares are in the middle of what the built-in cells show from −20 to 57 °C.
_BY_HEADROOM, _BY_RECENT_CURRENT = 0.55, 0.2

# How far the pack may move before a limit is found again. It then stays within about 5 %.
_AGE = 20.0  # s
_HEADROOM = 0.05
_ROOM = 0.02
_TEMPERATURE = 0.4  # K
_MARGIN = 0.01  # of the margin to a temperature limit
_RECENT_DISCHARGE, _RECENT_CHARGE = 0.02, 0.04  # of each limit; the first is the touchier, as salt runs out


@kernel
def _outlook(battery: Battery, side: int) -> Outlook:
    """For discharge (0) or charge (1)."""
    return record_at(Header, battery.variables, 0).outlooks[side]


@kernel
def remember_current(point: OperatingPoint, current: float, duration: float) -> None:
    point.recent_current += (current - point.recent_current) * duration / (duration + _MEMORY)


@kernel
def _is_off(battery: Battery) -> bool:
    return battery.variables.current_limit_horizon == 0.0 or is_broken(battery)


@kernel
def forget_current_limits(battery: Battery) -> None:
    for side in range(2):
        _outlook(battery, side).age = 2.0 * _AGE


@kernel
def age_current_limits(battery: Battery, elapsed: float) -> bool:
    """Returns whether there are any."""
    for side in range(2):
        _outlook(battery, side).age += elapsed
    if _is_off(battery):
        battery.variables.discharge_current_limit = battery.variables.charge_current_limit = 0.0
        forget_current_limits(battery)
    return not _is_off(battery)


@kernel
def update_current_limits(battery: Battery, elapsed: float) -> None:
    """The network must be connected."""
    variables, clock = battery.variables, battery.clock
    clock.ambient_temperature = variables.ambient_temperature
    clock.coolant_mass_flow = variables.coolant_mass_flow
    clock.coolant_inlet_temperature = variables.coolant_inlet_temperature
    is_on = age_current_limits(battery, elapsed)
    clock.owes_limits = is_on and elapsed >= _LONG_STEP and not variables.real_time
    if clock.owes_limits:
        variables.discharge_current_limit = variables.charge_current_limit = 0.0
        forget_current_limits(battery)
    for side in range(2 if is_on and not clock.owes_limits else 0):
        if follow_or_begin(battery, side):
            keep_limit(battery, side, _searched(battery))


@kernel
def _searched(battery: Battery) -> float:
    search = job_of(battery).search
    while not continue_search(battery, search):
        pass
    return search.size


@kernel
def _swap_surroundings(variables: Variables, clock: Clock) -> None:
    given = variables.ambient_temperature, variables.coolant_mass_flow, variables.coolant_inlet_temperature
    kept = clock.ambient_temperature, clock.coolant_mass_flow, clock.coolant_inlet_temperature
    variables.ambient_temperature, variables.coolant_mass_flow, variables.coolant_inlet_temperature = kept
    clock.ambient_temperature, clock.coolant_mass_flow, clock.coolant_inlet_temperature = given


@kernel
def pay_current_limits(battery: Battery) -> None:
    """Write the limits that a long step left out. Nothing later depends on whether this was done."""
    variables, clock = battery.variables, battery.clock
    if not clock.owes_limits:
        return
    _swap_surroundings(variables, clock)  # the host may have set new ones
    connect_network(battery)
    for side in range(2):
        follow_or_begin(battery, side)
        _write(variables, side, _searched(battery))
    _swap_surroundings(variables, clock)
    clock.owes_limits = False


@kernel
def _reserves(battery: Battery, side: int) -> tuple[float, float]:
    """The headroom and the room."""
    variables, point, shift = battery.variables, battery.point, respond(battery, 0.0)[2]
    if side:
        return variables.upper_voltage_limit - point.cell_voltage_max - shift, point.capacity - point.charge
    return point.cell_voltage_min + shift - variables.lower_voltage_limit, point.charge


@kernel
def follow_or_begin(battery: Battery, side: int) -> bool:
    """Write a limit by the rule, or begin its search and return True. The network must be connected."""
    last, (headroom, room), direction = _outlook(battery, side), _reserves(battery, side), 1.0 - 2.0 * side
    expected = 0.0
    if last.limit > 0.0:
        growth = _BY_HEADROOM * (clamp(headroom / last.headroom, 0.5, 2.0) - 1.0)
        load = _BY_RECENT_CURRENT * direction * (battery.point.recent_current - last.recent_current)
        expected = last.limit * (1.0 + growth) - clamp(load, -0.25 * last.limit, 0.25 * last.limit)
    is_stale = _is_stale(battery, side, headroom, room)
    if is_stale:
        begin_search(battery, job_of(battery).search, direction, expected)
    else:
        _write(battery.variables, side, expected)
    return is_stale


@kernel
def keep_limit(battery: Battery, side: int, limit: float) -> None:
    outlook = _outlook(battery, side)
    outlook.limit, outlook.age = limit, 0.0
    outlook.headroom, outlook.room = _reserves(battery, side)
    outlook.temperature_margin = _temperature_margin(battery)
    outlook.recent_current = battery.point.recent_current
    _write(battery.variables, side, limit)


@kernel
def _write(variables: Variables, side: int, limit: float) -> None:
    if side:
        variables.charge_current_limit = limit
    else:
        variables.discharge_current_limit = limit


@kernel
def _temperature_margin(battery: Battery) -> float:
    variables = battery.variables
    return min(
        variables.upper_temperature_limit - variables.temperature_max,
        variables.temperature_min - variables.lower_temperature_limit,
    )


@kernel
def _is_stale(battery: Battery, side: int, headroom: float, room: float) -> bool:
    point, outlook = battery.point, _outlook(battery, side)
    margin, current = outlook.temperature_margin, _RECENT_CHARGE if side else _RECENT_DISCHARGE
    return (
        outlook.age > _AGE
        or abs(headroom - outlook.headroom) > _HEADROOM * abs(outlook.headroom) + 1e-5
        or abs(room - outlook.room) > _ROOM * abs(outlook.room) + 1e-5 * point.capacity
        or abs(_temperature_margin(battery) - margin) > min(_TEMPERATURE, _MARGIN * abs(margin) + 1e-3)
        or abs(point.recent_current - outlook.recent_current) > current * outlook.limit + 1e-6
    )
