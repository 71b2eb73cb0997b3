"""A given mean stress shifts the potential of intercalation:  U ← U + γ σ  (Kamal 2018 eq. 37-38).

The thesis has no model of the stress itself, so the shift is constant and is added to the tables.
"""

from typing import Any

from cellfmu.cell.description import parameters
from cellfmu.cell.physics.aging.report import Report
from cellfmu.cell.physics.work import Cell
from numba_lanes import Lanes, Record, Row, kernel

REPORTS = (Report("voltage_shift_stress", "V", "Shift of a cell's open-circuit voltage by stress"),)


class Constants(Record):
    voltage_shift: float


class State(Record):
    pass


def describe(cell: parameters.Cell, model: Any, constants: Any) -> int:
    stress = cell.stress
    assert stress is not None
    for electrode, pressure in (
        (model.negative, stress.negative_stress),
        (model.positive, stress.positive_stress),
    ):
        for table in {electrode.ocp, *electrode.materials.ocp[: electrode.material_count]}:
            model.tables[int(table)].values += stress.potential_coefficient * pressure
    constants.voltage_shift = stress.potential_coefficient * (stress.positive_stress - stress.negative_stress)
    return 0


@kernel
def advance(cell: Cell, stress: Constants, old: State, new: State, reports: Row[Lanes]) -> None:
    reports[0] = stress.voltage_shift
