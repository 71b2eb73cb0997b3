"""Try one step of every cell at a given pack current. The live state is left as it is."""

from cellfmu.battery.kernel.memory import Battery, new_batch, old_batch, repeat_last, work_space
from cellfmu.battery.kernel.tally import clear_tally, count_batch
from cellfmu.cell.physics.step import finish, improve_guesses, linearise, prepare, take_current
from cellfmu.cell.physics.work import Cell, step_mean
from numba_lanes import WIDTH, all_lanes, clamp, kernel, lanes_at
from pack.cooling import STEFAN_BOLTZMANN, temperature_rise
from pack.sharing import share_current

_MOST_ITERATIONS = 40


@kernel
def try_step(battery: Battery) -> bool:
    """Whether the step that `battery.trial` describes has a solution."""
    constants, variables, trial = battery.constants, battery.variables, battery.trial
    around = battery.surroundings
    around.temperature = variables.ambient_temperature
    around.convection = variables.heat_transfer_coefficient * constants.surface_area
    around.radiation = variables.emissivity * STEFAN_BOLTZMANN * constants.surface_area
    trial.voltage = trial.resistance = 0.0
    clear_tally(trial.tally)
    first = 0
    while first < battery.cells:
        if not _try_chunk(battery, first // WIDTH, min(constants.chunk_cells, battery.cells - first)):
            return False
        first += constants.chunk_cells
    return True


@kernel
def _try_chunk(battery: Battery, first_batch: int, cells: int) -> bool:
    trial, branches, parallel = battery.trial, battery.branches, battery.constants.parallel
    batches = (cells + WIDTH - 1) // WIDTH
    first_group = first_batch * WIDTH // parallel
    wiring = battery.variables.connection_resistance
    for iteration in range(_MOST_ITERATIONS):
        for slot in range(batches):
            cell = work_space(battery, slot)
            if iteration == 0:
                _prepare_batch(battery, cell, first_batch + slot)
            else:
                improve_guesses(cell)
            linearise(cell)
            lanes_at(branches.source_voltage, 0)[slot] = cell.source_voltage
            lanes_at(branches.conductance, 0)[slot] = 1.0 / (cell.resistance + wiring)

        voltage, resistance = share_current(branches, first_group, cells // parallel, parallel, trial.current)
        repeat_last(branches.current, cells)
        repeat_last(branches.share, cells)
        converged = True
        for slot in range(batches):
            error = take_current(work_space(battery, slot), lanes_at(branches.current, 0)[slot])
            converged &= all_lanes(error < trial.tolerance)
        if converged:
            for slot in range(batches):
                _finish_batch(battery, slot, first_batch + slot)
            trial.voltage += voltage
            trial.resistance += resistance
            return True
    return False


@kernel
def point_at_batch(battery: Battery, cell: Cell, index: int) -> None:
    cell.model = battery.constants.cell
    cell.old, cell.new = old_batch(battery, index).cell, new_batch(battery, index).cell
    cell.area = battery.constants.cell.plate_area * battery.capacity_factor[index]
    cell.resistance_factor = battery.resistance_factor[index]
    cell.aging_factor = battery.variables.aging_factor * battery.aging_factor[index]


@kernel
def _prepare_batch(battery: Battery, cell: Cell, index: int) -> None:
    trial, old = battery.trial, old_batch(battery, index)
    point_at_batch(battery, cell, index)
    cell.duration, cell.memory, cell.vibration = trial.duration, trial.memory, trial.vibration
    if battery.variables.isothermal:
        cell.temperature = battery.surroundings.temperature
    else:
        cell.temperature = old.temperature + clamp(
            old.warming * trial.duration, -trial.foresight, trial.foresight
        )
    prepare(cell, old.cell.current + old.share * (trial.current - battery.point.current))


@kernel
def _finish_batch(battery: Battery, slot: int, index: int) -> None:
    constants, duration = battery.constants, battery.trial.duration
    cell, old, new = work_space(battery, slot), old_batch(battery, index), new_batch(battery, index)
    finish(cell)
    current = cell.new.current
    new.heat = heat = step_mean(
        cell, cell.heat + current * current * battery.variables.connection_resistance, old.heat
    )
    if battery.variables.isothermal:
        new.temperature, new.warming = battery.surroundings.temperature, 0.0
    else:
        rise = temperature_rise(
            battery.surroundings, old.temperature, heat, constants.heat_capacity, duration
        )
        new.temperature, new.warming = old.temperature + rise, rise * (1.0 / duration)
    new.share = lanes_at(battery.branches.share, 0)[slot]
    new.carried = cell.new.mean_current * duration + (old.carried if battery.clock.advanced > 0.0 else 0.0)
    # Voltage and current in one signal, so that it shows a change whichever of them is held.
    change = cell.new.voltage - cell.old.voltage + constants.cell.dc_resistance * (current - cell.old.current)
    new.drift = change * (1.0 / duration)
    count_batch(battery, cell, index)
