"""The outputs that describe an instant."""

from cellfmu.battery.kernel.heat import record_temperatures
from cellfmu.battery.kernel.memory import Battery, Header, Variables
from cellfmu.battery.kernel.tabs import lag_of
from cellfmu.battery.variables import AGING_OUTPUTS, SLOTS, Status
from cellfmu.cell.description.parameters import FARADAY, GAS_CONSTANT
from numba_lanes import asinh, clamp, floats_at, kernel, lane_max, lane_min, lane_sum, record_at, sqrt

_END_OF_LIFE = int(Status.END_OF_LIFE)
_FIRST_REPORT = SLOTS[AGING_OUTPUTS[0].name]
_LEAST_KNEE = 1e-9  # A; the cells that are sampled may all be open


@kernel
def record_trial(battery: Battery) -> None:
    """Make the tried step the operating point, and write the outputs that move only with the cells."""
    constants, variables, point = battery.constants, battery.variables, battery.point
    trial, tally = battery.trial, battery.trial.tally
    point.current, point.voltage, point.resistance = trial.current, trial.voltage, trial.resistance
    point.sample_voltage, point.sample_resistance = trial.sample_voltage, trial.sample_resistance
    per_group = constants.weight / constants.series
    point.cell_voltage_min, point.cell_voltage_max = lane_min(tally.voltage_min), lane_max(tally.voltage_max)
    point.charge = lane_sum(tally.charge) * per_group
    point.capacity = max(lane_sum(tally.capacity) * per_group, 1e-30)  # all may be dead

    variables.soh = lane_sum(tally.capacity) / lane_sum(tally.fresh_capacity)
    variables.lithium_loss = lane_sum(tally.lost_lithium) / lane_sum(tally.fresh_lithium)
    for report in range(constants.cell.report_count):
        slot = _FIRST_REPORT + constants.cell.report_places[report]
        floats_at(variables, 0)[slot] = lane_sum(tally.reports[report]) / constants.cells
    added = lane_sum(tally.added_resistance) / constants.cells
    variables.resistance_growth = added * constants.cell.per_fresh_resistance
    variables.anode_potential_min = lane_min(tally.anode_potential_min)
    record_temperatures(battery)
    per_sample = per_group * battery.cells / lane_sum(tally.sampled)
    variables.knee_current_negative = max(lane_sum(tally.negative_exchange) * per_sample, _LEAST_KNEE)
    variables.knee_current_positive = max(lane_sum(tally.positive_exchange) * per_sample, _LEAST_KNEE)
    fit_curve(battery)
    if lane_min(tally.life_left) < 0.0:
        variables.status |= _END_OF_LIFE


@kernel
def bend(variables: Variables, current: float) -> tuple[float, float]:
    """Σ asinh(I/knee) over the two electrodes, and its slope."""
    total, slope = 0.0, 0.0
    for knee in (variables.knee_current_negative, variables.knee_current_positive):
        total += asinh(current / knee)
        slope += 1.0 / sqrt(current * current + knee * knee)
    return total, slope


@kernel
def full_kinetic_voltage(battery: Battery) -> float:
    """2RT/F of the cells in series."""
    return battery.constants.series * battery.variables.temperature_mean * (2 * GAS_CONSTANT / FARADAY)


@kernel
def _wiring(battery: Battery) -> float:
    constants = battery.constants
    return battery.variables.connection_resistance * constants.series * constants.zones / constants.parallel


@kernel
def fit_curve(battery: Battery) -> None:
    """The operating point's Thevenin line, bent as the two electrodes' kinetics bend it."""
    variables, point = battery.variables, battery.point
    total, slope = bend(variables, point.current)
    # Where the double layer or plating takes the current, the kinetics count for less.
    kinetic = clamp((point.resistance - _wiring(battery)) / slope, 0.0, full_kinetic_voltage(battery))
    variables.kinetic_voltage, variables.linear_resistance = kinetic, point.resistance - kinetic * slope
    variables.zero_current_voltage = (
        point.voltage + variables.linear_resistance * point.current + kinetic * total
    )


@kernel
def respond(battery: Battery, current: float) -> tuple[float, float, float]:
    """Voltage, resistance and the shift of a cell's voltage, if the current changed with no time passing."""
    variables, point = battery.variables, battery.point
    change = current - point.current
    if change == 0.0:
        return point.voltage, point.resistance, 0.0
    total, slope = bend(variables, current)
    kinetic, linear = variables.kinetic_voltage, variables.linear_resistance
    voltage = variables.zero_current_voltage - linear * current - kinetic * total
    shift = (voltage - point.voltage + _wiring(battery) * change) / battery.constants.series
    return voltage, linear + kinetic * slope, shift


@kernel
def write_terminals(battery: Battery, current: float) -> None:
    """The outputs that follow the current at once."""
    variables, point = battery.variables, battery.point
    variables.voltage, variables.source_resistance, point.cell_voltage_shift = respond(battery, current)
    variables.source_voltage = variables.voltage + variables.source_resistance * current
    variables.cell_voltage_min = point.cell_voltage_min + point.cell_voltage_shift
    variables.cell_voltage_max = point.cell_voltage_max + point.cell_voltage_shift
    variables.soc = (point.charge - lag_of(record_at(Header, variables, 0))[1]) / point.capacity
