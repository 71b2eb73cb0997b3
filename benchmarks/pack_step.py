"""CPU time of one cell's 1 s step on a drive cycle: a 96s4p FMU with heat and aging, and PyBaMM's DFN."""

import os
import tempfile
import time
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from pybamm_peer import CURRENT, pybamm

from benchmarks import peer
from benchmarks.harness import (
    CELL,
    DRIVE_SOC,
    WITHOUT_SEI,
    Row,
    Settings,
    cell_step,
    drive_cycle_currents,
    error,
    our_voltages,
    quickest,
    race,
)
from cellfmu.cell.description.curves import Array

TARGET = 30_000
_SERIES, _PARALLEL = 96, 4


def _step_pybamm(currents: Array, reference: Array, *, compiled: bool) -> tuple[str, Array, str]:
    """Without the SEI that our side carries. Its set-up is not counted."""
    outputs = [peer.VOLTAGE, "Volume-averaged cell temperature [K]"]
    solver = pybamm.IDAKLUSolver(output_variables=outputs, options={"compile": compiled})
    began = time.perf_counter()
    simulation = peer.simulation(WITHOUT_SEI, DRIVE_SOC, solver=solver)
    simulation.step(1.0, inputs={CURRENT: 0.0}, save=False)
    set_up, stamps, voltages = time.perf_counter() - began, [time.process_time()], []
    for current in currents:
        voltages.append(simulation.step(1.0, inputs={CURRENT: current}, save=False)[peer.VOLTAGE].entries[-1])
        stamps.append(time.process_time())
    name = f"PyBaMM with `compile=True`, after {set_up:.0f} s of set-up" if compiled else "PyBaMM, stepped"
    return name, np.diff(stamps), error(np.array(voltages), reference)


def _step_compiled_pybamm(currents: Array, reference: Array, settings: Settings) -> tuple[str, Array, str]:
    cache = tempfile.mkdtemp(dir=settings.folder)
    with mock.patch.dict(os.environ, PYBAMM_CASADI_AOT_CACHE=cache):
        side = _step_pybamm(currents, reference, compiled=True)
    if not any(file.suffix in (".so", ".dylib", ".dll") for file in Path(cache).iterdir()):
        raise RuntimeError("PyBaMM fell back to its interpreter; install gcc or leave out --pybamm-compile")
    return side


def run(settings: Settings) -> list[Row]:
    reference = peer.drive_reference(settings.quick)
    currents = drive_cycle_currents(CELL)[: len(reference) if settings.quick else None]
    our_error = error(our_voltages(currents, 1.0, initial_soc=DRIVE_SOC), reference)

    def step_ours(cell: str, **values: Any) -> tuple[float, str]:
        pack = (_SERIES, _PARALLEL)
        seconds = cell_step(settings.host(*pack, cell=cell), pack, currents, settings.repeats(7), **values)
        return seconds, our_error if cell == CELL.name else "not compared"

    ours, without_limits, fitted, theirs = quickest(
        settings.repeats(5),
        lambda: step_ours(CELL.name),
        lambda: step_ours(CELL.name, current_limit_horizon=0.0),
        lambda: step_ours("lg_m50"),
        lambda: _step_pybamm(currents, reference, compiled=False),
    )
    work = f"DFN with heat and aging, {_SERIES}s{_PARALLEL}p, US06 current, per cell and 1 s step"
    rows = [
        race(work, ours, theirs, TARGET),
        race("The same with `current_limit_horizon = 0`", without_limits, theirs),
        race("The same with the fitted `lg_m50` on our side", fitted, theirs, TARGET),
    ]
    if settings.pybamm_compile:
        [compiled] = quickest(1, lambda: _step_compiled_pybamm(currents, reference, settings))
        rows.append(race("As in the first row", ours, compiled))
    return rows
