"""One step of a cell, in the order that the pack calls it:

    prepare
    linearise, (the pack shares out the current), take_current; improve the guesses and repeat as needed
    finish

Nothing is written to the old state, so a step can be tried and thrown away.
"""

from cellfmu.cell.parameters import FARADAY, GAS_CONSTANT
from cellfmu.cell.physics.aging import advance_aging, impose_aging, start_aging
from cellfmu.cell.physics.constants import Material
from cellfmu.cell.physics.heat import heat_generation
from cellfmu.cell.physics.particles import advance_particles, prepare_particles, start_particles
from cellfmu.cell.physics.sandwich import linearise_faces, prepare_faces, solve_fluxes, terminal_line
from cellfmu.cell.physics.volumes import (
    advance_electrolyte,
    guess_concentrations,
    guess_reactions,
    linearise_electrode,
    linearise_separator,
    prepare_electrolyte,
    take_fluxes,
    take_reactions,
)
from cellfmu.cell.physics.window import Inventory, advance_window, electrode_capacity, start_window
from cellfmu.cell.physics.work import Cell, step_mean
from numba_lanes import Lanes, clamp, kernel, minimum

END_OF_LIFE_HEALTH = 0.5
_COLDEST, _HOTTEST = 200.0, 500.0  # K; properties are held beyond


@kernel
def _stoichiometry(material: Material, soc: float) -> float:
    return material.empty_stoichiometry + soc * (material.full_stoichiometry - material.empty_stoichiometry)


@kernel
def _inventory(cell: Cell, negative_lithium: Lanes, positive_lithium: Lanes) -> Inventory:
    zero = 0.0 * cell.area
    return Inventory(
        zero + negative_lithium,
        zero + positive_lithium,
        zero + electrode_capacity(cell.model.negative),
        zero + electrode_capacity(cell.model.positive),
    )


@kernel
def start(cell: Cell, soc: float, soh: float) -> None:
    """Make `cell.new` a fresh cell at rest."""
    model, state = cell.model, cell.new
    negative, positive = (
        _stoichiometry(model.negative.material, soc),
        _stoichiometry(model.positive.material, soc),
    )
    for electrode, stoichiometry in ((model.negative, negative), (model.positive, positive)):
        start_particles(cell, electrode, stoichiometry)
    for k in range(model.volumes):
        state.volumes[k].concentration = model.electrolyte.initial_concentration
    start_aging(cell)
    start_window(
        cell,
        _inventory(
            cell, negative * electrode_capacity(model.negative), positive * electrode_capacity(model.positive)
        ),
    )


@kernel
def prepare(cell: Cell, current: Lanes) -> None:
    """`current` is a guess."""
    model = cell.model
    cell.temperature = clamp(cell.temperature, _COLDEST, _HOTTEST)
    cell.thermal_voltage = cell.temperature * (GAS_CONSTANT / FARADAY)
    cell.coldness = 1.0 / cell.temperature - 1.0 / model.reference_temperature
    cell.inverse_area = 1.0 / cell.area
    cell.current_density = current * cell.inverse_area
    cell.series_resistance = 0.0
    extra = (current - cell.old.mean_current) * cell.inverse_area
    prepare_electrolyte(cell)
    impose_aging(cell)
    for electrode, diffusion, extra_current in (
        (model.negative, cell.negative, extra),
        (model.positive, cell.positive, -extra),
    ):
        prepare_particles(cell, electrode, diffusion)
        guess_reactions(cell, electrode, extra_current)
    guess_concentrations(cell, model.separator, 0.0 * extra)
    prepare_faces(cell)


@kernel
def linearise(cell: Cell) -> None:
    """Find `source_voltage` and `resistance`."""
    model = cell.model
    for electrode in (model.negative, model.positive):
        linearise_electrode(cell, electrode)
    linearise_separator(cell)
    linearise_faces(cell)
    solve_fluxes(cell)
    cell.source_voltage, resistance = terminal_line(cell)
    cell.resistance = resistance * cell.inverse_area


@kernel
def take_current(cell: Cell, current: Lanes) -> Lanes:
    """Returns an estimate of the error in the voltage."""
    model = cell.model
    cell.new.current = current
    cell.new.voltage = cell.source_voltage - cell.resistance * current
    cell.current_density = current * cell.inverse_area
    error = take_fluxes(cell)
    for layer in (model.negative.layer, model.positive.layer):
        error += take_reactions(cell, layer)
    return error * (2.0 / model.volumes)


@kernel
def _lowest_anode_potential(cell: Cell) -> Lanes:
    """Over the volumes, and at the separator, where plating begins."""
    last = cell.model.negative.layer.end - 1
    lowest = 1.5 * cell.sites[last].potential - 0.5 * cell.sites[max(last - 1, 0)].potential
    for k in range(last + 1):
        lowest = minimum(lowest, cell.sites[k].potential)
    return lowest


@kernel
def finish(cell: Cell) -> None:
    """Complete `cell.new`, and find the heat and the wear."""
    model = cell.model
    cell.new.mean_current = step_mean(cell, cell.new.current, cell.old.mean_current)
    cell.side_power = 0.0
    cell.wear.lost_lithium = cell.wear.added_resistance = cell.wear.progress = 0.0
    cell.wear.life_left = 1.0
    advance_aging(cell)
    advance_electrolyte(cell)
    negative_lithium = advance_particles(cell, model.negative, cell.negative)
    positive_lithium = advance_particles(cell, model.positive, cell.positive)
    advance_window(cell, _inventory(cell, negative_lithium, positive_lithium))
    cell.wear.life_left = minimum(
        cell.wear.life_left, cell.new.capacity - END_OF_LIFE_HEALTH * cell.new.fresh_capacity
    )
    cell.heat = heat_generation(cell)
    cell.anode_potential = _lowest_anode_potential(cell)
