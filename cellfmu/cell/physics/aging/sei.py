"""Growth of the solid-electrolyte interphase in each volume of the negative electrode.

Solvent crosses the film and is reduced beneath it (Liu 2014 eq. 13, 18-20). With the film in its steady state
the two resistances add:

    i_sei = −F c/(1/k' + δ/D)        k' = k exp(−α F (ψ − U_sei)/RT)        dδ/dt = −V_sei i_sei/2F
"""

from typing import Annotated, Any

from cellfmu.cell import parameters
from cellfmu.cell.parameters import FARADAY, GAS_CONSTANT
from cellfmu.cell.physics.aging.report import Report
from cellfmu.cell.physics.work import Cell, arrhenius, step_mean
from numba_lanes import Lanes, Record, Row, exp, kernel, maximum

REPORTS = (
    Report("sei_thickness", "m", "Mean thickness of the SEI film"),
    Report("lithium_loss_sei", "1", "Share of the initial lithium that is bound in the SEI"),
)

_SOLVENT_POTENTIAL = 0.4  # V; sets the reaction's heat
_LARGEST_GROWTH = 0.02  # of the thickness, in one step


class Constants(Record):
    rate_constant: float
    rate_activation: float
    transfer_coefficient: float
    potential: float
    solvent_charge: float  # F c
    solvent_diffusivity: float
    diffusion_activation: float
    initial_thickness: float
    volume_per_charge: float  # V_sei/2F
    resistivity: float


class Film(Record):
    thickness: Lanes
    current: Lanes  # per m² of plate, mean over the last step


class State(Record):
    lost_lithium: Lanes
    films: Annotated[Row[Film], 0]


def describe(cell: parameters.Cell, constants: Any, negative_volumes: int) -> int:
    sei = cell.sei
    assert sei is not None
    constants.rate_constant = sei.rate_constant
    constants.rate_activation = sei.rate_activation_energy / GAS_CONSTANT
    constants.transfer_coefficient = sei.transfer_coefficient
    constants.potential = sei.potential
    constants.solvent_charge = FARADAY * sei.solvent_concentration
    constants.solvent_diffusivity = sei.solvent_diffusivity
    constants.diffusion_activation = sei.diffusivity_activation_energy / GAS_CONSTANT
    constants.initial_thickness = sei.initial_thickness
    constants.volume_per_charge = sei.molar_volume / (2 * FARADAY)
    constants.resistivity = 1 / sei.conductivity
    return negative_volumes


@kernel
def start(cell: Cell, sei: Constants, new: State) -> None:
    for k in range(cell.model.negative.layer.end):
        new.films[k].thickness = sei.initial_thickness


@kernel
def impose(cell: Cell, sei: Constants, old: State) -> None:
    """The side current is so small that the step is solved with the last one."""
    resistivity = sei.resistivity / cell.model.negative.material.area
    for k in range(cell.model.negative.layer.end):
        cell.sites[k].film_resistance += old.films[k].thickness * resistivity
        cell.sites[k].side_current += old.films[k].current


@kernel
def advance(cell: Cell, sei: Constants, old: State, new: State, reports: Row[Lanes]) -> None:
    negative = cell.model.negative
    area, count = negative.material.area, negative.layer.end
    steepness = sei.transfer_coefficient / cell.thermal_voltage
    film_resistivity = arrhenius(cell, -sei.diffusion_activation) * (1.0 / sei.solvent_diffusivity)
    per_rate_constant = 1.0 / sei.rate_constant
    growth_per_current = -cell.duration * sei.volume_per_charge / area
    total_current, total_thickness = 0.0, 0.0
    for k in range(count):
        site, film = cell.sites[k], old.films[k]
        thickness = film.thickness + growth_per_current * film.current
        barrier = exp(steepness * (site.potential - sei.potential) + sei.rate_activation * cell.coldness)
        current = (
            -(area * sei.solvent_charge)
            * cell.aging_factor
            / (barrier * per_rate_constant + thickness * film_resistivity)
        )
        site.side_current += current - film.current
        new.films[k].current = mean_current = step_mean(cell, current, film.current)
        new.films[k].thickness = film.thickness + growth_per_current * mean_current
        total_current += mean_current
        total_thickness += new.films[k].thickness

    wear, thickness = cell.wear, total_thickness * (1.0 / count)
    new.lost_lithium = old.lost_lithium - total_current * cell.duration
    cell.side_power += total_current * _SOLVENT_POTENTIAL
    wear.lost_lithium += new.lost_lithium
    reports[0], reports[1] = thickness, new.lost_lithium / cell.old.fresh_lithium
    wear.added_resistance += (thickness - sei.initial_thickness) * (sei.resistivity / (area * count))
    growth = growth_per_current * total_current / maximum(total_thickness, 1e-10)
    wear.progress = maximum(wear.progress, growth * (1 / _LARGEST_GROWTH))
