"""CPU time of one cell's 1 s step on a drive cycle: a 96s4p FMU with heat and aging, and PyBaMM's DFN."""

import os
import tempfile
import time
from functools import partial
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
    Host,
    Row,
    Settings,
    cell_step,
    drive_cycle_currents,
    error,
    gain,
    our_voltages,
    quickest,
    race,
)
from cellfmu.cell.description.curves import Array

TARGET, FITTED_TARGET = 100_000, 60_000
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

    pack = (_SERIES, _PARALLEL)
    published, fitted = (settings.hosts_then_and_now(*pack, cell) for cell in (CELL.name, "lg_m50"))

    def step_ours(host: Host, **values: Any) -> tuple[float, str]:
        seconds = cell_step(host, pack, currents, settings.repeats(9), **values)
        return seconds, our_error if host in published else "not compared"

    theirs, without_limits, ours, *others = quickest(
        settings.repeats(5),
        lambda: _step_pybamm(currents, reference, compiled=False),
        lambda: step_ours(published[0], current_limit_horizon=0.0),
        *(partial(step_ours, host) for host in (*published, *fitted)),
    )
    seconds = [each[0] for each in (ours, *others)]
    work = f"`chen2020`, DFN with heat and aging, {_SERIES}s{_PARALLEL}p, per cell and 1 s step of US06"
    rows = [
        race(work, ours, theirs, TARGET),
        race("The same with `current_limit_horizon = 0`", without_limits, theirs),
        race("`lg_m50`, the default cell, as in the first row", others[-len(fitted)], theirs, FITTED_TARGET),
    ]
    if settings.earlier:
        rows.append(gain("`chen2020` as in the first row", seconds[:2], settings))
        rows.append(gain("`lg_m50` as in the first row", seconds[2:], settings))
    if settings.pybamm_compile:
        [compiled] = quickest(1, lambda: _step_compiled_pybamm(currents, reference, settings))
        rows.append(race("`chen2020` as in the first row", ours, compiled))
    return rows
