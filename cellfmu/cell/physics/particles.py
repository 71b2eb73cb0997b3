"""The particles of an electrode. Over a step, each one's surface is linear in its current."""

from cellfmu.cell.physics.constants import MODES, Electrode
from cellfmu.cell.physics.particle_modes import advance_modes, prepare_modes, surface_after_rest
from cellfmu.cell.physics.particle_shells import advance_shells, prepare_shells
from cellfmu.cell.physics.state import particle_of
from cellfmu.cell.physics.work import Cell, Diffusion, arrhenius, step_mean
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
    shift_per_current = -cell.duration / material.charge
    gain, memory_gain = 0.0, 0.0
    if not material.has_shells:
        gain, memory_gain = prepare_modes(cell, diffusion, material.diffusion_rate * speed)
    for index in range(layer.end - layer.first):
        old = particle_of(cell.old, material, index)
        reaction = cell.sites[layer.first + index].reaction
        last_shift = old.current * shift_per_current
        if material.has_shells:
            reaction.free_surface, gain = prepare_shells(cell, material, index, speed, last_shift)
        else:
            reaction.free_surface = surface_after_rest(diffusion, old) + memory_gain * last_shift
        reaction.surface_gain = gain * shift_per_current


@kernel
def advance_particles(cell: Cell, electrode: Electrode, diffusion: Diffusion) -> Lanes:
    """Returns the electrode's lithium, in C per m² of plate."""
    layer, material = electrode.layer, electrode.material
    shift_per_current = -cell.duration / material.charge
    lithium = 0.0
    for index in range(layer.end - layer.first):
        site = cell.sites[layer.first + index]
        old, new = particle_of(cell.old, material, index), particle_of(cell.new, material, index)
        current = site.current - site.side_current
        new.current = step_mean(cell, current, old.current)
        new.mean = old.mean + new.current * shift_per_current
        if material.has_shells:
            advance_shells(cell, material, index, current * shift_per_current)
        else:
            advance_modes(diffusion, old, new, current * shift_per_current, old.current * shift_per_current)
        lithium += new.mean
    return lithium * material.charge
