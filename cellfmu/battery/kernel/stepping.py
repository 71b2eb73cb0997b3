"""One step of the host. Long steps are subdivided; short ones are gathered until they add up."""

from cellfmu.battery.kernel.advance import advance
from cellfmu.battery.kernel.demand import cap_demand, voltage_limit
from cellfmu.battery.kernel.memory import Battery, attach
from cellfmu.battery.kernel.outputs import END_OF_LIFE, respond, write_terminals
from numba_lanes import Row, kernel

_ROUNDING = 1 - 1e-6  # hosts send 0.1 as 0.09999999999999998
_SHORTEST_SPAN = 1e-9  # s; less is always gathered


def step(constants: Row[float], state: Row[float], scratch: Row[float], duration: float) -> None:
    battery = attach(constants, state, scratch)
    variables, clock = battery.variables, battery.clock
    vibration = variables.vibration_amplitude * variables.vibration_frequency * variables.vibration_frequency
    enough = max(variables.min_step * _ROUNDING, _SHORTEST_SPAN)
    if duration >= enough:
        if clock.gathered >= _SHORTEST_SPAN:
            _advance_gathered(battery)
        variables.status &= END_OF_LIFE
        advance(battery, duration, variables.current, vibration)
        write_terminals(battery, battery.point.current)
        return

    current, limit = _limit_at_once(battery, variables.current)
    direction = (1.0 if variables.current > 0.0 else -1.0) if limit else 0.0
    clock.gathered_direction = (
        direction if clock.gathered == 0.0 or direction == clock.gathered_direction else 0.0
    )
    clock.gathered += duration
    clock.gathered_charge += current * duration
    clock.gathered_vibration += vibration * duration
    if clock.gathered >= enough:
        _advance_gathered(battery)
        current, limit = _limit_at_once(battery, variables.current)
    write_terminals(battery, current)
    variables.actual_current, variables.power = current, current * variables.voltage
    variables.status = (variables.status & END_OF_LIFE) | limit


@kernel
def _advance_gathered(battery: Battery) -> None:
    clock, span = battery.clock, battery.clock.gathered
    # Against a limit throughout, the cells are asked for the demand, so that they find the limit afresh.
    is_held = clock.gathered_direction * battery.variables.current > 0.0
    demand = battery.variables.current if is_held else clock.gathered_charge / span
    advance(battery, span, demand, clock.gathered_vibration / span)
    clock.gathered = clock.gathered_charge = clock.gathered_vibration = 0.0


@kernel
def _limit_at_once(battery: Battery, demand: float) -> tuple[float, int]:
    """The current that the operating point allows, and the status if it is less than the demand."""
    point, clock = battery.point, battery.clock
    direction = 1.0 if demand >= 0.0 else -1.0
    size, status = cap_demand(battery, demand)
    limit, voltage_status = voltage_limit(battery, direction)
    if clock.limit == voltage_status and direction * clock.demand > 0.0 and size > direction * point.current:
        return point.current, voltage_status
    nearest = point.cell_voltage_min if direction > 0.0 else point.cell_voltage_max
    safe, unsafe, tried = 0.0, size, size
    for _ in range(24 if size > 0.0 else 0):
        _, _, shift = respond(battery, direction * tried)
        if direction * (nearest + shift - limit) < 0.0:
            unsafe, status = tried, voltage_status
        elif tried == size:
            return direction * size, status
        else:
            safe = tried
        tried = 0.5 * (safe + unsafe)
    return direction * safe, status
