"""Irreversible lithium plating wherever the negative electrode falls below 0 V (after Kamal 2018 eq. 28).

    i_pl = min(0, F k c_e [exp((1 − α) Fψ/RT) − exp(−α Fψ/RT)])        dδ_pl/dt = −V_Li i_pl/F

Kamal takes the overpotential against the graphite's own potential, which would plate on every charge. The
metal adds to the SEI's thickness in the film's resistance.
"""

from typing import Annotated, Any

from cellfmu.cell.description import parameters
from cellfmu.cell.description.parameters import FARADAY
from cellfmu.cell.physics.aging.report import Report
from cellfmu.cell.physics.work import Cell, note_progress, step_mean, surface_share
from numba_lanes import (
    Lanes,
    Record,
    Row,
    exp,
    kernel,
    maximum,
    minimum,
    select,
    size_of,
)

REPORTS = (
    Report("lithium_loss_plating", "1", "The part of lithium_loss that is plated"),
    Report("resistance_growth_plating", "1", "The part of resistance_growth that plated lithium causes"),
)

_GAUSS_POINT = 12**-0.5  # widths from the middle of a volume
_LARGEST_CHANGE = 0.2  # of the plating current, in one step
_NEGLIGIBLE_RATE = 2e-4  # C


class Constants(Record):
    exchange_current: float  # over c_e
    transfer_coefficient: float
    thickness_per_charge: float
    resistivity: float  # of one volume's film, per unit thickness
    negligible_current: float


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
    constants.negligible_current = _NEGLIGIBLE_RATE * cell.nominal_capacity_ah / cell.electrode_area
    return size_of(State, model.negative.layer.end)


@kernel
def impose(cell: Cell, plating: Constants, old: State) -> None:
    for k in range(cell.model.negative.layer.end):
        cell.sites[k].film_resistance += old.metal[k].thickness * plating.resistivity


@kernel
def _rate(cell: Cell, alpha: float, potential: Lanes) -> tuple[Lanes, Lanes]:
    """The current over the exchange current, and its slope."""
    f = cell.per_thermal_voltage
    anodic, cathodic = exp((1.0 - alpha) * f * potential), exp(-alpha * f * potential)
    slope = f * ((1.0 - alpha) * anodic + alpha * cathodic)
    return select(potential < 0.0, anodic - cathodic, 0.0), select(potential < 0.0, slope, 0.0)


@kernel
def react(cell: Cell, plating: Constants, old: State, new: State) -> None:
    """The current is so steep in ψ that each volume takes its mean over two Gauss points."""
    alpha, count = plating.transfer_coefficient, cell.model.negative.layer.end
    for k in range(count):
        site, metal = cell.sites[k], new.metal[k]
        left, right = max(k - 1, 0), min(k + 1, count - 1)
        rise = cell.sites[right].potential_guess - cell.sites[left].potential_guess
        spread = rise * (_GAUSS_POINT / max(right - left, 1))
        inner, inner_slope = _rate(cell, alpha, site.potential_guess - spread)
        outer, outer_slope = _rate(cell, alpha, site.potential_guess + spread)
        weight = 0.5 * plating.exchange_current * cell.aging_factor
        weight *= site.concentration_guess * surface_share(cell, site)
        # In the first and the last volume the spread moves with the volume's own potential.
        own = _GAUSS_POINT * (int(right == k) - int(left == k))
        metal.conductance = weight * ((1.0 - own) * inner_slope + (1.0 + own) * outer_slope)
        metal.offset = weight * (inner + outer) - metal.conductance * site.potential_guess
        site.branch_current += metal.offset
        site.branch_conductance += metal.conductance


@kernel
def advance(cell: Cell, plating: Constants, old: State, new: State, reports: Row[Lanes]) -> None:
    count = cell.model.negative.layer.end
    lost, thickness, now, before = old.lost_lithium, 0.0, 0.0, 0.0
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
        now -= current
        before -= old.metal[k].current
    new.lost_lithium = lost
    cell.wear.lost_lithium += lost
    resistance = thickness * (plating.resistivity / (count * count))
    cell.wear.added_resistance += resistance
    # Plating comes and goes within a few millivolts, which the voltage's own step control overlooks.
    allowed = _LARGEST_CHANGE * maximum(now, before) + plating.negligible_current
    note_progress(cell, abs(now - before), allowed)
    reports[0] = lost * cell.per_fresh_lithium
    reports[1] = resistance * cell.model.per_fresh_resistance
