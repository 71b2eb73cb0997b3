"""The published BPX files, from the command line to a run in FMPy."""

import numpy as np
import pytest
from cell_files import SHARED_FILES
from fmpy import simulate_fmu

from cellfmu import Battery
from cellfmu.battery.design import PackDesign
from cellfmu.battery.library import load_cell
from cellfmu.cli import main
from cellfmu.fmi.platforms import host_platform


def build(file, output, *more):
    layout = ["--series", "2", "--parallel", "2", "--platform", host_platform()]
    return main(["build", "--cell", str(file), *layout, "-o", str(output), *more])


@pytest.mark.parametrize("name", SHARED_FILES)
def test_a_valid_file_builds_and_charges(tmp_path, shared_data, capsys, name):
    file = shared_data / "bpx" / f"{name}.json"
    cell = load_cell(file)
    assert build(file, tmp_path / "pack.fmu") == 0
    assert ("single-particle model (spm)" in capsys.readouterr().err) == ("spm" in name.lower())
    start = {"initial_soc": 0.3, "current": -cell.nominal_capacity_ah}
    result = simulate_fmu(str(tmp_path / "pack.fmu"), stop_time=600, output_interval=10, start_values=start)
    assert np.all(result["actual_current"][1:] == start["current"])
    assert np.all(np.diff(result["soc"]) > 0)
    assert np.all(result["voltage"][1:] > result["voltage"][0])


def test_a_single_particle_file_refuses_the_full_model(tmp_path, shared_data, capsys):
    assert (
        build(shared_data / "bpx" / "nmc_pouch_cell_BPX_SPM.json", tmp_path / "a.fmu", "--model", "dfn") == 1
    )
    [line] = capsys.readouterr().err.splitlines()
    assert "lacks; use --model spm" in line


def test_a_single_particle_file_runs_as_the_full_file_does_in_that_model(shared_data):
    short, full = (load_cell(shared_data / "bpx" / f"nmc_pouch_cell_BPX{end}.json") for end in ("_SPM", ""))
    batteries = [Battery(short), Battery.from_design(PackDesign(cell=full, model="spm"))]
    for battery in batteries:
        battery.step(1200, current=25)
    assert batteries[0].voltage == pytest.approx(batteries[1].voltage, abs=1e-9)
