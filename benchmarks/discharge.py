"""One cell's 1C discharge: our FMU, and PyBaMM's solve without its set-up."""

import time

import numpy as np
import pybamm_peer

from benchmarks import peer
from benchmarks.harness import CELL, WITHOUT_SEI, Row, Settings, cpu_time, error, our_voltages, quickest, race
from cellfmu.cell.description.curves import Array

TARGET = 100
_MINUTE, _CHOSEN_MINUTES = 60.0, 10
_ONE_C = CELL.nominal_capacity_ah


def _solve_pybamm(reference: Array, step: float, repeats: int) -> tuple[str, float, str]:
    times, seconds = step * np.arange(len(reference) + 1), []
    solver = pybamm_peer.pybamm.IDAKLUSolver(output_variables=[peer.VOLTAGE])
    simulation = peer.simulation(WITHOUT_SEI, 1.0, _ONE_C, solver=solver)
    for _ in range(1 + repeats):  # the first holds the set-up
        began = time.process_time()
        solution = simulation.solve([0.0, times[-1]], t_interp=times)
        seconds.append(time.process_time() - began)
    return (
        "PyBaMM's solve",
        min(seconds[1:]),
        error(solution[peer.VOLTAGE].entries[1:], reference),
    )


def _race(settings: Settings, reference: Array, step: float) -> Row:
    currents = np.full(len(reference), _ONE_C)
    our_error = error(our_voltages(currents, step, initial_soc=1.0), reference)
    host, repeats = settings.host(1, 1), settings.repeats(11)
    ours, theirs = quickest(
        settings.repeats(3),
        lambda: (cpu_time(host.repeat(repeats, currents, step, initial_soc=1.0)), our_error),
        lambda: _solve_pybamm(reference, step, repeats),
    )
    work = f"One cell, 1C discharge, {len(currents)} steps of {step:g} s"
    return race(work, ours, theirs, TARGET)


def run(settings: Settings) -> list[Row]:
    currents = np.full(_CHOSEN_MINUTES if settings.quick else 70, _ONE_C)
    # It ends with the last whole minute before the cut-off.
    reference = pybamm_peer.solve(WITHOUT_SEI, currents, soc=1.0, h=peer.H, step=_MINUTE).voltage
    return [_race(settings, reference[_CHOSEN_MINUTES - 1 :: _CHOSEN_MINUTES], _CHOSEN_MINUTES * _MINUTE)]
