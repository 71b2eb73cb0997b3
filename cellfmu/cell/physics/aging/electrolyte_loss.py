"""The SEI reaction uses up electrolyte (Zhao 2018 eq. 18-19, sign mended); its salt stays behind.

dε_e/dt = ν V_e ⟨a i_sei⟩/F        over the negative electrode
"""

from typing import Any

from cellfmu.cell.description import parameters
from cellfmu.cell.description.parameters import FARADAY
from cellfmu.cell.physics.aging.report import Report
from cellfmu.cell.physics.work import Cell, note_progress
from numba_lanes import Lanes, Record, Row, as_lanes, exp, kernel, log, minimum, select, size_of

REPORTS = (Report("electrolyte_loss", "1", "Share of the negative electrode's electrolyte that is used up"),)

_DRY = 0.01  # porosity at the end of life
_LARGEST_LOSS = 0.01  # of what is left, in one step


class Constants(Record):
    loss_per_charge: float
    greatest_loss: float
    bruggeman_exponent: float


class State(Record):
    loss: Lanes  # share of the fresh pore volume


def describe(cell: parameters.Cell, model: Any, constants: Any) -> int:
    loss, negative = cell.electrolyte_loss, cell.negative
    assert loss is not None
    constants.loss_per_charge = (
        loss.molecules_per_electron * loss.molar_volume / (FARADAY * negative.porosity * negative.thickness)
    )
    constants.greatest_loss = max(1 - _DRY / negative.porosity, 0.5)
    constants.bruggeman_exponent = loss.bruggeman_exponent
    return size_of(State)


@kernel
def impose(cell: Cell, drying: Constants, old: State) -> None:
    cell.negative.pore_volume *= 1.0 - old.loss
    cell.negative.ionic_path *= exp(-drying.bruggeman_exponent * log(1.0 - old.loss))


@kernel
def advance(cell: Cell, drying: Constants, old: State, new: State, reports: Row[Lanes]) -> None:
    new.loss = reports[0] = minimum(
        old.loss + drying.loss_per_charge * cell.film_charge, drying.greatest_loss
    )
    thickening = (1.0 - old.loss) / (1.0 - new.loss)
    for k in range(cell.model.negative.layer.end):
        cell.new.volumes[k].concentration *= thickening
    note_progress(cell, thickening - 1.0, as_lanes(_LARGEST_LOSS))
    cell.wear.life_left = select(new.loss < drying.greatest_loss, cell.wear.life_left, -1.0)
