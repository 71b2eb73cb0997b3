"""Irreversible lithium plating wherever the negative electrode falls below 0 V (after Kamal 2018 eq. 28).

    i_pl = min(0, F k c_e [exp((1 − α) Fψ/RT) − exp(−α Fψ/RT)])        dδ_pl/dt = −V_Li i_pl/F

Kamal takes the overpotential against the graphite's own potential, which would plate on every charge. The
metal adds to the SEI's thickness in the film's resistance.
"""

from typing import Annotated, Any

from cellfmu.cell import parameters
from cellfmu.cell.parameters import FARADAY
from cellfmu.cell.physics.aging.report import Report
from cellfmu.cell.physics.work import Cell, step_mean, surface_share
from numba_lanes import (
    Lanes,
    Record,
    Row,
    exp,
    kernel,
    minimum,
    select,
    size_of,
)

REPORTS = (Report("lithium_loss_plating", "1", "The part of lithium_loss that is plated"),)


class Constants(Record):
    exchange_current: float  # over c_e
    transfer_coefficient: float
    thickness_per_charge: float
    resistivity: float  # of one volume's film, per unit thickness


class Metal(Record):
    thickness: Lanes
    current: Lanes  # mean over the last step
    offset: Lanes  # work space: the current as offset + conductance × ψ
    conductance: Lanes


class State(Record):
    lost_lithium: Lanes
    metal: Annotated[Row[Metal], 0]


def describe(cell: parameters.Cell, model: Any, constants: Any) -> int:
    plating, area = cell.plating, model.negative.area
    assert plating is not None
    model.has_branches = True
    constants.exchange_current = FARADAY * plating.rate_constant * area
    constants.transfer_coefficient = plating.transfer_coefficient
    constants.thickness_per_charge = plating.molar_volume / (FARADAY * area)
    constants.resistivity = 1 / (cell.sei.conductivity * area) if cell.sei else 0.0
    return size_of(State, int(model.negative.layer.end))


@kernel
def impose(cell: Cell, plating: Constants, old: State) -> None:
    for k in range(cell.model.negative.layer.end):
        cell.sites[k].film_resistance += old.metal[k].thickness * plating.resistivity


@kernel
def react(cell: Cell, plating: Constants, old: State, new: State) -> None:
    alpha, f = plating.transfer_coefficient, 1.0 / cell.thermal_voltage
    for k in range(cell.model.negative.layer.end):
        site, metal = cell.sites[k], new.metal[k]
        potential = site.potential_guess
        exchange = (
            plating.exchange_current
            * site.concentration_guess
            * surface_share(cell, site)
            * cell.aging_factor
        )
        exchange = select(potential < 0.0, exchange, 0.0)
        anodic, cathodic = exp((1.0 - alpha) * f * potential), exp(-alpha * f * potential)
        metal.conductance = exchange * f * ((1.0 - alpha) * anodic + alpha * cathodic)
        metal.offset = exchange * (anodic - cathodic) - metal.conductance * potential
        site.branch_current += metal.offset
        site.branch_conductance += metal.conductance


@kernel
def advance(cell: Cell, plating: Constants, old: State, new: State, reports: Row[Lanes]) -> None:
    count = cell.model.negative.layer.end
    lost, thickness = old.lost_lithium, 0.0
    for k in range(count):
        site, metal = cell.sites[k], new.metal[k]
        current = minimum(metal.offset + metal.conductance * site.potential, 0.0)
        site.side_current += current
        metal.current = step_mean(cell, current, old.metal[k].current)
        charge = -metal.current * cell.duration
        metal.thickness = old.metal[k].thickness + charge * plating.thickness_per_charge / surface_share(
            cell, site
        )
        lost += charge
        thickness += metal.thickness
    new.lost_lithium = lost
    cell.wear.lost_lithium += lost
    cell.wear.added_resistance += thickness * (plating.resistivity / (count * count))
    reports[0] = lost / cell.old.fresh_lithium
