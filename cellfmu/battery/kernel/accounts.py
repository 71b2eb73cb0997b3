"""The heats that are reported while the cells lag the host.

A gathered step reports an estimate. Once the cells have advanced, what the estimates missed is spread over
the reports of the next `min_step`. So the reports add up to what the cells did.
"""

from cellfmu.battery.kernel.memory import ACCOUNTS, Battery
from cellfmu.battery.kernel.tabs import closed_tab, open_tab
from numba_lanes import kernel

_GENERATED, _TO_AMBIENT, _TO_COOLANT, _BALANCING = range(ACCOUNTS)
_SMALL_RATE = 0.05 / 3600  # C/20, in 1/s


@kernel
def _note_rates(battery: Battery) -> None:
    """From the means of the span by which the cells have just advanced."""
    variables, accounts = battery.variables, battery.clock.accounts
    accounts[_GENERATED].rate = variables.heat_generation
    accounts[_TO_AMBIENT].rate = variables.heat_to_ambient
    accounts[_TO_COOLANT].rate = variables.heat_to_coolant
    accounts[_BALANCING].rate = variables.balancing_power
    # Heat = I (U − V), so this is U less the voltage at no current. A small current tells little of it.
    clock, current = battery.clock, battery.point.mean_current
    heat = variables.heat_generation + variables.power - current * variables.zero_current_voltage
    small = _SMALL_RATE * battery.point.capacity
    clock.heat_per_charge += (heat - clock.heat_per_charge * current) * current / (current**2 + small**2)


@kernel
def _repay(battery: Battery, duration: float) -> None:
    clock = battery.clock
    per_second = 1.0 / max(clock.time_to_repay, duration)
    clock.time_to_repay = max(clock.time_to_repay - duration, 0.0)
    for index in range(ACCOUNTS):
        account = clock.accounts[index]
        account.report = account.rate + account.owed * per_second
        account.owed = account.owed * per_second * clock.time_to_repay


@kernel
def book_solved_step(battery: Battery, duration: float) -> None:
    _note_rates(battery)
    _repay(battery, duration)


@kernel
def book_gathered_step(battery: Battery, duration: float, current: float, voltage: float) -> None:
    """The estimate is the last rates, and what the change of current adds to the heat."""
    accounts, point, estimates = battery.clock.accounts, battery.point, open_tab(battery).estimates
    _repay(battery, duration)
    for index in range(ACCOUNTS):
        estimates[index] += accounts[index].rate * duration
    source = battery.variables.zero_current_voltage + battery.clock.heat_per_charge
    added = current * (source - voltage) - point.current * (source - point.voltage)
    accounts[_GENERATED].report += added
    estimates[_GENERATED] += added * duration


@kernel
def settle_accounts(battery: Battery) -> None:
    """After the cells have advanced over the closed tab."""
    clock, tab = battery.clock, closed_tab(battery)
    _note_rates(battery)
    for index in range(ACCOUNTS):
        clock.accounts[index].owed += clock.accounts[index].rate * tab.duration - tab.estimates[index]
    clock.accounts[_GENERATED].owed += battery.point.ripple_heat * tab.duration
    clock.time_to_repay = battery.variables.min_step


@kernel
def write_reports(battery: Battery) -> None:
    variables, accounts = battery.variables, battery.clock.accounts
    variables.heat_generation = accounts[_GENERATED].report
    variables.heat_to_ambient = accounts[_TO_AMBIENT].report
    variables.heat_to_coolant = accounts[_TO_COOLANT].report
    variables.balancing_power = accounts[_BALANCING].report
