"""Changes to a cell's curves and size. Each result has a form that a BPX file can hold."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cellfmu.cell.description.curves import Array, Constant, Curve, Held, Isotherms, Table, Weighted
from cellfmu.cell.description.expression import LONGEST, Expression
from cellfmu.cell.description.parameters import Cell

# Closer together at the ends, where curves are steep
GRID = np.round((1 - np.cos(np.linspace(0, np.pi, 303)[1:-1])) / 2, 6)


def table_of(x: Array, y: Array, *, extrapolate: bool = False) -> Table:
    """To eight digits of the largest value, which keeps files short."""
    decimals = 7 - int(np.floor(np.log10(np.abs(y).max() or 1.0)))
    return Table(tuple(x.tolist()), tuple(np.round(y, decimals).tolist()), extrapolate)


def scaled(curve: Curve, factor: float) -> Curve:
    match curve:
        case Constant():
            return Constant(factor * curve.value)
        case Table():
            return replace(curve, y=tuple(factor * y for y in curve.y))
        case Expression() if len(curve.text) < LONGEST - 30:
            return Expression(f"{factor!r} * ({curve.text})")
        case Held():
            return replace(curve, curve=scaled(curve.curve, factor))
    return Weighted(curve, Constant(0.0), (factor, 0.0))


def scaled_isotherms(isotherms: Isotherms, factor: float) -> Isotherms:
    return replace(isotherms, curves=tuple(scaled(curve, factor) for curve in isotherms.curves))


def between_knots(knots: Array, factors: Sequence[float], x: Array) -> Array:
    """Straight in the logarithm, and held beyond the ends. The knots may rise or fall."""
    order = np.argsort(knots)
    return np.exp(np.interp(x, knots[order], np.log(factors)[order]))


def with_slopes(values: Array, factors: Array, anchor: float) -> Array:
    """A potential on `GRID` whose slope is `factors` times as steep.

    It never rises, and holds at `anchor`.
    """
    fallen = np.append(0, np.cumsum(np.minimum(np.diff(values), 0.0) * (factors[1:] + factors[:-1]) / 2))
    return fallen + np.interp(anchor, GRID, values - fallen)


def with_loading(cell: Cell, factor: float) -> Cell:
    """The same material in coatings `factor` times as thick. The contact keeps its ohms."""
    return replace(
        cell,
        electrode_area=cell.electrode_area / factor,
        negative=replace(cell.negative, thickness=cell.negative.thickness * factor),
        positive=replace(cell.positive, thickness=cell.positive.thickness * factor),
        contact=cell.contact and replace(cell.contact, resistance=cell.contact.resistance / factor),
    )
