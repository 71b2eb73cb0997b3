"""The state and work space of a reduced model's electrolyte.

It is known at a few points, whose concentrations at the end of a step are linear in the cell's current. Each
volume of the cell covers one or more points.
"""

from typing import Annotated

from cellfmu.cell.physics.constants import MODES, POINTS
from cellfmu.cell.physics.state import CellState
from cellfmu.cell.physics.work import Cell
from numba_lanes import Lanes, Record, Row, kernel, record_at


class SaltState(Record):
    salt: Annotated[Row[Lanes], POINTS]  # mol per m³ of the fresh pores
    trend: Annotated[Row[Lanes], 0]  # its rate of change in the last step at each point; or the lags


class Line(Record):
    """A quantity that is linear in the current density."""

    free: Lanes
    gain: Lanes


class Point(Record):
    concentration: Line
    inverse_guess: Lanes
    coupling: Lanes  # to the next point, after elimination


class Node(Record):
    """What a volume of an electrode adds to the site."""

    concentration: Line
    nernst: Line  # β ln c
    potential: Line  # φ_s − φ_e + β ln c, were there no reaction
    conductance: Lanes


class Lag(Record):
    """x ← decay x + state.gain × the input at the step's end + memory_gain × its mean in the last step"""

    decay: Lanes
    memory_gain: Lanes
    state: Line


class Side(Record):
    """One electrode."""

    ionic_resistance: Lanes  # from end to end
    level: Line  # the weights of the potential's three shapes
    first_shape: Line
    second_shape: Line


class Transport(Record):
    guess: Lanes  # of the current density
    drop: Line  # the ohmic and depletion losses that are in series
    ohmic: Line
    anode_rise: Line  # of φ_s − φ_e + β ln c from its mean to the separator
    negative: Side
    positive: Side
    points: Annotated[Row[Point], POINTS]
    nodes: Annotated[Row[Node], POINTS]
    lags: Annotated[Row[Lag], MODES]
    coefficients: Annotated[Row[Lanes], 0]  # the schedule's row for this step


@kernel
def transport_of(cell: Cell) -> Transport:
    return record_at(Transport, cell, cell.model.reduction.work_offset)


@kernel
def salt_of(cell: Cell, state: CellState) -> SaltState:
    return record_at(SaltState, state, cell.model.reduction.state_offset)


@kernel
def value_at(line: Line, density: Lanes) -> Lanes:
    return line.free + line.gain * density
