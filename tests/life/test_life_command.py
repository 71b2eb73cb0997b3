"""`cellfmu life`: its files, its mistakes, and going on after an interruption."""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cellfmu import Battery, load_design, load_state, simulate_life
from cellfmu.cli import main
from cellfmu.studies.life import unfinished
from cellfmu.studies.life.duty import read_duty

SMALL = ["life", "--cell", "chen2020", "--series", "2", "--parallel", "2", "--set", "aging_factor=30"]
DUTY = """format = 1
vehicle = "tesla_model_3"
car_battery_kwh = 20
steps = [
    { repeat = 2, steps = ["Drive trip.csv", "Park for 2 hours"] },
    "Charge at C/3 until 80 %",
    "Park until 08:00",
]

[climate]
mean_c = 30
daily_swing_c = 5
seasonal_swing_c = 10
"""
COMMAND = [*SMALL, "--duty", "duty.toml", "--years", "2"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("duty.toml").write_text(DUTY)
    Path("trip.csv").write_text("time_s,speed_kmh\n0,0\n20,90\n100,90\n120,0\n")


def summary(folder="results"):
    return json.loads(Path(folder, "summary.json").read_text())


def interrupted_at(share):
    def stop(done):
        if done > share:
            raise KeyboardInterrupt

    design = load_design(cell="chen2020", series=2, parallel=2)
    design = type(design)(**vars(design) | {"parameters": {"aging_factor": 30.0}})
    with pytest.raises(KeyboardInterrupt):
        simulate_life(design, "duty.toml", years=2, output="cut", progress=stop)
    assert [path.name for path in Path("cut").iterdir()] == ["unfinished.state"]


def test_a_duty_gives_a_table_a_summary_a_report_and_a_pack_to_go_on_with(capsys):
    assert main(COMMAND) == 0
    first, table = summary(), pd.read_csv("results/results.csv")
    assert (first["cycles"], first["ended_by"]) == (pytest.approx(730.5, abs=0.5), "length")
    assert first["distance_km"] == pytest.approx(2 * 2.5 * first["cycles"])
    assert list(table.cycle_time_s[1:]) == pytest.approx([86400] * (len(table) - 1))
    assert table.checkup_capacity_Ah.count() == 21 and table.soh.is_monotonic_decreasing
    assert sum(first["lithium_loss_parts"].values()) == pytest.approx(first["lithium_loss"], rel=1e-3)
    assert f"{100 * first['soh_end']:.1f} %" in capsys.readouterr().out
    report = Path("results/report.html").read_text("utf-8")
    assert "Lithium lost, by mechanism" in report and "State of health at the end" in report
    assert Battery.from_design(load_state("results/pack.state")).soh == pytest.approx(first["soh_end"])

    further = ["life", "--state", "results/pack.state", "--step", "Rest for 1 day", "--ambient-c", "50"]
    assert main(further) == 1 and "would replace the input" in capsys.readouterr().err
    assert main([*further, "--cycles", "50", "-o", "more"]) == 0
    assert summary("more")["soh_end"] < summary("more")["soh_start"] == pytest.approx(first["soh_end"])


def test_the_default_duty_loads_a_pack_of_any_size_alike():
    one, six = (
        simulate_life(load_design(series=s, parallel=p), cycles=2).summary for s, p in ((1, 1), (3, 2))
    )
    assert one["distance_km"] == pytest.approx(4 * 23.266, rel=1e-3)
    assert one["equivalent_full_cycles"] == pytest.approx(six["equivalent_full_cycles"], rel=0.01)
    assert 0.2 < one["equivalent_full_cycles"] < 0.4


@pytest.mark.parametrize("again", [[*COMMAND, "-o", "cut"], ["life", "--resume", "cut"]])
def test_an_interrupted_run_goes_on_to_the_same_result(again, capsys):
    assert main(COMMAND) == 0
    interrupted_at(0.4)
    assert main([*COMMAND, "--set", "seed=2", "-o", "cut"]) == 1
    assert "is another run, unfinished" in capsys.readouterr().err
    assert main(again) == 0 and "Going on from 4" in capsys.readouterr().err
    for name in ("results.csv", "summary.json"):
        assert Path("cut", name).read_bytes() == Path("results", name).read_bytes()
    assert not Path("cut/unfinished.state").exists()


def test_another_release_goes_on_from_the_named_quantities(monkeypatch):
    assert main(COMMAND) == 0
    interrupted_at(0.4)
    monkeypatch.setattr(unfinished, "BATTERY_KERNEL", type("Kernel", (), {"source_key": "other"}))
    assert main(["life", "--resume", "cut/unfinished.state"]) == 0
    assert 0 < abs(summary("cut")["soh_end"] - summary()["soh_end"]) < 1e-4


def test_an_unfinished_run_of_format_1_still_goes_on():
    Path("unfinished.state").write_bytes(Path(__file__).with_name("format_1_unfinished.state").read_bytes())
    assert main(["life", "--resume", "."]) == 0
    assert summary(".")["years"] == pytest.approx(2, abs=0.01)
    assert summary(".")["soh_end"] == pytest.approx(0.898, abs=0.005)


def test_a_killed_run_goes_on_to_the_same_result():
    command = [*COMMAND[:-1], "0.5", "--every-cycle"]
    eager = "import cellfmu.studies.life.unfinished as u, cellfmu.cli as c; u._SAVE_EVERY = 0; c.main()"
    with subprocess.Popen([sys.executable, "-c", eager, *command, "-o", "cut"]) as process:
        while not Path("cut/unfinished.state").exists() and process.poll() is None:
            time.sleep(0.005)
        process.kill()
    assert main(["life", "--resume", "cut"]) == main(command) == 0
    assert summary("cut") == summary()


def test_a_pack_that_is_too_small_for_its_car_is_said_to_be(capsys):
    Path("duty.toml").write_text(DUTY.replace("car_battery_kwh = 20", ""))
    assert main([*COMMAND[:-2], "--cycles", "2"]) == 0
    assert "In 2 of 2 cycles the pack did not meet the demand" in capsys.readouterr().out


@pytest.mark.parametrize("order", [("plates", "did not reach"), ("did not reach", "plates")])
def test_warnings_come_in_the_order_in_which_they_began(order):
    steps = {
        "plates": "Discharge at 1C until 50 %; Charge at 2C for 5 minutes at 0 °C",
        "did not reach": "Rest until 3 V",
    }
    design = load_design(cell="chen2020", series=1, parallel=1)
    life = simulate_life(design, steps=";".join(map(steps.get, order)), cycles=2, checkups=0)
    lines = life.summary["warnings"]
    assert [words for line in lines for words in order if words in line] == list(order)


def test_a_duty_as_windows_saves_it():
    clean = read_duty(Path("duty.toml"))
    Path("duty.toml").write_bytes(DUTY.replace("\n", "\r\n").encode("utf-16"))
    assert read_duty(Path("duty.toml")) == clean


@pytest.mark.parametrize(
    ("change", "flags", "message"),
    [
        (("format = 1", "format = 2"), "", "format 2 is newer"),
        (("vehicle =", "vehikle ="), "", "did you mean 'vehicle'"),
        (("tesla_model_3", "tesla_3"), "", "duty.toml: unknown vehicle"),
        (("trip.csv", "wltc_3"), "", 'step 1, "Drive wltc_3": no such cycle'),
        (("trip.csv", "tour.csv"), "", "tour.csv"),
        (("Park for", "Parc for"), "", 'duty.toml: step 2, "Parc for 2 hours"'),
        (("repeat = 2", "repeat = 9000"), "", "more than 10,000 steps"),
        (("repeat = 2", "times = 2"), "", "repeat = 5"),
        (("mean_c = 30", "mean_c = 303"), "", "mean_c = 303 is not allowed"),
        (("mean_c = 30", "vehicle = 'x'"), "", "move it to the top"),
        (("80 %", "9 V"), "", "outside the cell's 2.5 to 4.2 V"),
        (("", ""), "--climate tropical", "unknown climate"),
        (("", ""), "--until-soh 80", "from 0.5 to 1"),
        (("", ""), "--set current=3", "set by the steps"),
        (("", ""), "--resume results", "drop the other arguments"),
    ],
)
def test_a_mistake_gets_one_line_and_writes_nothing(change, flags, message, capsys):
    Path("duty.toml").write_text(DUTY.replace(*change))
    assert main([*COMMAND, *flags.split()]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert message in line and not Path("results").exists()


def test_a_sweep_of_lives_gives_what_each_gives_alone():
    study = ["--series", "1", "--parallel", "1", "--step", "Rest for 1 day", "--years", "1"]
    assert main(["sweep", "life", *study, "--grid", "climate=mild,hot", "--workers", "1"]) == 0
    assert main(["life", *study, "--climate", "hot"]) == 0
    mild, hot = pd.read_csv("sweep/results.csv").soh_end
    assert mild > hot == pytest.approx(summary()["soh_end"], abs=1e-9)


def test_the_example_pack_is_thinned_and_a_leak_is_never_skipped(capsys):
    assert main(["life", "--step", "Rest for 1 hour", "--cycles", "1", "--checkups", "0"]) == 0
    assert "96s4p cells are simulated" in capsys.readouterr().err
    assert "2,880 cells, 384 of them simulated" in Path("results/report.html").read_text("utf-8")
    assert summary()["pack"]["simulated_cells"] == 384
    assert Battery.from_design(load_state("results/pack.state")).cell_soh.shape == (2880,)
    Path("pack.toml").write_text("series = 2\n[[fault]]\ncell = 1\nleak_resistance = 1e4\n")
    assert main(["life", "pack.toml", "--step", "Rest for 1 day", "--cycles", "100", "--checkups", "0"]) == 0
    assert summary()["simulated_cycles"] == 100
    assert load_state("results/pack.state").cell_values[0].leak_resistance == 1e4


def test_the_example_of_two_climates():
    example = Path(__file__).parents[2] / "examples" / "ten_years.py"
    printed = subprocess.check_output([sys.executable, example, "plot.svg", "1", "2", "1"], text=True)
    mild, hot = (float(line.split()[2].rstrip("%,")) for line in printed.splitlines())
    assert 100 > mild > hot > 80 and Path("plot.svg").stat().st_size > 10_000


def test_numpys_integers_serve_as_counts_and_inputs(tmp_path):
    design = load_design(series=np.uint8(20), parallel=np.uint8(13))
    inputs = {"coolant_inlet_temperature": np.int64(290)}
    simulate_life(design, steps="Rest for 1 hour", cycles=1, checkups=0, inputs=inputs, output=tmp_path)
    assert load_state(tmp_path / "pack.state").cell_count == 260
    assert json.loads((tmp_path / "summary.json").read_text("ascii"))["pack"]["series"] == 20


def test_a_parameter_among_the_inputs_is_not_ignored():
    design, faster = load_design(series=1, parallel=1), {"aging_factor": 30}
    study = {"steps": "Rest for 10 days", "cycles": 1, "checkups": 0}
    as_input = simulate_life(design, inputs=faster, **study)
    assert as_input.summary == simulate_life(design.with_parameters(faster), **study).summary
    assert as_input.summary["soh_end"] < simulate_life(design, **study).summary["soh_end"]
