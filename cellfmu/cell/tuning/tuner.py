"""The cell that given values of the knobs make of a first one."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from cellfmu.cell.description.curves import Array, read_uniform
from cellfmu.cell.description.parameters import Cell, Electrode
from cellfmu.cell.discretisation.balance import charged_to
from cellfmu.cell.discretisation.equilibrium import mean_limits, open_circuit_voltage, window_capacity_ah
from cellfmu.cell.discretisation.tabulate import bounded_values, ocp_values, positive_values
from cellfmu.cell.physics.constants import EDGE
from cellfmu.cell.tuning.adjustable import adjustable_values, with_values
from cellfmu.cell.tuning.knobs import (
    CAPACITY,
    KNOTS,
    LOADING,
    NEGATIVE_FULL,
    POSITIVE_LEVEL,
    SIDES,
    Knob,
    knobs_of,
    knot_names,
)
from cellfmu.cell.tuning.parts import (
    GAP_SOCS,
    closed_gap,
    coarse_part,
    stoichiometries,
    with_rising_branches,
    with_two_sizes,
)
from cellfmu.cell.tuning.reshaping import GRID, between_knots, table_of, with_loading, with_slopes
from cellfmu.estimation import Values

_COARSE_GRID = GRID[::5]  # for smooth curves
_PLATEAU = 0.7  # the stoichiometry at which the negative keeps its potential


class Tuner:
    """`cell` must have every part that is to be tuned.

    A curve none of whose knobs is `wanted` stays as it is.
    """

    def __init__(
        self,
        cell: Cell,
        wanted: Callable[[Knob], bool] = lambda knob: True,
        voltages: tuple[float, float] | None = None,
    ) -> None:
        """`voltages` are those of SOC 0 and 1 at rest, if they are to change."""
        found = {side: coarse_part(getattr(cell, side)) for side in SIDES}
        self._coarse = {side: (each.share, each.ratio) for side, each in found.items() if each}
        single: dict[str, Any] = {side: each.as_one_size for side, each in found.items() if each}
        self._cell = cell = replace(cell, **single)
        self.knobs = {knob.unknown.name: knob for knob in knobs_of(cell, self._coarse) if wanted(knob)}
        self._plain = [
            name for name in adjustable_values(cell) if name in self.knobs and "half_gap" not in name
        ]
        empty, full = open_circuit_voltage(cell, np.array([0.0, 1.0]))
        self._capacity = window_capacity_ah(cell, cell.negative)
        self._voltages = voltages or (empty, full)
        inside = GRID.clip(EDGE, 1 - EDGE)
        self._ocps = {side: read_uniform(ocp_values(getattr(cell, side)), inside) for side in SIDES}

    def __call__(self, given: Values) -> Cell:
        values = {name: given.get(name, knob.unknown.prior) for name, knob in self.knobs.items()}
        cell = with_values(self._cell, {name: values[name] for name in self._plain})
        cell = self._each_side(cell, values, self._with_ocp)
        cell = charged_to(cell, self._voltages, values.get(NEGATIVE_FULL, mean_limits(cell.negative)[1]))
        # The capacity is one knob's alone, or the end of every discharge would tie all of the
        # balance together.
        capacity = values.get(CAPACITY, 1.0) * self._capacity
        cell = replace(
            cell, electrode_area=cell.electrode_area * capacity / window_capacity_ah(cell, cell.negative)
        )
        cell = with_loading(cell, values.get(LOADING, 1.0))
        cell = with_rising_branches(self._each_side(cell, values, self._with_curves))
        return self._each_side(cell, values, self._with_sizes)

    @staticmethod
    def _each_side(cell: Cell, values: Values, change: Callable[[str, Electrode, Values], Electrode]) -> Cell:
        electrodes: dict[str, Any] = {side: change(side, getattr(cell, side), values) for side in SIDES}
        return replace(cell, **electrodes)

    def _knots(self, curve: str, values: Values, unchanged: float = 1.0) -> list[float]:
        """Empty if the curve is not tuned."""
        names = knot_names(curve)
        return [values.get(name, unchanged) for name in names] if values.keys() & set(names) else []

    def _with_ocp(self, side: str, electrode: Electrode, values: Values) -> Electrode:
        curve, level = f"{side}.ocp slope", values.get(POSITIVE_LEVEL, 0.0) * (side == "positive")
        if not (slopes := self._knots(curve, values)) and not level:
            return electrode
        knots = stoichiometries(side, electrode, KNOTS[curve])
        factors = between_knots(knots, slopes or [1.0] * len(knots), GRID)
        ocp = with_slopes(self._ocps[side], factors, _PLATEAU if side == "negative" else knots.mean())
        return replace(electrode, ocp=table_of(GRID, ocp + level, extrapolate=True))

    def _with_curves(self, side: str, electrode: Electrode, values: Values) -> Electrode:
        changed: dict[str, Any] = {}
        x = _COARSE_GRID
        for field in ("rate_factor", "diffusivity"):
            if factors := self._knots(curve := f"{side}.{field}", values):
                old = getattr(electrode, field)
                shape = between_knots(stoichiometries(side, electrode, KNOTS[curve]), factors, x)
                changed[field] = table_of(x, shape * (read_uniform(positive_values(old), x) if old else 1.0))
        if side == "positive" and (
            shifts := self._knots(curve := f"{side}.entropic_coefficient", values, 0.0)
        ):
            shift = np.interp(-x, -stoichiometries(side, electrode, KNOTS[curve]), shifts)
            old = read_uniform(bounded_values(electrode.entropic_coefficient, 0.02), x)
            changed["entropic_coefficient"] = table_of(x, old + shift, extrapolate=True)
        if electrode.hysteresis and not electrode.blend:
            changed["hysteresis"] = replace(
                electrode.hysteresis, half_gap=closed_gap(side, electrode, self._gaps(side, values))
            )
        return replace(electrode, **changed)

    def _gaps(self, side: str, values: Values) -> Array:
        """At `GAP_SOCS`: they follow the state of charge as the limits move."""
        curve, first = f"{side}.hysteresis.half_gap", getattr(self._cell, side)
        gaps = values.get(curve, 1.0) * first.hysteresis.half_gap(stoichiometries(side, first, GAP_SOCS))
        factors = self._knots(curve, values)
        return gaps * between_knots(np.array(KNOTS[curve]), factors, GAP_SOCS) if factors else gaps

    def _with_sizes(self, side: str, electrode: Electrode, values: Values) -> Electrode:
        if side not in self._coarse:
            return electrode
        share, ratio = self._coarse[side]
        return with_two_sizes(
            electrode,
            values.get(f"{side}.coarse share", share),
            values.get(f"{side}.coarse radius ratio", ratio),
        )
