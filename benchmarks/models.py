"""Each reduced model beside the DFN: its error by cell and current, and its cost.

`python -m benchmarks.models [CELL ...]` prints the table of docs/reduced-models.md, or that of other cells.
"""

import sys
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.harness import Settings, cell_step, drive_cycle_currents, duration, quickest
from cellfmu import Battery
from cellfmu.battery.library import load_cell
from cellfmu.battery.variables import OUTSIDE_MODEL
from cellfmu.cell.description.curves import Array
from cellfmu.cell.description.parameters import Cell
from cellfmu.cell.discretisation.models import MODELS

_REDUCED = [model for model in MODELS if model != "dfn"]
_CELLS = ("chen2020", "zhao2018")
_RATES = (0.2, 1.0, 2.0)
_SAMPLES = 280  # of 10 s at 1C


def _voltages(cell: Cell, model: str, soc: float, step: float, currents: Array) -> Array:
    """Until a limit is met."""
    battery, voltages = Battery(cell, model=model, initial_soc=soc, upper_temperature_limit=373.15), []
    for current in currents:
        battery.step(step, current=current)
        if battery.status & ~OUTSIDE_MODEL:
            break
        voltages.append(battery.voltage)
    return np.array(voltages)


def _errors(cell: Cell) -> dict[str, list[str]]:
    """Millivolts RMS for each rate and the drive cycle, over the part that both models complete."""
    runs = [(0.95, 10 / rate, np.full(_SAMPLES, rate * cell.nominal_capacity_ah)) for rate in _RATES]
    errors: dict[str, list[str]] = {model: [] for model in _REDUCED}
    for run in (*runs, (0.6, 1.0, drive_cycle_currents(cell))):
        full = _voltages(cell, "dfn", *run)
        for model, column in errors.items():
            ours = _voltages(cell, model, *run)[: len(full)]
            error = 1e3 * np.sqrt(np.mean((ours - full[: len(ours)]) ** 2))
            stopped = f" (stops at {len(ours) / len(full):.0%})" if len(ours) < 0.97 * len(full) else ""
            column.append(f"{error:.{1 if error < 10 else 0}f}{stopped}")
    return errors


def _costs(settings: Settings, models: tuple[str, ...], name: str) -> dict[str, float]:
    """Seconds per cell-step. The models take turns, and the least of each counts."""
    currents, pack = drive_cycle_currents(load_cell(name))[: 60 if settings.quick else None], (96, 4)

    def step(model: str) -> tuple[float, str]:
        return cell_step(settings.host(*pack, model, name), pack, currents), model

    found = quickest(settings.repeats(40), *(partial(step, model) for model in models))
    return {model: seconds for seconds, model in found}


def print_table(settings: Settings, cells: Sequence[str] = _CELLS) -> None:
    costs, errors = _costs(settings, tuple(MODELS), cells[0]), [_errors(load_cell(name)) for name in cells]
    loads = [*(f"{rate:g}C" for rate in _RATES), "US06"]
    headings = [f"`{name}` {load}" if load == loads[0] else load for name in cells for load in loads]
    rows = [["Model", "Times faster", *headings], ["---"] * (2 + len(headings))]
    for model in _REDUCED:
        rows.append(
            [
                f"`{model}`",
                f"{costs['dfn'] / costs[model]:.1f}",
                *(text for each in errors for text in each[model]),
            ]
        )
    print(*(f"| {' | '.join(row)} |" for row in rows), f"\n`dfn` takes {duration(costs['dfn'])}", sep="\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        print_table(Settings(Path(folder), quick=False), sys.argv[1:] or _CELLS)
