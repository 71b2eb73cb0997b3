"""The particle surface in each volume of an electrode: currents in parallel, beneath a film.

    φ_s − φ_e = ψ + R_film i_total        i_total = i_first(ψ) + i_side + i_branches(ψ)

`i_side` is the SEI's, from the last step. The branches are the further materials of a blend, and whatever the
mechanisms add: plating, the double layer. The first material takes what is left, so charge is conserved.
"""

from cellfmu.cell.physics.constants import Electrode
from cellfmu.cell.physics.electrolyte import set_balance
from cellfmu.cell.physics.hysteresis import hysteresis_error, stop_at_reversal
from cellfmu.cell.physics.kinetics import (
    add_hysteresis,
    add_overpotential,
    find_slopes,
    improve_guess,
    inverse_exchange,
    reaction_error,
    read_curves,
)
from cellfmu.cell.physics.salt_maps import nernst_factor, nernst_remainder
from cellfmu.cell.physics.state import particle_of
from cellfmu.cell.physics.work import Cell, Condition, Reaction, Site, particles_of
from numba_lanes import Single, kernel, log, maximum, minimum, select, single

_NEAR_PLATING = 0.02  # V; a volume's potential is its mean, and part of it may lie lower
_PLATING_BEND = 20.0  # 1/V; about F/2RT
_LARGEST_PLATING_MOVE = 0.08  # V in one iteration, since the current is exponential below 0 V


@kernel
def clear_sites(cell: Cell) -> None:
    """Before the mechanisms impose themselves."""
    for k in range(cell.model.volumes):
        site = cell.sites[k]
        site.film_resistance = site.lagged_current = site.current = 0.0


@kernel
def prepare_surfaces(cell: Cell, electrode: Electrode, condition: Condition, extra_current: Single) -> None:
    """Guess that each particle carries its last current, and its share by area of `extra_current`."""
    layer = electrode.layer
    count = layer.end - layer.first
    extra = extra_current * layer.share
    for m in range(electrode.material_count):
        material = electrode.materials[m]
        particles, share = particles_of(cell, material), material.area / electrode.area
        particles.inverse_exchange = inverse_exchange(cell, material)
        for index in range(count):
            guess = single(particle_of(cell.old, material, index).current) + share * extra
            particles.reactions[index].guess = guess
            cell.sites[layer.first + index].current += guess
    for index in range(count if cell.model.changes_area else 0):
        site = cell.sites[layer.first + index]
        site.surface = single(site.active) * condition.area
        site.inverse_surface = 1.0 / site.surface
        site.film_resistance *= site.inverse_surface


@kernel
def linearise_reactions(cell: Cell, electrode: Electrode) -> None:
    first, count = electrode.layer.first, electrode.layer.end - electrode.layer.first
    for m in range(electrode.material_count):
        material = electrode.materials[m]
        reactions = particles_of(cell, material).reactions
        for index in range(count):
            read_curves(cell, material, reactions[index], cell.stencils[index].interim)
        for index in range(count):
            find_slopes(
                cell, material, reactions[index], cell.stencils[index].interim, cell.sites[first + index]
            )
        for index in range(count):
            add_overpotential(cell, reactions[index], cell.stencils[index].interim)
        for index in range(count if material.half_gap >= 0 else 0):
            add_hysteresis(cell, material, reactions[index])
        for index in range(count if cell.model.has_branches else 0):
            if m == 0:
                _clear_branches(cell, cell.sites[first + index], reactions[index])
            else:
                _add_branch(cell.sites[first + index], reactions[index])


@kernel
def _clear_branches(cell: Cell, site: Site, first: Reaction) -> None:
    site.branch_current = site.branch_conductance = site.branch_salt_slope = 0.0
    site.anchor = first.potential
    if cell.iteration == 0:
        site.potential_guess = maximum(first.potential, -_LARGEST_PLATING_MOVE)


@kernel
def _add_branch(site: Site, reaction: Reaction) -> None:
    conductance = 1.0 / reaction.resistance
    site.branch_current += reaction.guess + conductance * (site.anchor - reaction.potential)
    site.branch_conductance += conductance
    site.branch_salt_slope -= conductance * reaction.concentration_slope


