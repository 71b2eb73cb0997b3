"""The cells catch up with the host, over the steps on the closed tab."""

from cellfmu.battery.kernel.accounts import settle_accounts
from cellfmu.battery.kernel.advance import advance
from cellfmu.battery.kernel.batch import change_of_resistance
from cellfmu.battery.kernel.control import copy_demand, demand_current
from cellfmu.battery.kernel.memory import Battery
from cellfmu.battery.kernel.outputs import fit_curve
from cellfmu.battery.kernel.tabs import clear_closed_tab, closed_tab
from numba_lanes import kernel

_RIPPLE_TIME = 0.04  # of a tab: how long a change within it is taken to last
_LEAST_LEFT = 0.05  # of the resistance, however far the sample's falls


@kernel
def demand_closed_tab(battery: Battery, was_limited: bool) -> None:
    """Against a limit throughout, the cells are asked for the demand, so that they find the limit afresh."""
    tab, trial = closed_tab(battery), battery.trial
    trial.host_current, trial.host_power = tab.charge / tab.duration, tab.work / tab.duration
    trial.vibration = tab.vibration / tab.duration
    if was_limited:
        copy_demand(battery.demand, battery.clock.gathered_demand)
    else:
        demand_current(battery.demand, trial.host_current)


@kernel
def advance_closed_tab(battery: Battery, was_limited: bool) -> None:
    demand_closed_tab(battery, was_limited)
    advance(battery, closed_tab(battery).duration)


@kernel
def settle_closed_tab(battery: Battery, next_step: float) -> None:
    """Once the cells have advanced. `next_step` is the host's, if that is to be gathered; else 0."""
    point, trial, span = battery.point, battery.trial, closed_tab(battery).duration
    settle_accounts(battery)
    clear_closed_tab(battery)
    if next_step > 0.0:  # the resistance over a whole tab holds diffusion, which is too slow for such a step
        trial.duration, trial.memory, trial.current = max(next_step, _RIPPLE_TIME * span), 0.0, point.current
        kept = max(1.0 + change_of_resistance(battery) / point.resistance, _LEAST_LEFT)
        point.resistance, point.sample_resistance = kept * point.resistance, kept * point.sample_resistance
        fit_curve(battery)
