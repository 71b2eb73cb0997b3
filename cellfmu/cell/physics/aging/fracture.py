"""Cycling cracks new surface open and isolates old surface (Kamal 2018 eq. 33-36).

    dN/dt = |I|/(2 Q_nominal)        reacting area = fresh area × max(0.01, 1 + (k_f − k_iso) N)

No material is lost, so neither is lithium.
"""

from typing import Any

from cellfmu.cell.description import parameters
from cellfmu.cell.physics.aging.report import Report
from cellfmu.cell.physics.work import Cell
from numba_lanes import Lanes, Record, Row, kernel, maximum, size_of

REPORTS = (
    Report(
        "area_loss_negative",
        "1",
        "Share of the negative particles' surface isolated by cycling, less that cracked open",
    ),
    Report(
        "area_loss_positive",
        "1",
        "Share of the positive particles' surface isolated by cycling, less that cracked open",
    ),
)

_LEAST_AREA = 0.01


class Constants(Record):
    negative_gain: float  # per cycle
    positive_gain: float


class State(Record):
    cycles: Lanes


def describe(cell: parameters.Cell, model: Any, constants: Any) -> int:
    fracture = cell.fracture
    assert fracture is not None
    model.changes_area = True
    constants.negative_gain = fracture.negative_fracture - fracture.negative_isolation
    constants.positive_gain = fracture.positive_fracture - fracture.positive_isolation
    return size_of(State)


@kernel
def area_factor(gain: float, cycles: Lanes) -> Lanes:
    return maximum(1.0 + gain * cycles, _LEAST_AREA)


@kernel
def impose(cell: Cell, fracture: Constants, old: State) -> None:
    cell.negative.area *= area_factor(fracture.negative_gain, old.cycles)
    cell.positive.area *= area_factor(fracture.positive_gain, old.cycles)


@kernel
def advance(cell: Cell, fracture: Constants, old: State, new: State, reports: Row[Lanes]) -> None:
    cycles = (
        abs(cell.new.mean_current) * cell.aging_factor * (0.5 * cell.duration / cell.model.nominal_charge)
    )
    new.cycles = old.cycles + cycles
    reports[0] = 1.0 - area_factor(fracture.negative_gain, new.cycles)
    reports[1] = 1.0 - area_factor(fracture.positive_gain, new.cycles)
