"""A cell's curves as the kernel's uniform tables."""

from typing import Any

import numpy as np

from cellfmu.cell.description.curves import Array, Curve
from cellfmu.cell.description.parameters import Material
from cellfmu.cell.physics.constants import EDGE, EDGE_SLOPE, MOST_TABLES
from cellfmu.errors import InputError
from numba_lanes import TABLE_INTERVALS, Table, fill_singles, size_of
from numba_lanes.layout import fields_of

_STOICHIOMETRY = np.linspace(0, 1, TABLE_INTERVALS + 1)
_TRUSTED_SWING = 2.0  # V beyond the potentials of the stoichiometry window


class Tables:
    """Hands out the tables of a `CellModel`."""

    def __init__(self, model: Any) -> None:
        self._model, self._used, self._curves = model, 0, list[Any]()

    def _next(self) -> Any:
        if self._used == MOST_TABLES:
            raise InputError(f"the cell needs more than {MOST_TABLES} curves; blend fewer materials")
        self._used += 1
        return self._model.tables[self._used - 1]

    def add(self, values: Array, span: float = 1.0) -> int:
        self._curves.append(table := self._next())
        table.intervals_per_unit, table.values = TABLE_INTERVALS / span, values
        return self._used - 1

    def fill_singles(self) -> None:
        """Once no curve changes any more."""
        for table in self._curves:
            fill_singles(table)

    def add_map(self, rows: Array, span: float) -> int:
        index = self.add(np.append(rows, 0.0))
        self._model.tables[index].intervals_per_unit = (rows.shape[1] - 1) / span
        return index

    def add_block(self, values: Array) -> int:
        """Numbers that are no curve, laid through as many tables as they need."""
        first, size = self._used, size_of(Table)
        for row in np.pad(values, (0, -len(values) % size)).reshape(-1, size):
            fields_in_turn = np.split(
                row, np.cumsum([field.count for field in fields_of(Table).values()])[:-1]
            )
            table = self._next()
            for name, part in zip(fields_of(Table), fields_in_turn, strict=True):
                setattr(table, name, part.squeeze())
        return first

    def add_inverse(self, factor: Curve | None, span: float = 1.0) -> int:
        """One over a positive factor that a cell may lack."""
        return -1 if factor is None else self.add(1 / positive_values(factor, span), span)


def integral(values: Array) -> Array:
    return np.append(0, np.cumsum(values[1:] + values[:-1])) / (2 * TABLE_INTERVALS)


def sample(curve: Curve, x: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.array(curve(x), dtype=float)


def bridged(values: Array, good: Any) -> Array:
    """Bridge the values that are not `good`, and hold the last good one at the ends."""
    index = np.arange(len(values))
    return np.interp(index, index[good], values[good])


def ocp_values(material: Material) -> Array:
    """Fitted curves may run wild outside their window; from there they are continued by a straight line."""
    values = sample(material.ocp, _STOICHIOMETRY)
    window = (material.minimum_stoichiometry, material.maximum_stoichiometry)
    first, last = (int(np.clip(round(limit * TABLE_INTERVALS), 1, TABLE_INTERVALS - 1)) for limit in window)
    for outward, sign in ((values[first + 1 :: -1], 1.0), (values[last - 1 :], -1.0)):
        wild = np.flatnonzero(~(abs(outward - outward[0]) < _TRUSTED_SWING))
        if wild.size:
            at = max(int(wild[0]), 2)
            rise = sign * max(sign * (outward[at - 1] - outward[at - 2]), 0.0)
            outward[at:] = outward[at - 1] + rise * np.arange(1, len(outward) - at + 1)
        # Outside the window the potential never turns back, which would make the cell unstable.
        outward[1:] = sign * np.maximum.accumulate(sign * outward[1:])
        outward[-1] = outward[-2] + sign * EDGE_SLOPE * EDGE
    return values


def bounded_values(curve: Curve, bound: float) -> Array:
    values = sample(curve, _STOICHIOMETRY)
    return bridged(values, abs(values) < bound)


def positive_values(curve: Curve, span: float = 1.0) -> Array:
    values = sample(curve, span * np.clip(_STOICHIOMETRY, EDGE, 1 - EDGE))
    return bridged(values, np.isfinite(values) & (values > 0))
