"""Build a fresh pack from the parameters."""

from cellfmu.battery.kernel.access import attach, new_batch, new_warmth, old_batch, repeat_last, work_space
from cellfmu.battery.kernel.advance import BASE_STEP, clear_means
from cellfmu.battery.kernel.aged_start import make_aged
from cellfmu.battery.kernel.batch import point_at_batch
from cellfmu.battery.kernel.control import demand_current
from cellfmu.battery.kernel.demand import meet_demand
from cellfmu.battery.kernel.heat import connect_network, exchange_heat
from cellfmu.battery.kernel.memory import Battery, Given
from cellfmu.battery.kernel.outlook import forget_current_limits, update_current_limits
from cellfmu.battery.kernel.outputs import record_trial, write_terminals
from cellfmu.battery.variables import PORT_VARIABLES, VARIABLES
from cellfmu.cell.physics.step import start
from cellfmu.pack.variation import draw_factors
from numba_lanes import WIDTH, Lanes, Row, as_lanes, floats_at, kernel, maximum, record_at, select, size_of

_VARIABLE_COUNT = len(VARIABLES) + len(PORT_VARIABLES)
_GIVEN_SIZE = size_of(Given)
_INSTANT = 1e-30  # s


def initialize(constants: Row[float], state: Row[float], scratch: Row[float]) -> None:
    battery = attach(constants, state, scratch)
    variables = battery.variables
    # Without `real_time`, the rest may never be used. With it, touching a new page would make a step late.
    end = battery.constants.state_size if variables.real_time else battery.constants.job_offset
    for index in range(_VARIABLE_COUNT, end):
        state[index] = 0.0
    _draw_variation(battery)
    _start_cells(battery)
    _start_surroundings(battery)
    battery.clock.is_open = battery.constants.is_open
    battery.clock.next_duration = BASE_STEP
    variables.status = 0
    clear_means(variables)
    _observe(battery)
    connect_network(battery)
    forget_current_limits(battery)
    update_current_limits(battery, 0.0)


@kernel
def _draw_variation(battery: Battery) -> None:
    variables, cells, zones = battery.variables, battery.constants.cells, battery.constants.zones
    for stream, factors, spread in (
        (0, battery.capacity_factor, variables.capacity_spread),
        (1, battery.resistance_factor, variables.resistance_spread),
        (2, battery.aging_factor, variables.aging_spread),
    ):
        column = floats_at(factors, 0)
        draw_factors(column, cells // zones, variables.seed, stream, spread)
        for back in range(cells if zones > 1 else 0):
            column[cells - 1 - back] = column[(cells - 1 - back) // zones]
        repeat_last(column, cells)


@kernel
def _given_or(given: Lanes, otherwise: Lanes) -> Lanes:
    return select(given < 0.0, otherwise, given)


@kernel
def _set_apart(battery: Battery, index: int) -> Lanes:
    """Give a batch its wiring, and what the user says of its cells. Returns its state of charge."""
    constants, variables = battery.constants, battery.variables
    battery.wiring[index], battery.connected[index] = variables.connection_resistance * constants.zones, 1.0
    if constants.given_offset == 0:
        return as_lanes(variables.initial_soc)
    given = record_at(Given, constants, constants.given_offset + index * _GIVEN_SIZE)
    battery.capacity_factor[index] = _given_or(given.capacity_factor, battery.capacity_factor[index])
    battery.resistance_factor[index] = _given_or(given.resistance_factor, battery.resistance_factor[index])
    battery.aging_factor[index] = _given_or(given.aging_factor, battery.aging_factor[index])
    battery.wiring[index] += maximum(given.weld_resistance, 0.0)
    battery.leak_conductance[index] = maximum(given.leak_conductance, 0.0)
    battery.connected[index] = 1.0 - given.is_cut_off
    return _given_or(given.initial_soc, as_lanes(variables.initial_soc))


@kernel
def _start_cells(battery: Battery) -> None:
    variables, cell = battery.variables, work_space(battery, 0)
    for index in range(battery.constants.batches):
        soc = _set_apart(battery, index)
        point_at_batch(battery, cell, index)
        new_warmth(battery, index).temperature = cell.temperature = (
            variables.ambient_temperature if variables.isothermal else variables.initial_temperature
        )
        start(cell, soc, variables.initial_soh)
        if battery.constants.aged.count:
            make_aged(battery.constants, cell, index, soc)
        new_batch(battery, index).share = 1.0 / battery.constants.parallel
    battery.clock.live_copy = 1 - battery.clock.live_copy


@kernel
def _start_surroundings(battery: Battery) -> None:
    """The housing and the plate are as warm as the cells."""
    variables, layout = battery.variables, battery.constants.thermal
    variables.dead_cells = variables.runaway_cells = 0.0
    variables.runaway_heat = variables.vented_heat = variables.vented_mass = 0.0
    variables.housing_temperature = variables.initial_temperature
    variables.temperature_min = variables.temperature_max = variables.initial_temperature
    for place in range(2 * battery.batches * WIDTH if layout.plate_capacity > 0.0 else 0):
        floats_at(variables, layout.plates_offset)[place] = variables.initial_temperature


@kernel
def _charge_held(battery: Battery) -> Lanes:
    charge = as_lanes(0.0)
    for index in range(battery.batches):
        area = battery.constants.cell.plate_area * battery.capacity_factor[index] * battery.connected[index]
        is_cell = battery.constants.lane_index < battery.cells - index * WIDTH
        charge += select(is_cell, area * old_batch(battery, index).cell.charge, 0.0)
    return charge


@kernel
def _observe(battery: Battery) -> None:
    """Write the outputs of the state as it is, from a step at rest in which nothing ages or cools."""
    variables, trial = battery.variables, battery.trial
    kept = (variables.aging_factor, variables.heat_transfer_coefficient, variables.emissivity)
    variables.aging_factor = variables.heat_transfer_coefficient = variables.emissivity = 0.0
    trial.duration, trial.memory, trial.vibration = BASE_STEP, 0.0, 0.0
    demand_current(battery.demand, 0.0)
    meet_demand(battery, False)
    connect_network(battery)
    trial.duration, trial.ripple_heat = _INSTANT, 0.0
    exchange_heat(battery)
    variables.aging_factor, variables.heat_transfer_coefficient, variables.emissivity = kept
    for index in range(battery.constants.batches):
        old, new = old_batch(battery, index), new_batch(battery, index)
        old.cell.voltage, old.share, old.resistance = new.cell.voltage, new.share, new.resistance
        old.added_resistance = new.added_resistance
    if battery.constants.has_leaks:  # they have drained some in that step
        trial.tally.charge = _charge_held(battery)
    record_trial(battery)
    write_terminals(battery, 0.0)
