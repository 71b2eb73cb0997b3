"""The fit of the LG M50's aging to the M50T's check-ups, and to a table of calendar loss."""

import json
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from cellfmu.battery.design import PackDesign
from cellfmu.battery.library import load_cell
from cellfmu.battery.model import Model, assemble, dc_resistance
from cellfmu.cell.builtin.fitted import AGING_FILE, with_m50_aging
from cellfmu.cell.description.curves import Array
from cellfmu.estimation import Solution, SumOfSquares, Unknown, Values, solve
from cellfmu.studies.fit.checkups import QUICK_CYCLES, AgingTest, age
from cellfmu.studies.fit.misfit import COARSE_MESH
from cellfmu.studies.report.wording import ZERO_CELSIUS
from scripts.measurements import END, cycling_test, storage_tests

UNKNOWNS = [
    Unknown("sei.rate_constant", 5e-14, 0.7),
    Unknown("sei.solvent_diffusivity", 5e-21, 1.5),
    Unknown("sei.rate_activation_energy", 38e3, 1e4, logarithmic=False, low=1e4),
    Unknown("sei.diffusivity_activation_energy", 38e3, 1e4, logarithmic=False, low=1e4),
    Unknown("sei.transfer_coefficient", 0.15, 0.1),
    Unknown("sei.initial_thickness", 2e-8, 0.5),
    Unknown("sei.conductivity", 4.5e-5, 1.0),
    Unknown("calendar.rate_constant", 6e-15, 0.5),
    Unknown("calendar.solvent_diffusivity", 7e-21, 0.3),
    Unknown("cracking.graphite_share", 1e-4, 1.5),
    Unknown("cracking.graphite_activation_energy", 0.0, 2e4, logarithmic=False, low=-3e4),
    Unknown("cracking.transfer_coefficient", 0.7, 0.4, high=1.5),
    Unknown("cracking.full_cell_excess", 5.0, 1.0, high=100.0),
    Unknown("cracking.silicon_share", 8e-4, 1.0),
    Unknown("cracking.silicon_activation_energy", 0.0, 1e4, logarithmic=False),
    Unknown("cracking.silicon_stoichiometry", 0.25, 0.3),
    Unknown("cracking.silicon_loss", 0.1, 0.3),
]

# The RMS error of one condition that costs as much as moving one unknown by its spread
_HEALTH, _WORST_HEALTH = 0.004, 0.018
_RESISTANCE = 2e-3  # Ω
_STORAGE = 0.08  # of the logarithm of the loss


def stored_aging() -> Values:
    return dict(json.loads(AGING_FILE.read_text("ascii")))


def added_resistance(row: pd.Series) -> float:
    return float(1e-3 * (row.resistance_aged_mOhm - row.resistance_new_mOhm))


def steepened(errors: Array, worst: float, evenness: float) -> Array:
    return errors * np.hypot(1.0, evenness * (np.linalg.norm(errors) / worst) ** 6)


def solve_evenly(
    unknowns: Sequence[Unknown],
    residuals: Callable[[float, Values], Array],
    start: Values | None,
    rounds: int,
) -> Solution:
    """From the priors, plain least squares comes first: the steepened errors are too steep out there."""
    start = start or solve(unknowns, SumOfSquares(partial(residuals, 0.0), 0.3), rounds=rounds).values
    return solve(unknowns, SumOfSquares(partial(residuals, 1.0), 0.3), start=start, rounds=rounds)


def _storage_errors(model: Model, tests: Sequence[AgingTest]) -> list[Array]:
    errors = []
    for test in tests:
        ratio = (1 - age(model, test)["soh"]) / (1 - test.soh)
        # The table's loss hardly falls below 25 °C, which no Arrhenius law follows.
        size = _STORAGE * (3 if test.duty.temperature <= ZERO_CELSIUS else 1)
        errors.append(np.log(ratio) / (size * np.sqrt(len(ratio))))
    return errors


def fit_aging(
    data: Path, conditions: pd.DataFrame, start: Values | None = None, rounds: int = 14
) -> Solution:
    """`conditions` are rows of the aging summary."""
    cycled = [(row, cycling_test(data, row)) for _, row in conditions.iterrows()]
    stored = [test for test in storage_tests(data) if test.duty.soc_min in (0.1, 0.3, 0.5, 0.9)]

    def residuals(evenness: float, values: Values) -> Array:
        cell = with_m50_aging(load_cell("lg_m50"), values)
        model, resistance = assemble(PackDesign(cell=cell), COARSE_MESH), dc_resistance(cell, COARSE_MESH)
        errors = _storage_errors(model, stored)
        for row, test in cycled:
            aged = age(model, test, QUICK_CYCLES)
            errors.append(
                steepened((aged["soh"] - test.soh) / np.sqrt(len(test.soh)), _WORST_HEALTH, evenness)
                / _HEALTH
            )
            grown = (
                resistance
                * aged["resistance_growth"][END]
                * row.resistance_throughput_Ah
                / row.end_throughput_Ah
            )
            errors.append(np.array([grown - added_resistance(row)]) / _RESISTANCE)
        return np.concatenate(errors)

    return solve_evenly(UNKNOWNS, residuals, start, rounds)
