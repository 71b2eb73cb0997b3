"""Tension at the particles' surface breaks material off and drives cracks (Ai 2020, O'Kane 2022).

    dε_s/dt = −β(T) (σ_h/σ_c)^m      dl/dt = k(T) (b σ_t √(π l))^p/3600 s      crack area/surface = 2 l w ρ

The second is Paris' law, with a cycle taken as an hour. In the negative electrode the SEI grows in the cracks
by its own law, steady and of first order. New crack area thins that film, so it grows faster there.
"""

import math
from typing import Annotated, Any

from cellfmu.cell.description import parameters
from cellfmu.cell.description.parameters import FARADAY, GAS_CONSTANT
from cellfmu.cell.physics.aging.breakage import bind_in_fresh_film
from cellfmu.cell.physics.aging.particle_stress import HYDROSTATIC, depletions, power, stress_per_depletion
from cellfmu.cell.physics.aging.report import Report
from cellfmu.cell.physics.constants import Electrode
from cellfmu.cell.physics.work import Cell, arrhenius, note_progress
from numba_lanes import Lanes, Record, Row, all_lanes, as_lanes, kernel, maximum, minimum, single, size_of

REPORTS = (
    Report("particle_stress_negative", "Pa", "Mean tangential stress at the negative particles' surface"),
    Report("particle_stress_positive", "Pa", "Mean tangential stress at the positive particles' surface"),
    Report("crack_area_negative", "1", "Area that cracks have opened, over the negative particles' surface"),
    Report("crack_area_positive", "1", "Area that cracks have opened, over the positive particles' surface"),
)

_CYCLE = 3600.0  # s
_HARMLESS = 1e3  # Pa
_LARGEST_GROWTH = 0.02  # of a crack's length, or of its film, in one step


class Side(Record):
    stress_per_depletion: float
    inverse_critical_stress: float  # for the tangential stress
    loss_rate: float  # of the electrode's fresh material
    loss_exponent: float
    crack_rate: float
    activation: float  # of both rates
    longest_crack: float


class Constants(Record):
    negative: Side
    positive: Side
    paris_exponent: float
    intensity_squared: float  # π b²
    initial_length: float
    area_per_length: float
    initial_film: float  # thickness; 0 without an SEI
    solvent_concentration: float
    film_per_mole: float  # of lithium


class Crack(Record):
    length: Lanes
    film: Lanes  # its volume over the particles' surface


class State(Record):
    cracks: Annotated[Row[Crack], 0]


def describe(cell: parameters.Cell, model: Any, constants: Any) -> int:
    fatigue = cell.fatigue
    assert fatigue is not None
    model.changes_area = model.has_breakage = True
    for name in ("negative", "positive"):
        electrode, side = getattr(cell, name), getattr(constants, name)
        own = {key.removeprefix(f"{name}_"): value for key, value in vars(fatigue).items()}
        swelling = own["molar_volume"] * electrode.maximum_concentration
        side.stress_per_depletion = stress_per_depletion(
            own["youngs_modulus"], own["poisson_ratio"], swelling
        )
        side.inverse_critical_stress = HYDROSTATIC / own["critical_stress"]
        share = electrode.charge_density_of(electrode) / electrode.charge_density
        side.loss_rate = own["loss_rate"] * share / electrode.active_fraction
        side.loss_exponent, side.activation = own["loss_exponent"], own["activation_energy"] / GAS_CONSTANT
        side.crack_rate, side.longest_crack = own["crack_rate"] / _CYCLE, electrode.particle_radius
    constants.paris_exponent = fatigue.paris_exponent
    constants.intensity_squared = math.pi * fatigue.geometry_factor**2
    constants.initial_length = fatigue.initial_crack_length
    constants.area_per_length = 2 * fatigue.crack_width * fatigue.crack_density
    if cell.sei is not None:
        model.has_cracks = True
        constants.initial_film = cell.sei.initial_thickness
        constants.solvent_concentration = cell.sei.solvent_concentration
        constants.film_per_mole = cell.sei.molar_volume / 2
    return size_of(State, model.volumes)


@kernel
def start(cell: Cell, fatigue: Constants, new: State) -> None:
    for k in range(cell.model.volumes):
        new.cracks[k].length = fatigue.initial_length
        new.cracks[k].film = fatigue.initial_film * fatigue.area_per_length * fatigue.initial_length


@kernel
def _strain(
    cell: Cell, fatigue: Constants, side: Side, electrode: Electrode, new: State
) -> tuple[Lanes, Lanes]:
    """Returns the electrode's mean stress at the step's end, and the area of its new cracks."""
    layer, time = electrode.layer, cell.duration * cell.aging_factor * arrhenius(cell, side.activation)
    depletion, length = 0.0, 0.0
    for k in range(layer.first, layer.end):
        crack = new.cracks[k]
        middle, end = depletions(cell, electrode.materials[0], k - layer.first)
        tension = maximum(side.stress_per_depletion * middle, 0.0)
        if not all_lanes(tension < _HARMLESS):
            overload = tension * side.inverse_critical_stress
            cell.sites[k].broken += single(side.loss_rate * time * power(overload, side.loss_exponent))
            intensity_squared = fatigue.intensity_squared * tension * tension * single(crack.length)
            growth = side.crack_rate * time * power(intensity_squared, 0.5 * fatigue.paris_exponent)
            growth = minimum(growth, maximum(side.longest_crack - crack.length, 0.0))
            note_progress(cell, growth, _LARGEST_GROWTH * crack.length)
            crack.length += growth
        depletion += end
        length += crack.length - fatigue.initial_length
    stress = as_lanes(side.stress_per_depletion * layer.share * depletion)
    return stress, fatigue.area_per_length * layer.share * length


@kernel
def _grow_film(cell: Cell, fatigue: Constants, k: int, crack: Crack) -> None:
    site, area, film = cell.sites[k], single(fatigue.area_per_length * crack.length), single(crack.film)
    hindrance = site.solvent_barrier + site.solvent_slowness * (film / area)
    uptake = single(cell.aging_factor) * fatigue.solvent_concentration * area / hindrance
    growth = uptake * (cell.duration * fatigue.film_per_mole)
    crack.film += growth
    note_progress(cell, growth, _LARGEST_GROWTH * film)
    bind_in_fresh_film(cell, k, as_lanes((FARADAY * cell.model.negative.area) * site.surface * uptake))


@kernel
def advance(cell: Cell, fatigue: Constants, old: State, new: State, reports: Row[Lanes]) -> None:
    model = cell.model
    for k in range(model.volumes):
        new.cracks[k].length, new.cracks[k].film = old.cracks[k].length, old.cracks[k].film
    reports[0], reports[2] = _strain(cell, fatigue, fatigue.negative, model.negative, new)
    reports[1], reports[3] = _strain(cell, fatigue, fatigue.positive, model.positive, new)
    for k in range(model.negative.layer.end if model.has_cracks else 0):
        _grow_film(cell, fatigue, k, new.cracks[k])
