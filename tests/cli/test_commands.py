import json
import os
import re
import subprocess
import sys
import zipfile
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace

import fmpy
import pandas as pd
import pytest

from cellfmu.cli import COMMANDS, terminal
from cellfmu.fmi.platforms import host_platform

ROOT = Path(__file__).parents[2]
OWN_PAGES = {
    "cells": "cells.md",
    "charge": "charge-and-maps.md",
    "fit": "fitting.md",
    "life": "lifetime.md",
    "impedance": "impedance.md",
    "maps": "charge-and-maps.md",
    "range": "vehicle.md",
    "sweep": "sweeps.md",
}


def results(folder="results"):
    return pd.read_csv(Path(folder, "results.csv")), json.loads(Path(folder, "summary.json").read_text())


def profile(text):
    Path("profile.csv").write_text(text)
    return "profile.csv"


def test_help_imports_nothing_heavy():
    code = "import sys; from cellfmu.cli import main; main(['--help']); print(*sys.modules, file=sys.stderr)"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert all(command in result.stdout for command in COMMANDS)
    assert not {"numpy", "numba", "pandas", "fmpy", "matplotlib"} & set(result.stderr.split())


def test_version(cellfmu):
    assert cellfmu("--version").out == f"cellfmu {version('cellfmu')}\n"


@pytest.mark.parametrize(
    "command", [*COMMANDS, "export ssp", "export modelica", "export state-space", "sweep drive", "sweep life"]
)
def test_the_manual_has_every_flag(cellfmu, command):
    own = [OWN_PAGES[word] for word in command.split() if word in OWN_PAGES]
    manual = "".join(
        (ROOT / "docs" / page).read_text("utf-8") for page in ("commands.md", "input-files.md", *own)
    )
    flags = set(re.findall(r"--[a-z][a-z-]+", cellfmu(f"{command} --help").out))
    assert flags
    assert flags <= set(re.findall(r"--[a-z][a-z-]+", manual))


def test_drive_on_the_example_pack(cellfmu):
    result = cellfmu("drive")
    table, summary = results()
    assert result.status == 0
    assert summary["pack"] == {"name": "lg_m50", "series": 96, "parallel": 30}
    assert summary["distance_km"] == pytest.approx(23.266, abs=0.01)
    assert 100 < summary["energy_Wh_per_km"] < 200
    assert f"{summary['energy_Wh_per_km']:.1f} Wh/km" in result.out
    assert summary["warnings"] == []
    assert list(table.columns[:3]) == ["time_s", "current_A", "voltage_V"]
    assert table["time_s"].tolist() == list(range(1801))
    assert "Across the pack" in Path("results/report.html").read_text("utf-8")


def test_drive_with_own_files_and_too_small_a_pack(cellfmu, small_fmu):
    Path("car.toml").write_text('preset = "tesla_model_3"\nmass = 2000')
    Path("trip.csv").write_text("Zeit;v\n0;0\n20;100,5\n60;100,5\n")
    result = cellfmu("drive --cycle trip.csv --unit speed=km/h --vehicle car.toml -o out", small_fmu)
    _, summary = results("out")
    assert result.status == 0
    assert "The pack limited the current" in result.out
    assert "fell behind" in result.out
    assert "'Zeit' is read in seconds" in result.err
    assert (summary["vehicle"], summary["pack"]["series"], summary["pack"]["parallel"]) == ("car", 3, 2)
    assert summary["distance_km"] < summary["cycle_distance_km"] == pytest.approx(100.5 / 3.6 * 0.05)


def test_run_holds_each_current_until_the_next_row(cellfmu, small_fmu):
    steps = profile("time_s,current_A\n0,10\n36,0\n50,-5\n86,0\n")
    result = cellfmu("run --set initial_soc=0.5 --profile", steps, small_fmu)
    table, summary = results()
    assert "limited" not in result.out
    assert table["current_A"].tolist() == pytest.approx([0] + [10] * 36 + [0] * 14 + [-5] * 36, abs=1e-6)
    assert summary["charge_Ah"] == pytest.approx(0.05)
    assert summary["soc_start"] == pytest.approx(0.5)


def test_results_are_a_profile_that_gives_themselves(cellfmu, small_fmu):
    cellfmu("run --profile", profile("time_s,current_A\n0,10\n9,-2\n20,0\n"), small_fmu)
    cellfmu("run --profile results/results.csv -o again", small_fmu)
    assert results("again")[1]["voltage_error_rms_V"] < 1e-6


def test_run_delivers_a_power(cellfmu, small_fmu):
    cellfmu("run --profile", profile("time_s,power_kW\n0,0.1\n60,-0.02\n120,0\n"), small_fmu)
    table, summary = results()
    assert summary["energy_Wh"] == pytest.approx(80 / 60, rel=1e-4)
    assert table["power_W"][1:].tolist() == pytest.approx([100] * 60 + [-20] * 60, rel=1e-4)
    assert summary["pack_limited_s"] == 0


