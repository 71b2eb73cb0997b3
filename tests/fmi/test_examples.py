import re
import subprocess
import sys
from pathlib import Path

import pytest

from cellfmu.battery.library import load_cell
from cellfmu.cell.discretisation.equilibrium import window_capacity_ah

EXAMPLES = Path(__file__).parents[2] / "examples"


def printed_by(name, path):
    return subprocess.run(
        [sys.executable, EXAMPLES / name, path], stdout=subprocess.PIPE, text=True, check=True
    ).stdout


def numbers(text):
    return [float(number) for number in re.findall(r"-?\d+\.\d+", text)]


def test_simulate_draws_its_pulse_and_then_rests(fmu):
    soc, cell = numbers(printed_by("fmpy_simulate.py", fmu.path))[1::2], load_cell("lg_m50")
    assert soc[0] - soc[2] == pytest.approx(
        10 * 60 / 3600 / (3 * window_capacity_ah(cell, cell.negative)), rel=0.02
    )
    assert soc[4] == soc[2]


def test_step_loop_obeys_ohms_law(fmu):
    voltage, current, load = numbers(printed_by("fmpy_step_loop.py", fmu.path))
    assert voltage == pytest.approx(current * load, abs=2e-3)


def test_rollback_finds_the_edge_of_plating(fmu):
    current, millivolts = numbers(printed_by("fmpy_rollback.py", fmu.path))
    assert 5 < current < 60 and 0 <= millivolts < 1


def test_python_slave_blows_its_fuse(tmp_path):
    assert printed_by("fmpy_python_slave.py", tmp_path / "fused.fmu") == "fuse blown: True; current: 0 A\n"
