"""A layer of reaction products between the negative electrode and the separator (Zhao 2018 eq. 21, 23).

dδ_DL/dt = −R_s V_DL a i_sei/2F   at the separator        R = δ_DL/κ_DL
"""

from typing import Any

from cellfmu.cell.description import parameters
from cellfmu.cell.description.parameters import FARADAY
from cellfmu.cell.physics.aging.report import Report
from cellfmu.cell.physics.work import Cell
from numba_lanes import Lanes, Record, Row, kernel, size_of

REPORTS = (
    Report("resistance_growth_deposit", "1", "The part of resistance_growth that the deposit layer causes"),
)


class Constants(Record):
    resistance_per_charge: float


class State(Record):
    resistance: Lanes  # Ω m²


def describe(cell: parameters.Cell, model: Any, constants: Any) -> int:
    deposit, negative = cell.deposit, cell.negative
    assert deposit is not None
    width = negative.thickness / model.negative.layer.end
    thickness_per_charge = negative.particle_radius * deposit.molar_volume / (2 * FARADAY * width)
    constants.resistance_per_charge = thickness_per_charge / deposit.conductivity
    return size_of(State)


@kernel
def impose(cell: Cell, deposit: Constants, old: State) -> None:
    cell.series_resistance += old.resistance


@kernel
def advance(cell: Cell, deposit: Constants, old: State, new: State, reports: Row[Lanes]) -> None:
    model = cell.model
    new.resistance = (
        old.resistance + deposit.resistance_per_charge * cell.sites[model.negative.layer.end - 1].film_charge
    )
    cell.wear.added_resistance += new.resistance
    reports[0] = new.resistance * model.per_fresh_resistance