def test_run_takes_the_other_inputs_from_set(cellfmu, small_fmu):
    shaking = "--set vibration_amplitude=0.001 --set vibration_frequency=20"
    heating = "--set external_heat=60 --set coolant_mass_flow=0.01 --set coolant_inlet_temperature=298.15"
    cellfmu(f"run {shaking} {heating} --profile", profile("time_s,power_W\n0,10\n600,0\n"), small_fmu)
    table, summary = results()
    assert summary["resistance_growth_vibration_end"] > 0
    assert 30 < table["heat_to_coolant_W"].iloc[-1] < 60
    assert "Heat to coolant" in Path("results/report.html").read_text("utf-8")


def test_run_follows_columns_of_inputs_and_names_the_rest(cellfmu, small_fmu):
    text = (
        "t_s,I_A,External heat (kW),coolant flow [g/s],coolant_inlet_temperature_C,"
        "vibration_amplitude_mm,vibration_frequency_Hz,Watts\n"
        "0,0,0.06,0,25,0,0,1\n100,0,0,10,5,1,20,1\n900,0,0,0,5,0,0,1\n"
    )
    result = cellfmu("run --profile", profile(text), small_fmu)
    table = results()[0].set_index("time_s")
    assert "not used: the column 'Watts'" in result.err
    assert table["temperature_mean_K"][100] > 305
    assert table["temperature_mean_K"][900] < 290
    assert table["heat_to_coolant_W"][100] == table["resistance_growth_vibration"][100] == 0
    assert table["resistance_growth_vibration"][900] > 0
    assert table["coolant_mass_flow_kg_per_s"][[100, 101]].tolist() == [0, 0.01]

    result = cellfmu("run --set external_heat=0 --profile profile.csv", small_fmu)
    assert "external_heat is not used" in result.err
    assert results()[1]["temperature_max_K"] < 298.2


@pytest.mark.parametrize(
    ("flags", "text"),
    [
        ("--set control_mode=2 --set voltage_demand=12.3", "t_s,I_A\n0,-10\n3600,0\n"),
        ("", "t_s,I_A,voltage_demand_V\n0,-10,12.3\n3600,0,0\n"),
    ],
)
def test_run_charges_at_constant_current_and_then_voltage(cellfmu, small_fmu, flags, text):
    cellfmu(f"run --set initial_soc=0.5 {flags} --profile", profile(text), small_fmu)
    table, summary = results()
    assert table["current_A"][60] == pytest.approx(-10)
    assert -1 < table["current_A"].iloc[-1] < 0
    assert [summary["voltage_max_V"], table["voltage_V"].iloc[-1]] == pytest.approx([12.3, 12.3], abs=2e-3)
    assert summary["warnings"] == []
    assert "logged_voltage_V" not in table


def test_run_changes_mode_by_a_column(cellfmu, small_fmu):
    text = "t_s,I_A,power_demand_W,control_mode\n0,4,0,0\n5,0,30,1\n10,0,0,0\n"
    cellfmu("run --profile", profile(text), small_fmu)
    table, summary = results()
    assert [table["current_A"][5], table["power_W"][10]] == pytest.approx([4, 30], rel=1e-4)
    assert summary["pack_limited_s"] == 0


def test_module_heat_by_set_and_by_column(cellfmu):
    Path("ports.toml").write_text("series = 3\nparallel = 1\n[layout]\nmodules = 3\nmodule_ports = true")
    text = "t_s,I_A,module_heat_3_W\n0,0,-5\n60,0,0\n"
    cellfmu("run ports.toml --model spme --set module_heat_1=5 --profile", profile(text))
    first, second, third = results()[0].filter(like="module_temperature").iloc[-1]
    assert first - 2 > second > third + 2
    assert "3 cells, all simulated, spme model" in Path("results/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("flags", "text", "message"),
    [
        ("", "t_s,I_A,module_heat_1_W\n0,0,5\n9,0,0", "module_ports"),
        ("", "t_s,external_heat_W\n0,5\n9,0", "no power column"),
        ("", "t_s,I_A,coolant_flow\n0,0,5\n9,0,0", "--unit coolant_mass_flow=kg/s"),
        ("", "t_s,I_A,coolant_flow_g_per_s\n0,0,5\n9,0,-1", "line 3"),
        ("", "t_s,I_A,control_mode\n0,0,0.5\n9,0,0", "whole number"),
        ("--set control_mode=2", "t_s,I_A\n0,1\n9,0", "needs voltage_demand"),
        ("--set voltage_demand=12", "t_s,P_W\n0,1\n9,0", "needs current"),
    ],
)
def test_run_refuses_inputs_that_it_cannot_follow(cellfmu, small_fmu, flags, text, message):
    result = cellfmu(f"run {flags} --profile", profile(text), small_fmu)
    assert result.status == 1
    assert message in result.err.splitlines()[-1]


