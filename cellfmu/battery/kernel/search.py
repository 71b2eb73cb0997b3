"""Find a current limit by applying currents to the probe: the secant method, kept inside a bracket.

The search goes a step of the probe at a time, and keeps all that it knows in a `Search`. So it can be spread
over a host's steps.
"""

from cellfmu.battery.kernel.access import use_pack
from cellfmu.battery.kernel.control import demand_current
from cellfmu.battery.kernel.heat import cell_conductance, warm_probe
from cellfmu.battery.kernel.limits import cap_size, nearest_limit, voltage_limit
from cellfmu.battery.kernel.memory import Battery, Search
from cellfmu.battery.kernel.probe import choose_cells, fill_probe, use_probe
from cellfmu.battery.kernel.trial import try_step
from cellfmu.cell.physics.work import second_order_memory
from numba_lanes import clamp, floats_at, kernel

# Of the horizon: the probe's first step. A cold cell is nearest its limit at the start, before it warms.
_FIRST_PART = 0.04
_RETREAT, _SHORTEST_PART = 0.25, 0.005  # a step without a solution is cut to the first, down to the second
_HIGH_RATE = 5.0  # C; above it the electrolyte runs out within the horizon, which takes more steps to follow
_SEEN = 0.95  # of the warming: protection goes by the temperature at the start of a step
_FORESIGHT = 30.0  # K; the probe's steps are long, and its currents large
_ACCURACY = 0.015
_TOLERANCE = 3e-3  # V, of a step; near depletion a closer one takes many iterations for no gain
_LEAST_RATE = 1e-4  # C; a limit below it is zero
_FAR_BEYOND = 0.1  # V past a limit; the rest of the horizon would tell nothing more
# Of the current: by how much it is taken to be too large if it has no solution, or goes that far
_WITHOUT_SOLUTION, _IF_FAR_BEYOND = 0.3, 0.05
# The spare current is that of the last seconds; spread over all, it is less.
_FIRST_GAIN, _LEAST_GAIN, _LARGEST_GAIN = 0.75, 0.2, 1.5
_LARGEST_GROWTH, _STEEPEST_FALL = 4.0, 0.02  # factors on the current, from one attempt to the next
_SECANT_ATTEMPTS, _MOST_ATTEMPTS = 4, 40  # after the first, every other attempt bisects
_UNBOUNDED = 1e30  # A


@kernel
def _one_c(battery: Battery) -> float:
    return battery.constants.parallel * battery.constants.cell.nominal_charge / 3600


@kernel
def begin_search(battery: Battery, search: Search, direction: float, guess: float) -> None:
    """The network must be connected."""
    choose_cells(battery, search, direction)
    search.direction, search.size = direction, guess if guess > 0.0 else _one_c(battery)
    search.safe, search.unsafe, search.attempt, search.parts = 0.0, _UNBOUNDED, 0, 0
    search.conductance = cell_conductance(battery)


@kernel
def continue_search(battery: Battery, search: Search) -> bool:
    """Returns whether `search.size` is the limit."""
    state = floats_at(battery.variables, 0)
    if search.parts == 0:
        fill_probe(battery, state, search, search.direction * search.size)
        search.spare, search.left, search.last_duration = _UNBOUNDED, 0.0, 0.0
    else:
        use_probe(battery, search)
    has_ended, is_near = _hold(battery, search)
    use_pack(battery, state)
    return has_ended and _judge(battery, search, is_near)


@kernel
def _hold(battery: Battery, search: Search) -> tuple[bool, bool]:
    """One step more. Returns whether this attempt has ended, and whether `spare` is more than a guess."""
    variables, clock, trial, size = battery.variables, battery.clock, battery.trial, search.size
    demand_current(battery.demand, search.direction * size)
    trial.current, trial.direction, trial.vibration = search.direction * size, search.direction, 0.0
    trial.voltage_limit, _ = voltage_limit(battery, search.direction)
    trial.tolerance, trial.foresight = _TOLERANCE, _FORESIGHT
    equal_parts = 8 if size > _HIGH_RATE * _one_c(battery) else 3
    if search.left == 0.0:
        search.parts += 1
        part = search.parts * _FIRST_PART if search.parts <= 2 else (1.0 - 3.0 * _FIRST_PART) / equal_parts
        search.left = search.next_duration = part * variables.current_limit_horizon
    trial.duration, last = min(search.next_duration, search.left), search.last_duration
    trial.memory = second_order_memory(trial.duration, last) if last > 0.0 else 0.0
    search.spare = min(search.spare, cap_size(battery, _UNBOUNDED)[0] - size)
    if not try_step(battery):
        if trial.duration > _SHORTEST_PART * variables.current_limit_horizon:
            search.next_duration, search.last_duration = _RETREAT * trial.duration, 0.0
            return False, False
        search.spare = min(search.spare, -_WITHOUT_SOLUTION * size)
        return True, False
    margin, spare, _ = nearest_limit(battery)
    variables.temperature_max += _SEEN * warm_probe(battery, search.conductance)
    search.spare = min(search.spare, spare, cap_size(battery, _UNBOUNDED)[0] - size)
    if margin < -_FAR_BEYOND:
        search.spare = min(search.spare, -_IF_FAR_BEYOND * size)
        return True, False
    clock.live_copy, battery.point.current = 1 - clock.live_copy, trial.current
    search.left = search.left - trial.duration if search.left > 1.001 * trial.duration else 0.0
    search.next_duration, search.last_duration = 1.5 * trial.duration, trial.duration
    return search.left == 0.0 and search.parts == 2 + equal_parts, True


@kernel
def _judge(battery: Battery, search: Search, is_near: bool) -> bool:
    """Choose the next current. Returns whether it is the limit."""
    size, spare, attempt, gain = search.size, search.spare, search.attempt, _FIRST_GAIN
    search.safe, search.unsafe = (size, search.unsafe) if spare >= 0.0 else (search.safe, size)
    if attempt:
        gain = clamp((size - search.last_size) / (search.last_spare - spare), _LEAST_GAIN, _LARGEST_GAIN)
    search.last_size, search.last_spare, search.attempt, search.parts = size, spare, attempt + 1, 0
    search.size = size = min(size + gain * spare, _LARGEST_GROWTH * size)
    safe, unsafe = search.safe, search.unsafe
    if is_near and abs(spare) < 2.0 * _ACCURACY * size:
        return True
    if unsafe - safe < _ACCURACY * unsafe or unsafe < _LEAST_RATE * _one_c(battery):
        search.size = 0.5 * (safe + unsafe) if safe > 0.0 else 0.0
        return True
    if not safe < size < unsafe or (attempt > _SECANT_ATTEMPTS and attempt % 2 == 1 and unsafe < _UNBOUNDED):
        search.size = 0.5 * (safe + unsafe) if safe > 0.0 or not is_near else _STEEPEST_FALL * unsafe
    return search.attempt == _MOST_ATTEMPTS
