"""One cell's numbers, read by name from a batch's state."""

from types import ModuleType
from typing import Any

import numpy as np

from cellfmu.cell.description.curves import Array
from cellfmu.cell.physics.aging import MECHANISMS
from cellfmu.cell.physics.constants import POINTS
from cellfmu.cell.physics.reduced.records import SaltState
from cellfmu.cell.physics.state import CellState, Particle, Volume
from numba_lanes import WIDTH, size_of
from numba_lanes.layout import fields_of


class StoredCell:
    """`model` is a view of the `CellModel`, and `doubles` begins with the batch's `CellState`."""

    def __init__(self, model: Any, doubles: Array, lane: int) -> None:
        self.model = model
        self._values = doubles[lane : model.state_size : WIDTH]  # a cell's state is all lanes

    def _field(self, record: type, name: str, start: float, count: int = 1, stride: float = 0) -> Array:
        offsets = start + fields_of(record)[name].offset + stride * np.arange(count)
        return self._values[offsets.astype(int) // WIDTH]

    def value(self, name: str) -> float:
        return float(self._field(CellState, name, 0)[0])

    def volumes(self, name: str) -> Array:
        return self._field(Volume, name, size_of(CellState), self.model.volumes, size_of(Volume))

    def salt(self) -> Array:
        """At a reduced model's points, per m³ of the fresh pores."""
        return self._field(SaltState, "salt", self.model.reduction.state_offset, POINTS, WIDTH)

    def particles(self, material: Any, count: int) -> tuple[Array, Array, Array]:
        """The current and mean stoichiometry of each particle, and the rest of its state in rows."""
        start, terms = material.particle_offset // WIDTH, material.particle_size // WIDTH
        table = self._values[start : start + count * terms].reshape(count, terms)
        current, mean, profile = (
            fields_of(Particle)[name].offset // WIDTH for name in ("current", "mean", "profile")
        )
        return table[:, current], table[:, mean], table[:, profile:]

    def mechanism(self, module: ModuleType, name: str, item: str | None = None, count: int = 1) -> Array:
        """A field of a mechanism's `State`, or `count` entries of its row. Zeros if the cell lacks it."""
        place = self.model.mechanisms[MECHANISMS.index(module)]
        if not place.is_on:
            return np.zeros(count)
        field = fields_of(module.State)[name]
        inner = fields_of(field.element)[item].offset if item else 0
        return self._field(module.State, name, place.state_offset + inner, count, size_of(field.element))
