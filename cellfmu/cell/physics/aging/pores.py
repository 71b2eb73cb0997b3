"""The negative electrode's pores as they shrink, by `electrolyte_loss` or by `clogging`. The salt stays."""

from typing import Any

from cellfmu.cell.description import parameters
from cellfmu.cell.physics.work import Cell, note_progress
from numba_lanes import Lanes, Record, as_lanes, exp, kernel, log, minimum, select, single

_DRY = 0.01  # porosity at the end of life
_LARGEST_LOSS = 0.01  # of what is left, in one step


class Constants(Record):
    loss_per_cause: float
    greatest_loss: float
    bruggeman_exponent: float


class State(Record):
    loss: Lanes  # share of the fresh pore volume


def describe_pores(cell: parameters.Cell, constants: Any, volume_per_cause: float, exponent: float) -> None:
    negative = cell.negative
    constants.loss_per_cause = volume_per_cause / (negative.porosity * negative.thickness)
    constants.greatest_loss = max(1 - _DRY / negative.porosity, 0.5)
    constants.bruggeman_exponent = exponent


@kernel
def impose(cell: Cell, pores: Constants, old: State) -> None:
    cell.negative.pore_volume *= 1.0 - old.loss
    cell.negative.ionic_path *= exp(-pores.bruggeman_exponent * log(single(1.0 - old.loss)))


@kernel
def shrink(cell: Cell, pores: Constants, old: State, new: State, cause: Lanes) -> None:
    new.loss = minimum(old.loss + pores.loss_per_cause * cause, pores.greatest_loss)
    thickening = (1.0 - old.loss) / (1.0 - new.loss)
    for k in range(cell.model.negative.layer.end):
        cell.new.volumes[k].concentration *= thickening
    note_progress(cell, thickening - 1.0, as_lanes(_LARGEST_LOSS))
    cell.wear.life_left = select(new.loss < pores.greatest_loss, cell.wear.life_left, -1.0)
