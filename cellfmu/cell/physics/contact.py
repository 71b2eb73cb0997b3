"""Contact resistance in series with the sandwich (Zhao 2018)."""

from typing import Any

from cellfmu.cell.description import parameters
from cellfmu.cell.description.parameters import GAS_CONSTANT
from cellfmu.cell.physics.work import Cell, arrhenius
from numba_lanes import Record, kernel

REPORTS = ()


class Constants(Record):
    resistance: float
    activation: float


class State(Record):
    pass


def describe(cell: parameters.Cell, model: Any, constants: Any) -> int:
    assert cell.contact is not None
    constants.resistance = cell.contact.resistance
    constants.activation = cell.contact.activation_energy / GAS_CONSTANT
    return 0


@kernel
def impose(cell: Cell, contact: Constants, old: State) -> None:
    cell.series_resistance += (
        contact.resistance * cell.resistance_factor * arrhenius(cell, -contact.activation)
    )
