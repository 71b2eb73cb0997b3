"""One cell's 1C discharge, read every minute: our FMU, and PyBaMM's solve without its set-up."""

import time

import numpy as np
import pybamm_peer

from benchmarks import peer
from benchmarks.harness import CELL, LIMITS, WITHOUT_SEI, Row, Settings, cpu_time, error, our_voltages, race
from cellfmu.cell.curves import Array

TARGET = 100
_STEP = 60.0  # s
_ONE_C = CELL.nominal_capacity_ah


def _solve_pybamm(reference: Array, repeats: int) -> tuple[str, float, str]:
    times, seconds = _STEP * np.arange(len(reference) + 1), []
    solver = pybamm_peer.pybamm.IDAKLUSolver(output_variables=[peer.VOLTAGE])
    simulation = peer.simulation(WITHOUT_SEI, 1.0, _ONE_C, solver=solver)
    for _ in range(1 + repeats):  # the first holds the set-up
        began = time.process_time()
        solution = simulation.solve([0.0, times[-1]], t_interp=times)
        seconds.append(time.process_time() - began)
    return (
        "PyBaMM's solve",
        float(np.median(seconds[1:])),
        error(solution[peer.VOLTAGE].entries[1:], reference),
    )


def run(settings: Settings) -> list[Row]:
    currents = np.full(3 if settings.quick else 70, _ONE_C)
    reference = pybamm_peer.solve(WITHOUT_SEI, currents, soc=1.0, h=peer.H, step=_STEP).voltage
    currents = currents[: len(reference)]  # to the last whole minute before the cut-off
    our_error = error(our_voltages(currents, _STEP, initial_soc=1.0), reference)
    theirs, rows = _solve_pybamm(reference, settings.repeats(11)), list[Row]()
    for label, values in LIMITS.items():
        runs = settings.host(1, 1).repeat(settings.repeats(51), currents, _STEP, initial_soc=1.0, **values)
        work = "The same" if rows else f"One cell, 1C discharge, {len(currents)} steps of {_STEP:g} s"
        rows.append(race(f"{work}; {label}", (cpu_time(runs), our_error), theirs, TARGET))
    return rows
