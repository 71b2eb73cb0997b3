"""Silicon in the negative electrode triples its volume as it fills, and wears out long before the graphite.

With L the share of it that is lost and x how full it is:

    dL = (1 − L)ⁿ loss max(dx, 0) + β (σ_h/σ_c)^m dt/ε_s
    d(lithium bound) = (1 − L) film_loss max(dx, 0) × its capacity

An n above 1 lets the weakest particles go first. In a blend, x and σ are those of the silicon's own
particles, and the second term is O'Kane 2022's. An electrode that is one material has no such particles. Its
silicon empties last, so with the surface's θ, x = 1 − max(1 − θ/θ_s, 0)². The lost capacity is taken from the
whole electrode, whose curve keeps its shape.
"""

from typing import Any

from cellfmu.cell.description import parameters
from cellfmu.cell.physics.aging.breakage import bind_in_fresh_film
from cellfmu.cell.physics.aging.particle_stress import (
    HYDROSTATIC,
    depletions,
    power,
    stress_per_depletion,
    surface_at_end,
)
from cellfmu.cell.physics.aging.report import Report
from cellfmu.cell.physics.state import mean_stoichiometry, particle_of
from cellfmu.cell.physics.work import Cell, note_progress
from numba_lanes import Lanes, Record, Row, all_lanes, as_lanes, kernel, maximum, minimum, single, size_of

REPORTS = (Report("material_loss_silicon", "1", "Share of the negative electrode's silicon that is lost"),)

_DENSEST_CARBON = 1e5  # mol/m³ of lithium; graphite holds a third of this, and silicon three times as much
_LARGEST_LOSS = 0.01  # in one step
_LARGEST_DRAIN = 0.25  # of the electrode's lithium in one step, however accelerated


class Constants(Record):
    material: int  # 0 where the electrode is one material
    share: float
    inverse_stoichiometry: float
    loss: float
    order: float
    film_charge: float  # in the first filling
    overload_per_depletion: float
    loss_rate: float
    loss_exponent: float


class State(Record):
    loss: Lanes
    lithiation: Lanes  # x


def describe(cell: parameters.Cell, model: Any, constants: Any) -> int:
    silicon, negative = cell.silicon, cell.negative
    assert silicon is not None
    model.changes_area = model.has_breakage = True
    constants.share, constants.inverse_stoichiometry = silicon.share, 1 / silicon.stoichiometry
    for index, material in enumerate(negative.blend, start=1):
        if material.maximum_concentration > _DENSEST_CARBON:
            constants.material = index
            constants.share = negative.charge_density_of(material) / negative.charge_density
            swelling = silicon.molar_volume * material.maximum_concentration
            stress = stress_per_depletion(silicon.youngs_modulus, silicon.poisson_ratio, swelling)
            constants.overload_per_depletion = HYDROSTATIC * stress / silicon.critical_stress
            constants.loss_rate = silicon.loss_rate / material.active_fraction
    constants.loss, constants.loss_exponent = silicon.loss, silicon.loss_exponent
    constants.order = silicon.order
    constants.film_charge = silicon.film_loss * constants.share * negative.charge_density
    return size_of(State)


@kernel
def _lithiation(silicon: Constants, surface: Lanes) -> Lanes:
    if silicon.material > 0:
        return surface
    room = maximum(1.0 - surface * silicon.inverse_stoichiometry, 0.0)
    return 1.0 - room * room


@kernel
def start(cell: Cell, silicon: Constants, new: State) -> None:
    material = cell.model.negative.materials[silicon.material]
    new.lithiation = _lithiation(silicon, particle_of(cell.new, material, 0).mean)


@kernel
def advance(cell: Cell, silicon: Constants, old: State, new: State, reports: Row[Lanes]) -> None:
    negative = cell.model.negative
    layer, material = negative.layer, negative.materials[silicon.material]
    surface, overload = as_lanes(0.0), as_lanes(0.0)
    for k in range(layer.end):
        surface += surface_at_end(cell, material, k)
        if silicon.material > 0:
            depletion, _ = depletions(cell, material, k)
            overload += power(maximum(silicon.overload_per_depletion * depletion, 0.0), silicon.loss_exponent)
    new.lithiation = _lithiation(silicon, surface * layer.share)
    filling = maximum(new.lithiation - old.lithiation, 0.0)
    wear = silicon.loss_rate * layer.share * cell.duration * overload
    if not all_lanes(filling == 0.0):
        wear += silicon.loss * filling * power(1.0 - old.loss, silicon.order)
    lost = minimum(wear * cell.aging_factor, 1.0 - old.loss)
    new.loss = reports[0] = old.loss + lost
    note_progress(cell, lost, as_lanes(_LARGEST_LOSS))
    most = (_LARGEST_DRAIN * negative.charge) * maximum(mean_stoichiometry(cell.old, negative), 0.0)
    bound = silicon.film_charge * (1.0 - old.loss) * filling * cell.aging_factor
    current = minimum(bound, most) * (layer.share / cell.duration)
    for k in range(layer.end):
        cell.sites[k].broken += single(silicon.share * lost)
        bind_in_fresh_film(cell, k, current)
