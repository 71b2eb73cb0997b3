"""The double layer:  i_dl = C dψ/dt  beside the reactions (Liu 2014 eq. 5), taken implicitly.

The capacitance is that of the fresh surface, so the charge it holds is C ψ however the cell ages.
"""

from typing import Annotated, Any

from cellfmu.cell.description import parameters
from cellfmu.cell.physics.state import particle_of
from cellfmu.cell.physics.work import Cell, step_mean
from numba_lanes import (
    Lanes,
    Record,
    Row,
    as_lanes,
    kernel,
    look_up,
    size_of,
)

REPORTS = ()


class Constants(Record):
    negative_capacitance: float  # of one volume
    positive_capacitance: float


class Capacitor(Record):
    potential: Lanes
    current: Lanes  # mean over the last step


class State(Record):
    capacitors: Annotated[Row[Capacitor], 0]


def describe(cell: parameters.Cell, model: Any, constants: Any) -> int:
    assert cell.double_layer is not None
    model.has_branches = model.positive.has_side_currents = True
    constants.negative_capacitance = cell.double_layer.negative_capacitance * model.negative.area
    constants.positive_capacitance = cell.double_layer.positive_capacitance * model.positive.area
    return size_of(State, model.volumes)


@kernel
def start(cell: Cell, double_layer: Constants, new: State) -> None:
    model = cell.model
    for electrode in (model.negative, model.positive):
        material = electrode.materials[0]
        stoichiometry = particle_of(cell.new, material, 0).mean
        ocp = 0.0
        for table, weight in (
            (material.ocp, as_lanes(1.0)),
            (material.entropic_coefficient, as_lanes(cell.temperature) - model.reference_temperature),
            (material.half_gap, as_lanes(material.initial_hysteresis)),
        ):
            if table >= 0:
                ocp += weight * look_up(model.tables[table], stoichiometry)[0]
        for k in range(electrode.layer.first, electrode.layer.end):
            new.capacitors[k].potential = ocp


@kernel
def _line(cell: Cell, capacitance: float, old: Capacitor, anchor: Lanes) -> tuple[Lanes, float]:
    """The current at the step's end as offset + conductance × (ψ − anchor). Its `step_mean` is C Δψ/Δt."""
    per_end = 1.0 / (1.0 - cell.memory)
    conductance = capacitance / cell.duration * per_end
    return conductance * (anchor - old.potential) - cell.memory * per_end * old.current, conductance


@kernel
def react(cell: Cell, double_layer: Constants, old: State, new: State) -> None:
    for layer, capacitance in (
        (cell.model.negative.layer, double_layer.negative_capacitance),
        (cell.model.positive.layer, double_layer.positive_capacitance),
    ):
        for k in range(layer.first, layer.end):
            offset, conductance = _line(cell, capacitance, old.capacitors[k], as_lanes(cell.sites[k].anchor))
            cell.sites[k].branch_current += offset
            cell.sites[k].branch_conductance += conductance


@kernel
def advance(cell: Cell, double_layer: Constants, old: State, new: State, reports: Row[Lanes]) -> None:
    for layer, capacitance in (
        (cell.model.negative.layer, double_layer.negative_capacitance),
        (cell.model.positive.layer, double_layer.positive_capacitance),
    ):
        for k in range(layer.first, layer.end):
            site = cell.sites[k]
            offset, conductance = _line(cell, capacitance, old.capacitors[k], as_lanes(site.anchor))
            current, potential = offset + conductance * as_lanes(site.rise), as_lanes(site.anchor) + site.rise
            site.side_current += current
            # With no memory the current is constant over the step, and stores C Δ(ψ²)/2.
            back = (0.5 if cell.memory == 0.0 else 0.0) * (potential - old.capacitors[k].potential)
            cell.side_power += current * (potential - back)
            new.capacitors[k].potential = potential
            new.capacitors[k].current = step_mean(cell, current, old.capacitors[k].current)