def test_run_says_when_the_pack_is_empty(cellfmu):
    result = cellfmu(
        "run --series 1 --parallel 1 --set initial_soc=0.12 --profile", profile("t_s,I_A\n0,5\n600,5\n")
    )
    assert result.status == 0
    assert "The pack limited the current" in result.out
    assert "lower voltage limit" in result.out
    assert 300 < results()[1]["pack_limited_s"] < 600


@pytest.mark.parametrize(
    ("toml", "flags", "start", "end"),
    [
        ("", "--ambient-c -10", 263.15, 263.15),
        ("", "--ambient-c -10 --set initial_temperature=300", 300, 263.15),
        ("initial_temperature = 310", "--ambient-c -10", 310, 263.15),
        ("", "", 278.15, 288.15),
    ],
)
def test_the_cells_start_at_the_ambient_unless_told(cellfmu, toml, flags, start, end):
    Path("pack.toml").write_text(f"series = 1\nparallel = 1\nheat_transfer_coefficient = 1000\n{toml}")
    cellfmu(f"run pack.toml {flags} --profile", profile("t_s,I_A,ambient_C\n0,0,5\n9,0,15\n300,0,15\n"))
    assert results()[0]["temperature_mean_K"].iloc[[0, -1]].tolist() == pytest.approx([start, end], abs=0.05)


def test_build_script_with_flags_over_the_file(tmp_path):
    (tmp_path / "pack.toml").write_text("series = 7\nparallel = 2\nseed = 4\ninitial_soc = 0.2")
    flags = [
        "--series",
        "3",
        "--set",
        "initial_soc=0.4",
        "--set",
        "protection=false",
        "--platform",
        host_platform(),
    ]
    subprocess.run([sys.executable, ROOT / "build_fmu.py", "pack.toml", *flags], cwd=tmp_path, check=True)
    description = fmpy.read_model_description(tmp_path / "pack.fmu")
    starts = {variable.name: variable.start for variable in description.modelVariables}
    assert "3s2p" in description.description
    assert (float(starts["initial_soc"]), starts["seed"], starts["protection"]) == (0.4, "4", "false")


def test_exports(cellfmu):
    flags = f"--series 2 --parallel 1 --platform {host_platform()}"
    assert cellfmu(f"export modelica {flags} -o Pack").status == 0
    assert Path("Pack/package.mo").is_file()
    assert cellfmu(f"export ssp {flags} --cycle us06 -o car.ssp").status == 0
    with zipfile.ZipFile("car.ssp") as archive:
        assert re.search(rb'stopTime="600(\.0)?"', archive.read("SystemStructure.ssd"))


def test_cells(cellfmu):
    assert "lg_m50" in cellfmu("cells").out
    assert cellfmu("cells lg_m50 --export cell.json").status == 0
    assert "particle_radius" in cellfmu("cells cell.json").out
    assert not re.search(r"(expression|function|points) in(  |,| *$)", cellfmu("cells cell.json").out, re.M)
    assert "own file" in cellfmu("cells cell.json --export cell.json").err


def test_an_ascii_console_does_not_stop_a_command():
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    result = subprocess.run(
        [sys.executable, "-m", "cellfmu", "cells", "lg_m50"], env=environment, capture_output=True
    )
    assert (result.returncode, result.stderr) == (0, b"")
    assert b"degC" in result.stdout


@pytest.mark.parametrize(
    ("toml", "advised"),
    [("", True), ("[layout]\nsimulated_parallel = 2", False), ("[[fault]]\ncell = 1\nopen = true", False)],
)
def test_life_says_how_to_thin_a_large_pack_that_can_be_thinned(cellfmu, toml, advised):
    Path("pack.toml").write_text(f"series = 96\nparallel = 11\n{toml}")
    result = cellfmu("life pack.toml --cycles 1 --checkups 0 --step", "Rest for 1 second")
    assert result.status == 0
    assert ("1,056 cells are simulated, which is slow" in result.err) == advised


@pytest.mark.parametrize("command", ["range", "charge", "maps"])
def test_the_model_is_compiled_before_progress_is_timed(cellfmu, monkeypatch, command):
    import_module("cellfmu.battery.instance")  # so that it keeps the real function
    events = []

    def progress_bar(label):
        events.append("timed")
        raise KeyboardInterrupt

    monkeypatch.setattr("cellfmu.native.library.host_library", lambda: events.append("compiled"))
    monkeypatch.setattr(terminal, "progress_bar", progress_bar)
    cellfmu(command)
    assert events == ["compiled", "timed"]


@pytest.mark.parametrize(("share", "left"), [(0.5, "20 s"), (1 / 31, "10 min"), (1 / 541, "3.0 h")])
def test_progress_gives_the_time_left_in_a_fitting_unit(monkeypatch, capsys, share, left):
    monkeypatch.setattr(terminal, "time", SimpleNamespace(monotonic=iter([0, 20]).__next__))
    with terminal.progress_bar("Aging") as show:
        show(share)
    assert capsys.readouterr().err.endswith(f", {left} left\n")
