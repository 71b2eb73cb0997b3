"""With `real_time`, the cells catch up with the host a little in each of its steps.

A job takes the cells over the closed tab in one step, at the mean current that the host has had, and then
renews the current limits. Meanwhile the next tab runs up. Work is counted in solutions of a batch, never in
seconds, and a job keeps all that it knows in the state. So the results do not depend on the machine.
"""

from cellfmu.battery.kernel.access import job_of, use_pack
from cellfmu.battery.kernel.advance import BASE_STEP, accept_step, begin_span, end_span, meet_changes
from cellfmu.battery.kernel.balancing import plan_balancing
from cellfmu.battery.kernel.catch_up import advance_closed_tab, demand_closed_tab, settle_closed_tab
from cellfmu.battery.kernel.demand import TOLERANCE
from cellfmu.battery.kernel.heat import connect_network, exchange_heat
from cellfmu.battery.kernel.limits import ANODE_POTENTIAL, nearest_limit, voltage_limit
from cellfmu.battery.kernel.memory import Battery, Job
from cellfmu.battery.kernel.outlook import age_current_limits, follow_or_begin, keep_limit
from cellfmu.battery.kernel.ripple import ripple_heat
from cellfmu.battery.kernel.search import continue_search
from cellfmu.battery.kernel.stream import LARGEST_MISS, begin_stream, end_pass, solve_batch
from cellfmu.battery.kernel.tabs import close_tab, closed_tab, open_tab
from cellfmu.battery.kernel.tally import clear_tally, merge_tally
from cellfmu.battery.kernel.trial import set_pack_line
from numba_lanes import floats_at, kernel

_IDLE, _SOLVING, _SHARING, _ACCEPTING, _CHOOSING, _SEARCHING = range(6)

LONGEST_TAB = 0.5 * BASE_STEP  # s; a job that is late still takes a short step
_SWEEP = 0.03  # the work of going once over a batch's outer values, as in sharing the current
_LIMITS = 60.0  # the work that finding both limits usually takes
_HEADWAY = 1.25  # the pace, over that at which a usual job would just end in time
_MOST_PASSES = 8
_NEAR_LIMIT = 0.05  # V; from there on the curve is no guide, since diffusion decides


@kernel
def work_on(battery: Battery, duration: float, enough: float) -> None:
    """Do the part that falls to a step of `duration`. Tabs are closed after `enough`."""
    job = job_of(battery)
    usual = battery.batches * (1.0 + 4.0 * _SWEEP) + _LIMITS
    job.credit = min(job.credit, 0.0) + _HEADWAY * usual * duration / enough
    while job.credit > 0.0 and (job.phase != _IDLE or open_tab(battery).duration >= enough):
        job.credit -= _next_piece(battery, job, duration)


@kernel
def drop_job(battery: Battery) -> None:
    """The live state is as it was, and the closed tab still stands."""
    job_of(battery).phase, battery.clock.ceiling_limit = _IDLE, 0


@kernel
def _next_piece(battery: Battery, job: Job, duration: float) -> float:
    """Returns the work that it took."""
    battery.solutions, phase = 0, job.phase
    if phase == _SEARCHING:
        if continue_search(battery, job.search):
            keep_limit(battery, job.side, job.search.size)
            job.side, job.phase = job.side + 1, _CHOOSING
    elif phase == _CHOOSING:
        _choose_side(battery, job)
    else:
        if phase == _IDLE:
            close_tab(battery)
            meet_changes(battery)
        _advance_cells(battery, job, duration)
        use_pack(battery, floats_at(battery.variables, 0))
    return battery.solutions + (0.0 if phase in (_SOLVING, _SEARCHING) else _SWEEP * battery.batches)


@kernel
def _choose_side(battery: Battery, job: Job) -> None:
    connect_network(battery)
    while job.side < 2 and not follow_or_begin(battery, job.side):
        job.side += 1
    job.phase = _SEARCHING if job.side < 2 else _IDLE


@kernel
def _describe_trial(battery: Battery) -> None:
    trial = battery.trial
    demand_closed_tab(battery, False)
    trial.duration, trial.memory, trial.tolerance = closed_tab(battery).duration, 0.0, TOLERANCE
    trial.current, trial.limit = battery.demand.value, 0
    trial.direction = 1.0 if trial.current >= 0.0 else -1.0
    trial.voltage_limit, _ = voltage_limit(battery, trial.direction)


@kernel
def _begin_pass(battery: Battery, job: Job) -> None:
    clear_tally(job.part.tally, battery.constants.cell.report_count)
    job.phase, job.batch, job.passes = _SOLVING, 0, job.passes + 1


@kernel
def _advance_cells(battery: Battery, job: Job, duration: float) -> None:
    _describe_trial(battery)
    is_going = True
    if job.phase == _IDLE:
        plan_balancing(battery)
        begin_stream(battery)
        job.passes = 0
        _begin_pass(battery, job)
    elif job.phase == _SOLVING:
        is_going = solve_batch(battery, job.part, job.batch)
        job.batch += 1
        job.phase = _SOLVING if job.batch < battery.batches else _SHARING
    elif job.phase == _SHARING:
        plan_balancing(battery)
        miss, job.part.voltage, job.part.resistance = end_pass(battery)
        job.phase, job.balancing_power = _ACCEPTING, battery.trial.balancing_power
        if not miss < LARGEST_MISS:
            is_going = job.passes < _MOST_PASSES
            _begin_pass(battery, job)
    else:
        _accept(battery, job)
        _end_advance(battery, job, duration)
    if not is_going:  # the cells cannot carry that current: find at once what they can
        use_pack(battery, floats_at(battery.variables, 0))
        battery.clock.ceiling_limit = 0
        advance_closed_tab(battery, False)
        _end_advance(battery, job, duration)


@kernel
def _accept(battery: Battery, job: Job) -> None:
    trial, clock, reports = battery.trial, battery.clock, battery.constants.cell.report_count
    clear_tally(trial.tally, reports)
    merge_tally(trial.tally, job.part.tally, reports)
    set_pack_line(battery, job.part.voltage, job.part.resistance)
    trial.sample_voltage = trial.sample_resistance = 0.0
    trial.balancing_power = job.balancing_power
    margin, spare, limit = nearest_limit(battery)
    clock.ceiling = max(abs(trial.current) + spare, 0.0)
    clock.ceiling_limit = limit if margin < _NEAR_LIMIT or limit == ANODE_POTENTIAL else 0
    begin_span(battery)
    trial.ripple_heat = ripple_heat(battery, trial.voltage)
    exchange_heat(battery)
    current = accept_step(battery, trial.duration)
    end_span(battery, trial.duration, current * trial.duration, 0)


@kernel
def _end_advance(battery: Battery, job: Job, duration: float) -> None:
    has_limits = age_current_limits(battery, closed_tab(battery).duration)
    settle_closed_tab(battery, duration)
    job.side, job.phase = 0, _CHOOSING if has_limits else _IDLE
