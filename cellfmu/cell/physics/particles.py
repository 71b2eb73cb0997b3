"""The particles of an electrode. Over a step, each one's surface is linear in its current."""

from cellfmu.cell.physics.constants import MODES, Electrode
from cellfmu.cell.physics.particle_modes import advance_modes, prepare_modes, surface_after_rest
from cellfmu.cell.physics.particle_shells import advance_shells, prepare_shells
from cellfmu.cell.physics.state import particle_of
from cellfmu.cell.physics.work import Cell, Diffusion, arrhenius
from numba_lanes import Lanes, kernel


@kernel
def start_particles(cell: Cell, electrode: Electrode, stoichiometry: float) -> None:
    material = electrode.material
    for index in range(electrode.layer.end - electrode.layer.first):
        particle = particle_of(cell.new, material, index)
        particle.current = 0.0
        particle.mean = stoichiometry
        for k in range(cell.model.shells if material.has_shells else MODES):
            particle.profile[k] = stoichiometry if material.has_shells else 0.0


@kernel
def prepare_particles(cell: Cell, electrode: Electrode, diffusion: Diffusion) -> None:
    layer, material = electrode.layer, electrode.material
    speed = arrhenius(cell, material.diffusion_activation)
    mean_gain = -cell.duration / material.charge
    surface_gain = (
        1.0 if material.has_shells else prepare_modes(cell, diffusion, material.diffusion_rate * speed)
    )
    for index in range(layer.end - layer.first):
        old = particle_of(cell.old, material, index)
        reaction = cell.sites[layer.first + index].reaction
        if material.has_shells:
            new = particle_of(cell.new, material, index)
            reaction.free_surface, surface_gain = prepare_shells(cell, material, index, old, new, speed)
        else:
            reaction.free_surface = surface_after_rest(diffusion, old)
        reaction.surface_gain = surface_gain * mean_gain


@kernel
def advance_particles(cell: Cell, electrode: Electrode, diffusion: Diffusion) -> Lanes:
    """Returns the electrode's lithium, in C per m² of plate."""
    layer, material = electrode.layer, electrode.material
    mean_gain = -cell.duration / material.charge
    lithium = 0.0
    for index in range(layer.end - layer.first):
        site = cell.sites[layer.first + index]
        old, new = particle_of(cell.old, material, index), particle_of(cell.new, material, index)
        current = site.current - site.side_current
        mean_change = current * mean_gain
        if material.has_shells:
            advance_shells(cell, material, index, old, new, mean_change)
        else:
            advance_modes(diffusion, old, new, mean_change)
        new.current = current
        new.mean = old.mean + mean_change
        lithium += new.mean
    return lithium * material.charge
