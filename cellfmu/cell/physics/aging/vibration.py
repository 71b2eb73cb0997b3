"""Vibration damage: a series resistance that grows and takes no lithium.

Kamal 2018 eq. 39 holds no time, so it is read as a rate:  dR/dt = R_fresh k_v × amplitude × frequency².
"""

from typing import Any

from cellfmu.cell.description import parameters
from cellfmu.cell.physics.aging.report import Report
from cellfmu.cell.physics.work import Cell, note_progress
from numba_lanes import Lanes, Record, Row, kernel, size_of

REPORTS = (Report("resistance_growth_vibration", "1", "The part of resistance_growth that vibration caused"),)

_LARGEST_GROWTH = 0.01  # of the resistance, in one step


class Constants(Record):
    damage_coefficient: float


class State(Record):
    resistance: Lanes  # Ω m²


def describe(cell: parameters.Cell, model: Any, constants: Any) -> int:
    assert cell.vibration is not None
    constants.damage_coefficient = cell.vibration.damage_coefficient
    return size_of(State)


@kernel
def impose(cell: Cell, vibration: Constants, old: State) -> None:
    cell.series_resistance += old.resistance


@kernel
def advance(cell: Cell, vibration: Constants, old: State, new: State, reports: Row[Lanes]) -> None:
    damage = vibration.damage_coefficient * cell.vibration * cell.duration * cell.aging_factor
    new.resistance = old.resistance + damage * (1.0 / cell.model.per_fresh_resistance)
    reports[0] = new.resistance * cell.model.per_fresh_resistance
    cell.wear.added_resistance += new.resistance
    note_progress(cell, damage, _LARGEST_GROWTH * (1.0 + reports[0]))
