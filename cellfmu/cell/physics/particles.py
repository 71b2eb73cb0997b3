"""The particles of an electrode. Over a step, each one's surface is linear in its current.

∂c/∂t = r⁻² ∂(r² D ∂c/∂r)/∂r        −D ∂c/∂r = i_int/F at r = R        Liu 2014 eq. 9-10
"""

from cellfmu.cell.physics.constants import DRA, MODES, Electrode, Layer, Material
from cellfmu.cell.physics.hysteresis import hysteresis_change, hysteresis_of
from cellfmu.cell.physics.particle_modes import (
    advance_modes,
    prepare_modes,
    remember_in_modes,
    surface_after_rest,
)
from cellfmu.cell.physics.particle_shells import advance_shells, prepare_shells
from cellfmu.cell.physics.reduced.lags import realise_modes
from cellfmu.cell.physics.state import particle_of
from cellfmu.cell.physics.work import Cell, Condition, arrhenius, particles_of, step_mean
from numba_lanes import Lanes, Single, as_lanes, kernel, lanes_at, look_up, select, single

_SMOOTHING = 20.0  # s; without it, the fast modes and a diffusivity that follows them would swing
_LEAST_OFFSET = 1e-6  # of stoichiometry; a smaller one would lose the average in rounding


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
def _diffusion_rate(cell: Cell, material: Material, layer: Layer) -> Single:
    """Modes need one diffusivity: its average between the middle particle's mean and its surface."""
    if material.diffusion_potential < 0:
        return single(material.diffusion_rate)
    middle = particle_of(cell.old, material, (layer.end - layer.first) // 2)
    table, latest = cell.model.tables[material.diffusion_potential], as_lanes(0.0)
    for k in range(MODES):
        latest += middle.profile[k]
    offset = lanes_at(cell.old, material.smoothed_offset)[0]
    offset += (latest - offset) * (cell.duration / (cell.duration + _SMOOTHING))
    lanes_at(cell.new, material.smoothed_offset)[0] = offset
    inner, rate = look_up(table, middle.mean)
    outer, _ = look_up(table, middle.mean + offset)
    return single(select(abs(offset) > _LEAST_OFFSET, (outer - inner) / offset, rate))


@kernel
def _last_shift(cell: Cell, material: Material, index: int) -> Single:
    """What the last step's current would do to the mean stoichiometry in this one."""
    reaction = particles_of(cell, material).reactions[index]
    return single(particle_of(cell.old, material, index).current) * reaction.shift_per_current


@kernel
def _prepare_modes(cell: Cell, material: Material, layer: Layer, speed: Single) -> None:
    particles, rate = particles_of(cell, material), _diffusion_rate(cell, material, layer) * speed
    if cell.model.transport == DRA:
        gain, memory_gain = realise_modes(cell, material, particles, rate)
    else:
        gain, memory_gain = prepare_modes(cell, particles, rate)
    for index in range(layer.end - layer.first):
        old, reaction = particle_of(cell.old, material, index), particles.reactions[index]
        reaction.free_surface = surface_after_rest(particles, old)
        if cell.memory > 0.0:
            reaction.free_surface += memory_gain * single(old.current) * reaction.shift_per_current
        reaction.surface_gain = gain * reaction.shift_per_current


@kernel
def prepare_particles(cell: Cell, electrode: Electrode, condition: Condition) -> None:
    layer = electrode.layer
    for m in range(electrode.material_count):
        material, count = electrode.materials[m], layer.end - layer.first
        reactions, fresh = particles_of(cell, material).reactions, single(-cell.duration / material.charge)
        for index in range(count):
            site, reaction = cell.sites[layer.first + index], reactions[index]
            reaction.shift_per_current = fresh / single(site.active) if cell.model.changes_area else fresh
            if material.half_gap >= 0:
                reaction.hysteresis = hysteresis_of(material, particle_of(cell.old, material, index))[0]
                reaction.hysteresis_gain = -0.5 * material.hysteresis_decay * reaction.shift_per_current
        speed = arrhenius(cell, material.diffusion_activation) * condition.diffusivity
        if not material.has_shells:
            _prepare_modes(cell, material, layer, speed)
        for index in range(count if material.has_shells else 0):
            reaction = reactions[index]
            last_shift = _last_shift(cell, material, index)
            reaction.free_surface, gain = prepare_shells(cell, material, index, speed, last_shift)
            reaction.surface_gain = gain * reaction.shift_per_current


@kernel
def _advance_profiles(cell: Cell, material: Material, count: int) -> None:
    particles = particles_of(cell, material)
    for index in range(count if material.has_shells else 0):
        reaction = particles.reactions[index]
        advance_shells(cell, material, index, reaction.current * reaction.shift_per_current)
    for index in range(0 if material.has_shells else count):
        old, new = particle_of(cell.old, material, index), particle_of(cell.new, material, index)
        reaction = particles.reactions[index]
        advance_modes(particles, old, new, as_lanes(reaction.current * reaction.shift_per_current))
    for index in range(count if cell.memory > 0.0 and not material.has_shells else 0):
        last_shift = _last_shift(cell, material, index)
        remember_in_modes(particles, particle_of(cell.new, material, index), last_shift)
    for index in range(count if material.half_gap >= 0 else 0):
        reaction = particles.reactions[index]
        before = hysteresis_of(material, particle_of(cell.old, material, index))[0]
        change, _ = hysteresis_change(reaction, reaction.current)
        hysteresis_of(material, particle_of(cell.new, material, index))[0] = before + change


@kernel
def advance_particles(cell: Cell, electrode: Electrode, total_current: Lanes) -> tuple[Lanes, Lanes]:
    """Returns the electrode's lithium and its room for lithium, in C per m² of plate.

    The first material comes last, and takes what the others and the mechanisms leave of a volume's current.
    The last volume takes what the others leave of `total_current`, so that not even rounding makes lithium.
    """
    layer, count = electrode.layer, electrode.layer.end - electrode.layer.first
    lithium, capacity, left = 0.0, 0.0, total_current
    for back in range(electrode.material_count):
        m = electrode.material_count - 1 - back
        material = electrode.materials[m]
        for index in range(count):
            old, new = particle_of(cell.old, material, index), particle_of(cell.new, material, index)
            site, reaction = cell.sites[layer.first + index], particles_of(cell, material).reactions[index]
            if m > 0:
                current = as_lanes(reaction.current)
                site.side_current += current
            else:
                current = as_lanes(site.current) if index < count - 1 else left
                left -= current
                if electrode.has_side_currents:
                    reaction.current = current = current - site.side_current
            room, shift_per_current = as_lanes(material.charge), as_lanes(-cell.duration / material.charge)
            if cell.model.changes_area:
                room, shift_per_current = room * site.active, shift_per_current / site.active
            new.current = step_mean(cell, current, old.current)
            new.mean = old.mean + new.current * shift_per_current
            lithium += room * new.mean
            capacity += room
        _advance_profiles(cell, material, count)
    return lithium, capacity
