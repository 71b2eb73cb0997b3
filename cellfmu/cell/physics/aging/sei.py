"""Growth of the solid-electrolyte interphase in each volume of the negative electrode.

    i_sei = −F k' c_i                   Liu 2014 eq. 13        k' = k exp(−α F (ψ − U_sei)/RT)
    i_sei = −F k' sqrt(c_surf c_i)      Zhao 2018 eq. 7-9      dδ/dt = −V_sei i_sei/2F     Liu 2014 eq. 17

The solvent at the graphite is c_i = c_out + (δ/D) i_sei/F with the film in its steady state, or as
`solvent.py` finds it. Where electrons or lithium atoms cross the film, the potential drives that too:
D ← D exp(−β F (ψ − U_sei)/RT), which with β = 1 is the interstitial diffusion of Single 2018.
"""

from typing import Annotated, Any

from cellfmu.cell.description import parameters
from cellfmu.cell.description.parameters import FARADAY, GAS_CONSTANT
from cellfmu.cell.physics.aging.report import Report
from cellfmu.cell.physics.aging.solvent import FILM_CELLS, FilmStep, Node, take_solvent, transient_supply
from cellfmu.cell.physics.work import Cell, arrhenius, note_progress, particles_of, step_mean, surface_share
from numba_lanes import (
    Lanes,
    Record,
    Row,
    Single,
    as_lanes,
    clamp,
    exp,
    kernel,
    maximum,
    minimum,
    record_at,
    single,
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
_SLOWEST = 1e36  # s/m or s/m²; it stops the reaction, and still fits a single


class Constants(Record):
    rate_constant: float
    rate_activation: float
    transfer_coefficient: float
    transport_coefficient: float
    potential: float
    half_order: bool
    transient: bool
    maximum_concentration: float  # of lithium in the particles
    solvent_concentration: float
    solvent_slowness: float  # one over its diffusivity
    diffusion_activation: float
    initial_thickness: float
    thickness_per_charge: float  # of one volume, for its fresh area
    resistance_per_thickness: float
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
    constants.transport_coefficient = sei.transport_coefficient
    constants.potential = sei.potential
    constants.half_order, constants.transient = sei.half_order, sei.transient
    constants.maximum_concentration = cell.negative.maximum_concentration
    constants.solvent_concentration = sei.solvent_concentration
    constants.solvent_slowness = 1 / sei.solvent_diffusivity
    constants.diffusion_activation = sei.diffusivity_activation_energy / GAS_CONSTANT
    constants.initial_thickness = sei.initial_thickness
    constants.thickness_per_charge = sei.molar_volume / (2 * FARADAY * model.negative.area)
    constants.resistance_per_thickness = 1 / (sei.conductivity * model.negative.area)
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
    grown = new.lost_lithium * (sei.thickness_per_charge * negative.layer.share)
    for k in range(negative.layer.end):
        new.films[k].thickness = sei.initial_thickness + grown
        for j in range(FILM_CELLS if sei.transient else 0):
            _solvent(sei, new, k)[j].concentration = sei.solvent_concentration


@kernel
def impose(cell: Cell, sei: Constants, old: State) -> None:
    """The side current is so small that the step is solved with the last one."""
    for k in range(cell.model.negative.layer.end):
        cell.sites[k].film_resistance += single(old.films[k].thickness * sei.resistance_per_thickness)
        cell.sites[k].lagged_current += single(old.films[k].current)


@kernel
def _barrier(cell: Cell, sei: Constants, k: int) -> Single:
    """k/k'"""
    drive = sei.transfer_coefficient * cell.per_thermal_voltage * (cell.sites[k].potential - sei.potential)
    return exp(drive + sei.rate_activation * cell.coldness)


@kernel
def _slowness(cell: Cell, sei: Constants, k: int, undriven: Single) -> Single:
    """One over the solvent's diffusivity."""
    if sei.transport_coefficient == 0.0:
        return undriven
    drive = sei.transport_coefficient * cell.per_thermal_voltage * (cell.sites[k].potential - sei.potential)
    return minimum(undriven * exp(drive), _SLOWEST)


@kernel
def _half_order_uptake(cell: Cell, sei: Constants, k: int, supply: Lanes, hindrance: Lanes) -> Lanes:
    """The positive root of u = k' sqrt(c_surf (supply − hindrance u))."""
    reaction = particles_of(cell, cell.model.negative.materials[0]).reactions[k]
    surface = clamp(reaction.free_surface + reaction.surface_gain * reaction.current, 0.0, 1.0)
    rate = sei.rate_constant * cell.solvent_rate_factor * sqrt(surface * sei.maximum_concentration)
    barrier, held_back = as_lanes(_barrier(cell, sei, k)), hindrance * rate
    cell.sites[k].solvent_barrier = minimum(barrier * sqrt(sei.solvent_concentration) / rate, _SLOWEST)
    return (
        2.0
        * supply
        * rate
        / (held_back + sqrt(held_back * held_back + 4.0 * barrier * barrier * supply + 1e-300))
    )


@kernel
def _general_uptake(cell: Cell, sei: Constants, old: State, new: State, k: int, growth: Lanes) -> Lanes:
    """Moles per m² and second. The solvent at the graphite is `supply` − `hindrance` × that."""
    site, before, after = cell.sites[k], _solvent(sei, old, k), _solvent(sei, new, k)
    step = FilmStep(old.films[k].thickness, growth, maximum(cell.duration * cell.aging_factor, 1e-20))
    slowness = as_lanes(site.solvent_slowness)
    supply, hindrance = as_lanes(sei.solvent_concentration), (step.thickness + growth) * slowness
    if sei.transient:
        supply, hindrance = transient_supply(
            before, after, step, cell.memory, sei.solvent_concentration, slowness
        )
    supply = maximum(supply, 0.0)
    if sei.half_order:
        uptake = _half_order_uptake(cell, sei, k, supply, hindrance)
    else:
        uptake = supply / (site.solvent_barrier + hindrance)
    if sei.transient:
        take_solvent(before, after, step, uptake)
    return uptake


@kernel
def _find_hindrances(cell: Cell, sei: Constants) -> None:
    per_rate = single(minimum(1.0 / (sei.rate_constant * cell.solvent_rate_factor), _SLOWEST))
    undriven = sei.solvent_slowness * cell.solvent_slowness_factor
    undriven *= arrhenius(cell, -sei.diffusion_activation)
    for k in range(cell.model.negative.layer.end):
        cell.sites[k].solvent_barrier = minimum(_barrier(cell, sei, k) * per_rate, _SLOWEST)
        cell.sites[k].solvent_slowness = _slowness(cell, sei, k, single(minimum(undriven, _SLOWEST)))


@kernel
def advance(cell: Cell, sei: Constants, old: State, new: State, reports: Row[Lanes]) -> None:
    negative, wear = cell.model.negative, cell.wear
    share, current_per_uptake = negative.layer.share, single(-FARADAY * negative.area * cell.aging_factor)
    fresh_growth = single(-cell.duration * sei.thickness_per_charge)  # per unit current
    _find_hindrances(cell, sei)
    total_current, total_grown, total_growth = 0.0, 0.0, 0.0
    for k in range(negative.layer.end):
        site, film = cell.sites[k], old.films[k]
        growth_per_current = fresh_growth * site.inverse_surface if cell.model.changes_area else fresh_growth
        expected = growth_per_current * single(film.current)
        if sei.transient or sei.half_order:
            uptake = single(_general_uptake(cell, sei, old, new, k, as_lanes(expected)))
        else:  # the reaction and the steady film in series
            hindrance = (single(film.thickness) + expected) * site.solvent_slowness
            uptake = sei.solvent_concentration / (site.solvent_barrier + hindrance)
        current = as_lanes(current_per_uptake * surface_share(cell, site) * uptake)
        site.side_current += current
        new.films[k].current = mean_current = step_mean(cell, current, film.current)
        growth = growth_per_current * mean_current
        new.films[k].thickness = thickness = film.thickness + growth
        site.film_charge = single(mean_current) * -cell.duration
        total_current += mean_current
        total_grown += thickness - sei.initial_thickness
        total_growth += growth

    thickness = sei.initial_thickness + total_grown * share
    resistance = total_grown * (sei.resistance_per_thickness * share * share)
    cell.film_charge = -total_current * cell.duration
    new.lost_lithium = old.lost_lithium + cell.film_charge
    cell.solid_growth += cell.film_charge * (sei.thickness_per_charge * negative.area)
    cell.side_power += total_current * SOLVENT_POTENTIAL
    wear.lost_lithium += new.lost_lithium
    wear.added_resistance += resistance
    note_progress(cell, total_growth * share, _LARGEST_GROWTH * thickness)
    reports[0], reports[1] = thickness, new.lost_lithium * cell.per_fresh_lithium
    reports[2] = resistance * cell.model.per_fresh_resistance
