"""Growth of the solid-electrolyte interphase in each volume of the negative electrode.

    i_sei = −F k' c_i                   Liu 2014 eq. 13        k' = k exp(−α F (ψ − U_sei)/RT)
    i_sei = −F k' sqrt(c_surf c_i)      Zhao 2018 eq. 7-9      dδ/dt = −V_sei i_sei/2F

The solvent at the graphite is c_i = c_out + (δ/D) i_sei/F with the film in its steady state, or as
`solvent.py` finds it.
"""

from typing import Annotated, Any

from cellfmu.cell import parameters
from cellfmu.cell.parameters import FARADAY, GAS_CONSTANT
from cellfmu.cell.physics.aging.report import Report
from cellfmu.cell.physics.aging.solvent import FILM_CELLS, FilmStep, Node, take_solvent, transient_supply
from cellfmu.cell.physics.work import Cell, arrhenius, particles_of, step_mean, surface_share
from numba_lanes import (
    Lanes,
    Record,
    Row,
    as_lanes,
    clamp,
    exp,
    kernel,
    maximum,
    record_at,
    size_of,
    sqrt,
)

REPORTS = (
    Report("sei_thickness", "m", "Mean thickness of the SEI film"),
    Report("lithium_loss_sei", "1", "The part of lithium_loss that is bound in the SEI"),
    Report("resistance_growth_sei", "1", "The part of resistance_growth that the SEI film causes"),
)

SOLVENT_POTENTIAL = 0.4  # V; sets the reaction's heat
_LARGEST_GROWTH = 0.02  # of the thickness, in one step


class Constants(Record):
    rate_constant: float
    rate_activation: float
    transfer_coefficient: float
    potential: float
    half_order: bool
    transient: bool
    maximum_concentration: float  # of lithium in the particles
    solvent_concentration: float
    solvent_diffusivity: float
    diffusion_activation: float
    initial_thickness: float
    volume_per_mole: float  # of solvent reduced: V_sei/2
    resistivity: float
    solvent_offset: int  # in the state
    solvent_size: int


class Film(Record):
    thickness: Lanes
    current: Lanes  # per m² of plate, mean over the last step


class State(Record):
    """A transient film's solvent follows."""

    lost_lithium: Lanes
    films: Annotated[Row[Film], 0]


class Solvent(Record):
    nodes: Annotated[Row[Node], FILM_CELLS]


def describe(cell: parameters.Cell, model: Any, constants: Any) -> int:
    sei, count = cell.sei, model.negative.layer.end
    assert sei is not None
    constants.rate_constant = sei.rate_constant
    constants.rate_activation = sei.rate_activation_energy / GAS_CONSTANT
    constants.transfer_coefficient = sei.transfer_coefficient
    constants.potential = sei.potential
    constants.half_order, constants.transient = sei.half_order, sei.transient
    constants.maximum_concentration = cell.negative.maximum_concentration
    constants.solvent_concentration = sei.solvent_concentration
    constants.solvent_diffusivity = sei.solvent_diffusivity
    constants.diffusion_activation = sei.diffusivity_activation_energy / GAS_CONSTANT
    constants.initial_thickness = sei.initial_thickness
    constants.volume_per_mole = sei.molar_volume / 2
    constants.resistivity = 1 / sei.conductivity
    constants.solvent_offset, constants.solvent_size = size_of(State, count), size_of(Solvent)
    return size_of(State, count) + sei.transient * count * size_of(Solvent)


@kernel
def _solvent(sei: Constants, state: State, k: int) -> Row[Node]:
    return record_at(Solvent, state, sei.solvent_offset + k * sei.solvent_size).nodes


@kernel
def start(cell: Cell, sei: Constants, new: State) -> None:
    """A cell that starts aged has the film that would hold its lost lithium."""
    negative = cell.model.negative
    new.lost_lithium, cell.new.lost_at_start = cell.new.lost_at_start, 0.0
    grown = new.lost_lithium * (sei.volume_per_mole / (FARADAY * negative.area * negative.layer.end))
    for k in range(negative.layer.end):
        new.films[k].thickness = sei.initial_thickness + grown
        for j in range(FILM_CELLS if sei.transient else 0):
            _solvent(sei, new, k)[j].concentration = sei.solvent_concentration