@kernel
def _rise_line(cell: Cell, site: Site, first: Reaction) -> tuple[Single, Single, Single]:
    """As `surface_line`, but from the first material's ψ at its guess, which keeps more digits."""
    idle = -first.resistance * (first.guess + site.lagged_current)
    if not cell.model.has_branches:
        return idle, first.resistance, first.concentration_slope
    kept = 1.0 / (1.0 + first.resistance * site.branch_conductance)
    return (
        kept * (idle - first.resistance * site.branch_current),
        kept * first.resistance,
        kept * (first.concentration_slope - first.resistance * site.branch_salt_slope),
    )


@kernel
def surface_line(cell: Cell, site: Site, first: Reaction) -> tuple[Single, Single, Single]:
    """ψ with no total current at the guessed concentration, and its slopes in those two."""
    idle, resistance, slope = _rise_line(cell, site, first)
    return first.potential + idle, resistance, slope


@kernel
def balance_surfaces(cell: Cell, electrode: Electrode) -> None:
    layer, reactions = electrode.layer, particles_of(cell, electrode.materials[0]).reactions
    nernst = nernst_factor(cell)
    for k in range(layer.first, layer.end):
        site = cell.sites[k]
        idle, resistance, slope = surface_line(cell, site, reactions[k - layer.first])
        potential = idle + nernst * log(site.concentration_guess)
        slope += nernst * site.inverse_concentration
        if cell.model.electrolyte.nernst_map >= 0:
            remainder, remainder_slope = nernst_remainder(cell, site.concentration_guess)
            potential, slope = potential + remainder, slope + remainder_slope
        set_balance(cell, k, potential, slope, resistance + site.film_resistance)


@kernel
def take_reactions(cell: Cell, electrode: Electrode) -> Single:
    """Divide each volume's current among its reactions. Returns the sum of their errors, in volts."""
    layer, reactions = electrode.layer, particles_of(cell, electrode.materials[0]).reactions
    error = 0.0
    for index in range(layer.end - layer.first):
        site, first = cell.sites[layer.first + index], reactions[index]
        idle, resistance, slope = _rise_line(cell, site, first)
        salt = site.concentration - site.concentration_guess
        rise = idle + resistance * site.current + slope * salt
        site.potential = potential = first.potential + rise
        first.current = site.current - site.lagged_current
        if cell.model.has_branches:
            site.rise = rise
            first.current -= (
                site.branch_current + site.branch_conductance * rise + site.branch_salt_slope * salt
            )
            move = potential - site.potential_guess
            is_near = minimum(potential, site.potential_guess) < _NEAR_PLATING
            error += select(is_near, _PLATING_BEND * move * move, 0.0)
            for m in range(1, electrode.material_count):
                other = particles_of(cell, electrode.materials[m]).reactions[index]
                drive = (site.anchor - other.potential) + rise - other.concentration_slope * salt
                other.current = other.guess + drive / other.resistance
                error += reaction_error(other)
        error += reaction_error(first)
    for m in range(electrode.material_count):
        material = electrode.materials[m]
        for index in range(layer.end - layer.first if material.half_gap >= 0 else 0):
            error += hysteresis_error(particles_of(cell, material).reactions[index])
    return error


@kernel
def improve_reactions(cell: Cell, electrode: Electrode) -> None:
    layer = electrode.layer
    for m in range(electrode.material_count):
        for index in range(layer.end - layer.first):
            reaction = particles_of(cell, electrode.materials[m]).reactions[index]
            last_guess = reaction.guess
            improve_guess(reaction)
            if electrode.materials[m].half_gap >= 0:
                stop_at_reversal(reaction, last_guess)
    for k in range(layer.first, layer.end if cell.model.has_branches else 0):
        site = cell.sites[k]
        site.potential_guess = maximum(
            site.potential, minimum(site.potential_guess, 0.0) - _LARGEST_PLATING_MOVE
        )
