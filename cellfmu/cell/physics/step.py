"""One step of a cell, in the order that the pack calls it:

    prepare
    linearise, (the pack shares out the current), take_current; improve the guesses and repeat as needed
    finish

Nothing is written to the old state, so a step can be tried and thrown away. The flows are found in single
precision. `finish` books them in double precision, such that lithium, salt and charge are conserved in that.
"""

from cellfmu.cell.description.parameters import FARADAY, GAS_CONSTANT
from cellfmu.cell.physics.aging import (
    advance_mechanisms,
    impose_mechanisms,
    react_mechanisms,
    start_mechanisms,
)
from cellfmu.cell.physics.heat import heat_generation
from cellfmu.cell.physics.kinetics import linear_kinetics_error
from cellfmu.cell.physics.mixing import heat_with_mixing
from cellfmu.cell.physics.particles import advance_particles, prepare_particles, start_particles
from cellfmu.cell.physics.surfaces import (
    clear_sites,
    improve_reactions,
    linearise_reactions,
    prepare_surfaces,
    take_reactions,
)
from cellfmu.cell.physics.transport import (
    advance_transport,
    guess_transport,
    improve_transport,
    lowest_anode_potential,
    prepare_transport,
    start_transport,
    take_transport,
    transport_line,
)
from cellfmu.cell.physics.window import Inventory, advance_window, start_window
from cellfmu.cell.physics.work import Cell, step_mean
from numba_lanes import Lanes, Single, clamp, kernel, minimum, single

END_OF_LIFE_HEALTH = 0.5
_COLDEST, _HOTTEST = 200.0, 500.0  # K; properties are held beyond


@kernel
def start(cell: Cell, soc: float, soh: float) -> None:
    """Make `cell.new`, which is zeroed, a cell at rest."""
    model = cell.model
    negative, positive = start_window(cell, soc, soh)
    for electrode, stoichiometry in ((model.negative, negative), (model.positive, positive)):
        start_particles(cell, electrode, stoichiometry)
    start_transport(cell)
    start_mechanisms(cell)


@kernel
def _expose(cell: Cell, current: Lanes) -> None:
    """Find what temperature and age make of the cell in this step."""
    reference = cell.model.reference_temperature
    cell.temperature = clamp(cell.temperature, _COLDEST, _HOTTEST)
    cell.thermal_voltage = cell.temperature * (GAS_CONSTANT / FARADAY)
    cell.per_thermal_voltage = 1.0 / cell.thermal_voltage
    cell.coldness = (reference - cell.temperature) / (reference * cell.temperature)
    cell.inverse_area = 1.0 / cell.area
    cell.current_density = current * cell.inverse_area
    cell.series_resistance = 0.0
    cell.solvent_rate_factor = cell.solvent_slowness_factor = 1.0
    for condition in (cell.negative, cell.separator, cell.positive):
        condition.pore_volume = condition.ionic_path = condition.area = condition.diffusivity = 1.0
    clear_sites(cell)
    impose_mechanisms(cell)


@kernel
def prepare(cell: Cell, current: Lanes) -> None:
    """`current` is a guess."""
    model = cell.model
    cell.iteration = 0
    _expose(cell, current)
    extra = single((current - cell.old.mean_current) * cell.inverse_area)
    prepare_transport(cell, extra)
    for electrode, condition, extra_current in (
        (model.negative, cell.negative, extra),
        (model.positive, cell.positive, -extra),
    ):
        prepare_particles(cell, electrode, condition)
        prepare_surfaces(cell, electrode, condition, extra_current)


@kernel
def linearise(cell: Cell) -> None:
    """Find `source_voltage` and `resistance`."""
    model = cell.model
    guess_transport(cell)
    for electrode in (model.negative, model.positive):
        linearise_reactions(cell, electrode)
    if model.has_branches:
        react_mechanisms(cell)
    cell.source_voltage, resistance = transport_line(cell)
    cell.resistance = resistance * cell.inverse_area


@kernel
def take_current(cell: Cell, current: Lanes) -> Single:
    """Returns an estimate of the error in the voltage."""
    model = cell.model
    cell.new.current = current
    cell.new.voltage = cell.source_voltage - cell.resistance * current
    cell.current_density = current * cell.inverse_area
    per_volume = 2.0 / model.volumes  # two electrodes, each with the mean error of its volumes
    error = take_transport(cell)
    for electrode in (model.negative, model.positive):
        error += per_volume * take_reactions(cell, electrode)
        if model.has_linear_kinetics:
            error += per_volume * linear_kinetics_error(cell, electrode)
    return error


@kernel
def improve_guesses(cell: Cell) -> None:
    cell.iteration += 1
    improve_transport(cell)
    for electrode in (cell.model.negative, cell.model.positive):
        improve_reactions(cell, electrode)


@kernel
def _age(cell: Cell) -> None:
    model, wear = cell.model, cell.wear
    cell.side_power = cell.film_charge = wear.added_resistance = wear.progress = 0.0
    cell.solid_growth = wear.strippable_lithium = 0.0
    wear.lost_lithium, wear.life_left = cell.old.lost_at_start, 1.0
    for k in range(model.volumes if model.positive.has_side_currents else model.negative.layer.end):
        cell.sites[k].side_current = cell.sites[k].film_charge = 0.0
    if model.ages:
        cell.per_fresh_lithium = 1.0 / cell.old.fresh_lithium
        advance_mechanisms(cell)


@kernel
def finish(cell: Cell) -> None:
    """Complete `cell.new`, and find the heat and the wear."""
    model, new, wear = cell.model, cell.new, cell.wear
    new.mean_current = step_mean(cell, new.current, cell.old.mean_current)
    advance_transport(cell)
    _age(cell)
    negative_lithium, negative_capacity = advance_particles(cell, model.negative, cell.current_density)
    positive_lithium, positive_capacity = advance_particles(cell, model.positive, -cell.current_density)
    inventory = Inventory(negative_lithium + positive_lithium, negative_capacity, positive_capacity)
    if model.has_mixing:
        cell.heat = heat_with_mixing(cell, inventory, negative_lithium)
    else:
        cell.heat = heat_generation(cell)
    cell.anode_potential = lowest_anode_potential(cell)
    metal = wear.strippable_lithium  # it counts as charge, and as capacity
    usable = Inventory(inventory.lithium + metal, negative_capacity, positive_capacity)
    advance_window(cell, usable, negative_lithium + metal)
    wear.life_left = minimum(wear.life_left, new.capacity - END_OF_LIFE_HEALTH * new.fresh_capacity)
