"""The particles of an electrode. Over a step, each one's surface is linear in its current.

∂c/∂t = r⁻² ∂(r² D ∂c/∂r)/∂r        −D ∂c/∂r = i_int/F at r = R        Liu 2014 eq. 9-10
"""

from cellfmu.cell.physics.constants import DRA, MODES, Electrode, Layer, Material
from cellfmu.cell.physics.hysteresis import hysteresis_after, hysteresis_of
from cellfmu.cell.physics.particle_modes import advance_modes, prepare_modes, surface_after_rest
from cellfmu.cell.physics.particle_shells import advance_shells, prepare_shells
from cellfmu.cell.physics.reduced.lags import realise_modes
from cellfmu.cell.physics.state import particle_of
from cellfmu.cell.physics.work import Cell, Condition, arrhenius, particles_of, step_mean
from numba_lanes import Lanes, as_lanes, kernel, lanes_at, look_up, select

_SMOOTHING = 20.0  # s; without it, the fast modes and a diffusivity that follows them would swing


@kernel
def start_particles(cell: Cell, electrode: Electrode, mean_stoichiometry: Lanes) -> None:
    for m in range(electrode.material_count):
        material, stoichiometry = electrode.materials[m], mean_stoichiometry
        if material.stoichiometry_at_rest >= 0:
            stoichiometry, _ = look_up(cell.model.tables[material.stoichiometry_at_rest], mean_stoichiometry)
        for index in range(electrode.layer.end - electrode.layer.first):
            particle = particle_of(cell.new, material, index)
            particle.current = 0.0
            particle.mean = stoichiometry
            for k in range(cell.model.shells if material.has_shells else MODES):
                particle.profile[k] = stoichiometry if material.has_shells else 0.0
            if material.half_gap >= 0:
                hysteresis_of(material, particle)[0] = material.initial_hysteresis


@kernel
def _shift_per_current(cell: Cell, material: Material, volume: int) -> Lanes:
    fresh = -cell.duration / material.charge
    return fresh / cell.sites[volume].active if cell.model.changes_area else fresh


@kernel
def _diffusion_rate(cell: Cell, material: Material, layer: Layer) -> Lanes:
    """Modes need one diffusivity: its average between the middle particle's mean and its surface."""
    if material.diffusion_potential < 0:
        return as_lanes(material.diffusion_rate)
    middle = particle_of(cell.old, material, (layer.end - layer.first) // 2)
    table, latest = cell.model.tables[material.diffusion_potential], as_lanes(0.0)
    for k in range(MODES):
        latest += middle.profile[k]
    offset = lanes_at(cell.old, material.smoothed_offset)[0]
    offset += (latest - offset) * (cell.duration / (cell.duration + _SMOOTHING))
    lanes_at(cell.new, material.smoothed_offset)[0] = offset
    inner, rate = look_up(table, middle.mean)
    outer, _ = look_up(table, middle.mean + offset)
    return select(abs(offset) > 1e-6, (outer - inner) / offset, rate)


@kernel
def prepare_particles(cell: Cell, electrode: Electrode, condition: Condition) -> None:
    layer = electrode.layer
    for m in range(electrode.material_count):
        material = electrode.materials[m]
        particles = particles_of(cell, material)
        speed = arrhenius(cell, material.diffusion_activation) * condition.diffusivity
        gain, memory_gain = 0.0, 0.0
        if not material.has_shells:
            rate = _diffusion_rate(cell, material, layer) * speed
            if cell.model.transport == DRA:
                gain, memory_gain = realise_modes(cell, material, particles, rate)
            else:
                gain, memory_gain = prepare_modes(cell, particles, rate)
        for index in range(layer.end - layer.first):
            old, reaction = particle_of(cell.old, material, index), particles.reactions[index]
            shift_per_current = _shift_per_current(cell, material, layer.first + index)
            last_shift = old.current * shift_per_current
            if material.has_shells:
                reaction.free_surface, gain = prepare_shells(cell, material, index, speed, last_shift)
            else:
                reaction.free_surface = surface_after_rest(particles, old) + memory_gain * last_shift
            reaction.surface_gain = gain * shift_per_current
            if material.half_gap >= 0:
                reaction.hysteresis = hysteresis_of(material, old)[0]
                reaction.hysteresis_gain = -0.5 * material.hysteresis_decay * shift_per_current


@kernel
def advance_particles(cell: Cell, electrode: Electrode) -> tuple[Lanes, Lanes]:
    """Returns the electrode's lithium and its room for lithium, in C per m² of plate."""
    layer = electrode.layer
    lithium, capacity = 0.0, 0.0
    for m in range(electrode.material_count):
        material = electrode.materials[m]
        particles = particles_of(cell, material)
        for index in range(layer.end - layer.first):
            old, new = particle_of(cell.old, material, index), particle_of(cell.new, material, index)
            current = particles.reactions[index].current
            shift_per_current = _shift_per_current(cell, material, layer.first + index)
            new.current = step_mean(cell, current, old.current)
            new.mean = old.mean + new.current * shift_per_current
            if material.has_shells:
                advance_shells(cell, material, index, current * shift_per_current)
            else:
                advance_modes(
                    particles, old, new, current * shift_per_current, old.current * shift_per_current
                )
            if material.half_gap >= 0:
                hysteresis_of(material, new)[0] = hysteresis_after(particles.reactions[index], current)[0]
            room = material.charge * (
                cell.sites[layer.first + index].active if cell.model.changes_area else 1.0
            )
            lithium += room * new.mean
            capacity += room
    return lithium, capacity
