"""Build a fresh pack from the parameters."""

import math

from cellfmu.battery.kernel.advance import BASE_STEP
from cellfmu.battery.kernel.control import demand_current
from cellfmu.battery.kernel.demand import meet_demand
from cellfmu.battery.kernel.memory import Battery, attach, new_batch, old_batch, repeat_last, work_space
from cellfmu.battery.kernel.outlook import update_current_limits
from cellfmu.battery.kernel.outputs import record_trial, write_terminals
from cellfmu.battery.kernel.trial import point_at_batch
from cellfmu.battery.variables import VARIABLES
from cellfmu.cell.physics.step import start
from numba_lanes import Row, floats_at, kernel
from pack.variation import draw_factors

_VARIABLE_COUNT = len(VARIABLES)


def initialize(constants: Row[float], state: Row[float], scratch: Row[float]) -> None:
    battery = attach(constants, state, scratch)
    variables = battery.variables
    for index in range(_VARIABLE_COUNT, battery.constants.state_size):
        state[index] = 0.0
    _draw_variation(battery)
    _start_cells(battery)
    battery.clock.next_duration = BASE_STEP
    variables.status = 0
    variables.actual_current = variables.power = variables.heat_generation = variables.heat_to_ambient = 0.0
    variables.balancing_power = 0.0
    _observe(battery)
    update_current_limits(battery, math.inf)


@kernel
def _draw_variation(battery: Battery) -> None:
    variables, cells = battery.variables, battery.constants.cells
    for stream, factors, spread in (
        (0, battery.capacity_factor, variables.capacity_spread),
        (1, battery.resistance_factor, variables.resistance_spread),
        (2, battery.aging_factor, variables.aging_spread),
    ):
        draw_factors(floats_at(factors, 0), cells, variables.seed, stream, spread)
        repeat_last(floats_at(factors, 0), cells)


@kernel
def _start_cells(battery: Battery) -> None:
    variables, cell = battery.variables, work_space(battery, 0)
    for index in range(battery.constants.batches):
        point_at_batch(battery, cell, index)
        batch = new_batch(battery, index)
        batch.temperature = cell.temperature = (
            variables.ambient_temperature if variables.isothermal else variables.initial_temperature
        )
        start(cell, variables.initial_soc, variables.initial_soh)
        batch.share = 1.0 / battery.constants.parallel
    battery.clock.live_copy = 1 - battery.clock.live_copy


@kernel
def _observe(battery: Battery) -> None:
    """Write the outputs of the state as it is, from a step at rest in which nothing ages or cools."""
    variables, trial = battery.variables, battery.trial
    kept = (variables.aging_factor, variables.heat_transfer_coefficient, variables.emissivity)
    variables.aging_factor = variables.heat_transfer_coefficient = variables.emissivity = 0.0
    trial.duration, trial.memory, trial.vibration = BASE_STEP, 0.0, 0.0
    demand_current(battery.demand, 0.0)
    meet_demand(battery, False)
    variables.aging_factor, variables.heat_transfer_coefficient, variables.emissivity = kept
    for index in range(battery.constants.batches):
        old, new = old_batch(battery, index), new_batch(battery, index)
        old.cell.voltage, old.share, old.sensitivity = new.cell.voltage, new.share, new.sensitivity
    record_trial(battery)
    write_terminals(battery, 0.0)
