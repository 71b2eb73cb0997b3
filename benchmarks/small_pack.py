"""A 16s2p pack at 1C: our FMU with heat and aging, and liionpack without, in an environment of its own."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pybamm_peer

from benchmarks.harness import CELL, WITHOUT_SEI, Row, Settings, cpu_time, error, our_voltages, quickest, race
from cellfmu.cell.description.curves import Array

_SERIES, _PARALLEL = 16, 2
_STEP, _SOC = 10.0, 0.9  # the step of liionpack's own examples


def _step_liionpack(settings: Settings, reference: Array) -> tuple[str, float, str]:
    """On PyBaMM's Chen2020, which is our cell at 25 °C."""
    values = pybamm_peer.parameter_values(WITHOUT_SEI, soc=_SOC)
    names = [f"Initial concentration in {side} electrode [mol.m-3]" for side in ("negative", "positive")]
    job = {
        "series": _SERIES,
        "parallel": _PARALLEL,
        "current": _PARALLEL * CELL.nominal_capacity_ah,
        "step": _STEP,
        "steps": len(reference),
        "values": {name: values[name] for name in names},
    }
    script = Path(__file__).with_name("liionpack_peer.py")
    command = [str(settings.liionpack_python), "-I", str(script), json.dumps(job)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", check=False)
    if done.returncode:
        raise RuntimeError(f"liionpack failed; docs/speed.md has its set-up\n{done.stderr[-2000:]}")
    answer = json.loads(done.stdout.splitlines()[-1])
    return answer["name"], answer["seconds"], error(np.array(answer["voltages"]), reference)


def run(settings: Settings) -> list[Row]:
    if settings.liionpack_python is None:
        return []
    currents = np.full(3 if settings.quick else 90, CELL.nominal_capacity_ah)
    reference = pybamm_peer.solve(WITHOUT_SEI, currents, soc=_SOC, step=_STEP).voltage

    our_error = error(our_voltages(currents, _STEP, initial_soc=_SOC, isothermal=True), reference)

    def step_ours() -> tuple[float, str]:
        host = settings.host(_SERIES, _PARALLEL)
        runs = host.repeat(settings.repeats(21), _PARALLEL * currents, _STEP, initial_soc=_SOC)
        return cpu_time(runs) / len(currents), our_error

    ours, theirs = quickest(settings.repeats(3), step_ours, lambda: _step_liionpack(settings, reference))
    return [race(f"DFN, {_SERIES}s{_PARALLEL}p, 1C, per {_STEP:g} s step", ours, theirs)]