@kernel
def impose(cell: Cell, sei: Constants, old: State) -> None:
    """The side current is so small that the step is solved with the last one."""
    resistivity = sei.resistivity / cell.model.negative.area
    for k in range(cell.model.negative.layer.end):
        cell.sites[k].film_resistance += old.films[k].thickness * resistivity
        cell.sites[k].side_current += old.films[k].current


@kernel
def _uptake(cell: Cell, sei: Constants, k: int, supply: Lanes, hindrance: Lanes) -> Lanes:
    """Moles per m² and second, where the solvent at the graphite is `supply` − `hindrance` × that."""
    steepness = sei.transfer_coefficient * cell.per_thermal_voltage
    barrier = exp(steepness * (cell.sites[k].potential - sei.potential) + sei.rate_activation * cell.coldness)
    rate = sei.rate_constant * cell.solvent_rate_factor
    if not sei.half_order:
        return supply * rate / (barrier + hindrance * rate)
    reaction = particles_of(cell, cell.model.negative.materials[0]).reactions[k]
    surface = clamp(reaction.free_surface + reaction.surface_gain * reaction.current, 0.0, 1.0)
    rate *= sqrt(surface * sei.maximum_concentration)
    held_back = hindrance * rate
    return (
        2.0
        * supply
        * rate
        / (held_back + sqrt(held_back * held_back + 4.0 * barrier * barrier * supply + 1e-300))
    )


@kernel
def advance(cell: Cell, sei: Constants, old: State, new: State, reports: Row[Lanes]) -> None:
    negative, wear = cell.model.negative, cell.wear
    count = negative.layer.end
    slowness = arrhenius(cell, -sei.diffusion_activation) / (
        sei.solvent_diffusivity * cell.solvent_diffusivity_factor
    )
    fresh_growth = -cell.duration * sei.volume_per_mole / (FARADAY * negative.area)  # per unit current
    duration = maximum(cell.duration * cell.aging_factor, 1e-20)
    total_current, total_grown, total_growth = 0.0, 0.0, 0.0
    for k in range(count):
        site, film = cell.sites[k], old.films[k]
        growth_per_current = fresh_growth / site.surface if cell.model.changes_area else fresh_growth
        step = FilmStep(film.thickness, growth_per_current * film.current, duration)
        supply, hindrance = as_lanes(sei.solvent_concentration), (step.thickness + step.growth) * slowness
        before, after = _solvent(sei, old, k), _solvent(sei, new, k)
        if sei.transient:
            supply, hindrance = transient_supply(
                before, after, step, cell.memory, sei.solvent_concentration, 1.0 / slowness
            )
        uptake = _uptake(cell, sei, k, maximum(supply, 0.0), hindrance)
        if sei.transient:
            take_solvent(before, after, step, uptake)
        current = -(FARADAY * negative.area) * surface_share(cell, site) * cell.aging_factor * uptake
        site.side_current += current
        new.films[k].current = mean_current = step_mean(cell, current, film.current)
        new.films[k].thickness = film.thickness + growth_per_current * mean_current
        site.film_charge = -mean_current * cell.duration
        total_current += mean_current
        total_grown += new.films[k].thickness - sei.initial_thickness
        total_growth += growth_per_current * mean_current

    thickness = sei.initial_thickness + total_grown * (1.0 / count)
    resistance = total_grown * (sei.resistivity / (negative.area * count * count))
    cell.film_charge = -total_current * cell.duration
    new.lost_lithium = old.lost_lithium + cell.film_charge
    cell.side_power += total_current * SOLVENT_POTENTIAL
    wear.lost_lithium += new.lost_lithium
    wear.added_resistance += resistance
    wear.progress = maximum(wear.progress, total_growth / (_LARGEST_GROWTH * count * thickness))
    reports[0], reports[1] = thickness, new.lost_lithium / cell.old.fresh_lithium
    reports[2] = resistance * cell.model.per_fresh_resistance
