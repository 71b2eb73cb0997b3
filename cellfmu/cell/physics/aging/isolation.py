"""The growing film cuts particles off from the electrode (Zhao 2018 eq. 24):  dε_s/dt = −k_s a dδ/dt."""

from typing import Any

from cellfmu.cell.description import parameters
from cellfmu.cell.description.parameters import FARADAY
from cellfmu.cell.physics.aging.active_material import lose_material
from cellfmu.cell.physics.aging.report import Report
from cellfmu.cell.physics.work import Cell
from numba_lanes import Lanes, Record, Row, as_lanes, kernel, size_of

REPORTS = (
    Report("lithium_loss_isolation", "1", "The part of lithium_loss that is in material isolated by the SEI"),
)


class Constants(Record):
    share_per_charge: float


class State(Record):
    lost_lithium: Lanes


def describe(cell: parameters.Cell, model: Any, constants: Any) -> int:
    assert cell.isolation is not None
    model.changes_area = True
    negative = cell.negative
    solid = (
        sum(each.active_fraction for each in negative.materials)
        * negative.thickness
        / model.negative.layer.end
    )
    if cell.sei is not None:
        constants.share_per_charge = (
            cell.isolation.coefficient * cell.sei.molar_volume / (2 * FARADAY * solid)
        )
    return size_of(State)


@kernel
def advance(cell: Cell, isolation: Constants, old: State, new: State, reports: Row[Lanes]) -> None:
    negative, lost = cell.model.negative, old.lost_lithium
    for k in range(negative.layer.end):
        share = isolation.share_per_charge * as_lanes(cell.sites[k].film_charge)
        lost += lose_material(cell, negative, k, share)
    new.lost_lithium = lost
    cell.wear.lost_lithium += lost
    reports[0] = lost * cell.per_fresh_lithium
