"""CC-CV cycles of one cell with heat and SEI, every cycle simulated: `run_protocol`, and PyBaMM's experiment.

Both sides run one cycle first that is not timed, since PyBaMM sets up its solvers in it.
"""

import time
from dataclasses import replace
from typing import Any

import numpy as np
import pybamm_peer
from pybamm_peer import pybamm

from benchmarks import peer
from benchmarks.harness import CELL, NOMINAL, Row, Settings, quickest, race
from cellfmu import Battery, run_protocol
from cellfmu.cell.description.curves import Array

TARGET = 100
_STEPS = ("Discharge at 1C until 2.5 V", "Charge at C/2 until 4.2 V", "Hold at 4.2 V until C/20")
_CELL = replace(CELL, vibration=None)
_LOSS = "Loss of lithium inventory [%]"

# CPU seconds of all cycles, or at each cycle's pace; and each one's Ah discharged and % of lithium lost
Cycled = tuple[float | Array, Array]


class _CycleClock(pybamm.callbacks.Callback):
    def __init__(self) -> None:
        self.ends: list[float] = []

    def on_cycle_end(self, logs: Any) -> None:
        self.ends.append(time.process_time())


def _cycle_pybamm(cycles: int, **mesh: Any) -> Cycled:
    simulation = peer.simulation(
        _CELL,
        1.0,
        0.0,
        experiment=pybamm.Experiment([_STEPS] * (1 + cycles)),
        solver=pybamm.IDAKLUSolver(output_variables=[peer.VOLTAGE, _LOSS]),
        **mesh,
    )
    clock = _CycleClock()
    done = simulation.solve(calc_esoh=False, callbacks=[clock]).cycles[1:]
    if len(done) != cycles:
        raise RuntimeError(f"PyBaMM stopped after {len(done)} of {cycles} cycles")
    hours = np.array([np.ptp(cycle.steps[0].t) for cycle in done]) / 3600
    losses = [cycle.steps[-1][_LOSS].entries[-1] for cycle in done]
    return cycles * np.diff(clock.ends), np.column_stack([hours * _CELL.nominal_capacity_ah, losses])


def _fine_mesh() -> dict[str, Any]:
    return pybamm_peer.discretisation(pybamm_peer.model(_CELL, thermal=True))


def _cycle_ours(cycles: int, at_once: bool) -> Cycled:
    """The runner's table has no loss of lithium, so the results need a call for each cycle."""
    battery, results = Battery(_CELL, initial_soc=1.0, **NOMINAL), []
    run_protocol(battery, _STEPS)
    began = time.process_time()
    for count in [cycles] if at_once else [1] * cycles:
        table = run_protocol(battery, _STEPS, count)
        results.append((table["charge_Ah"].iloc[-len(_STEPS)], 100 * battery.lithium_loss))
    return time.process_time() - began, np.array(results)


def run(settings: Settings) -> list[Row]:
    cycles, checked = (1, 1) if settings.quick else (100, 4)
    (our_time, _), (their_time, theirs) = quickest(
        settings.repeats(3), lambda: _cycle_ours(cycles, at_once=True), lambda: _cycle_pybamm(cycles)
    )
    _, ours = _cycle_ours(cycles, at_once=False)
    _, fine = _cycle_pybamm(checked, **_fine_mesh())

    def outcome(results: Array) -> str:
        return f"ends at {results[-1, 0]:.3f} Ah with {results[-1, 1]:.3g} % of lithium lost"

    def errors(results: Array) -> str:
        return "{:+.2%} and {:+.2%}".format(*(results[checked - 1] / fine[-1] - 1)).replace("%", " %")

    work = f"One cell with heat and SEI, {cycles} CC-CV cycles, by `run_protocol`"
    return [
        race(work, (our_time, outcome(ours)), ("PyBaMM's experiment", their_time, outcome(theirs)), TARGET),
        Row(work=f"Error of those two figures at cycle {checked}", ours=errors(ours), peer=errors(theirs)),
    ]
