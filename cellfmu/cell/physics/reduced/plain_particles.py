"""The single-particle model without loops, for the usual cell.

That has one material of constant diffusivity in each electrode, no hysteresis, no branches (see
`surfaces.py`), and no loss of area or electrolyte. The results are those of the general code.
"""

from cellfmu.cell.physics.constants import Material
from cellfmu.cell.physics.heat import heat_generation
from cellfmu.cell.physics.kinetics import (
    add_overpotential,
    find_slopes,
    inverse_exchange,
    reaction_error,
    read_curves,
)
from cellfmu.cell.physics.particle_modes import advance_modes, prepare_modes, surface_after_rest
from cellfmu.cell.physics.reduced.single_particle import NEGATIVE, POSITIVE, mix_electrolyte
from cellfmu.cell.physics.state import particle_of
from cellfmu.cell.physics.window import Inventory
from cellfmu.cell.physics.work import Cell, Site, arrhenius, particles_of, step_mean
from numba_lanes import Lanes, as_lanes, kernel


@kernel
def _materials(cell: Cell) -> tuple[Material, Material]:
    return cell.model.negative.materials[0], cell.model.positive.materials[0]


@kernel
def _prepare(cell: Cell, material: Material, diffusion_rate: Lanes, extra: Lanes) -> None:
    particles, old = particles_of(cell, material), particle_of(cell.old, material, 0)
    reaction, shift_per_current = particles.reactions[0], -cell.duration / material.charge
    particles.inverse_exchange, reaction.guess = inverse_exchange(cell, material), old.current + extra
    gain, memory_gain = prepare_modes(cell, particles, diffusion_rate)
    reaction.free_surface = surface_after_rest(particles, old) + memory_gain * old.current * shift_per_current
    reaction.surface_gain = gain * shift_per_current


@kernel
def prepare_plain(cell: Cell, extra: Lanes) -> None:
    """`extra` is the guessed change of the current density."""
    negative, positive = _materials(cell)
    mix_electrolyte(cell)
    negative_rate = negative.diffusion_rate * arrhenius(cell, negative.diffusion_activation)
    positive_rate = positive.diffusion_rate * arrhenius(cell, positive.diffusion_activation)
    _prepare(cell, negative, negative_rate, extra)
    _prepare(cell, positive, positive_rate, -extra)


@kernel
def _line(cell: Cell, material: Material, k: int) -> tuple[Lanes, Lanes]:
    site, reaction = cell.sites[k], particles_of(cell, material).reactions[0]
    add_overpotential(cell, reaction, cell.interim[k])
    idle = reaction.potential - reaction.resistance * (reaction.guess + site.side_current)
    return idle, reaction.resistance + site.film_resistance


@kernel
def plain_line(cell: Cell) -> tuple[Lanes, Lanes]:
    """The voltage with no current, and the resistance in Ω m²."""
    negative, positive = _materials(cell)
    for material, k in ((negative, NEGATIVE), (positive, POSITIVE)):
        read_curves(cell, material, particles_of(cell, material).reactions[0], cell.interim[k])
    for material, k in ((negative, NEGATIVE), (positive, POSITIVE)):
        find_slopes(cell, material, particles_of(cell, material).reactions[0], cell.interim[k], cell.sites[k])
    low, negative_resistance = _line(cell, negative, NEGATIVE)
    high, positive_resistance = _line(cell, positive, POSITIVE)
    return high - low, cell.series_resistance + negative_resistance + positive_resistance


@kernel
def _take(cell: Cell, material: Material, site: Site, current: Lanes) -> Lanes:
    reaction = particles_of(cell, material).reactions[0]
    site.current, reaction.current = current, current - site.side_current
    site.potential = reaction.potential + reaction.resistance * (reaction.current - reaction.guess)
    return reaction_error(reaction)


@kernel
def take_plain(cell: Cell) -> Lanes:
    """Returns the sum of the reactions' errors, in volts."""
    (negative, positive), density = _materials(cell), cell.current_density
    return _take(cell, negative, cell.sites[NEGATIVE], density) + _take(
        cell, positive, cell.sites[POSITIVE], -density
    )


@kernel
def _advance(cell: Cell, material: Material, site: Site) -> Lanes:
    """Returns the particle's lithium."""
    particles, shift_per_current = particles_of(cell, material), -cell.duration / material.charge
    old, new = particle_of(cell.old, material, 0), particle_of(cell.new, material, 0)
    particles.reactions[0].current = current = site.current - site.side_current
    new.current = step_mean(cell, current, old.current)
    new.mean = old.mean + new.current * shift_per_current
    advance_modes(particles, old, new, current * shift_per_current, old.current * shift_per_current)
    return material.charge * new.mean


@kernel
def advance_plain(cell: Cell) -> tuple[Inventory, Lanes]:
    """Finds the heat and the anode's potential too. Returns the inventory, and the negative's lithium."""
    negative, positive = _materials(cell)
    negative_lithium = _advance(cell, negative, cell.sites[NEGATIVE])
    positive_lithium = _advance(cell, positive, cell.sites[POSITIVE])
    if not cell.model.has_mixing:
        cell.heat = heat_generation(cell)
    cell.anode_potential = cell.sites[NEGATIVE].potential
    inventory = Inventory(
        negative_lithium + positive_lithium, as_lanes(negative.charge), as_lanes(positive.charge)
    )
    return inventory, negative_lithium
