"""What the cases of a sweep give, without Dask."""

import json
from pathlib import Path

import pytest

from cellfmu.cli import main
from cellfmu.fmi.platforms import host_platform

RUN = "run one.toml --profile load.csv"


def assert_same_as_alone(row, line):
    assert main([*line.split(), "-o", "alone"]) == 0
    summary = json.loads(Path("alone/summary.json").read_text())
    figures = {key: value for key, value in summary.items() if isinstance(value, float)}
    assert len(figures) > 10
    assert row[list(figures)].to_dict() == pytest.approx(figures, rel=1e-8, abs=1e-15)


def test_a_case_is_the_drive_with_its_settings(sweep_here):
    Path("study").mkdir()
    Path("study/trip.csv").write_text("time_s,speed_kmh\n0,0\n20,30\n40,0\n")
    Path("study/plan.toml").write_text(
        "[grid]\nambient_c = [20, 0]\ncycle = 'trip.csv'\nvehicle = 'tesla_model_3'\n'vehicle.mass' = 900\n"
        "thermal.heat_capacity = 30\nsei = false\n[[case]]\n[[case]]\nparallel = 2\nmodel = 'spm'\nseed = 9"
    )
    Path("base.toml").write_text("series = 24\nparallel = 3\n[thermal]\nemissivity = 0.1")
    table = sweep_here("drive base.toml --plan study/plan.toml --set initial_soc=0.4")
    assert table["temperature_max_K"].is_unique

    Path("car.toml").write_text("preset = 'tesla_model_3'\nmass = 900")
    Path("pack.toml").write_text(
        "series = 24\nparallel = 2\nmodel = 'spm'\nseed = 9\nsei = false\n"
        "[thermal]\nemissivity = 0.1\nheat_capacity = 30"
    )
    flags = "--cycle study/trip.csv --vehicle car.toml --ambient-c 0 --set initial_soc=0.4"
    assert_same_as_alone(table.iloc[3], f"drive pack.toml {flags}")


@pytest.mark.parametrize(
    ("flags", "title"),
    [("--model spm --grid seed=1,2", "Sweep of run, spm model"), ("--grid model=spm,dfn", "Sweep of run")],
)
def test_the_heading_names_a_reduced_model_that_all_cases_share(sweep_here, flags, title):
    sweep_here(f"{RUN} {flags}")
    assert f"<h1>{title}</h1>" in Path("sweep/report.html").read_text("utf-8")


def test_cooling_faults_and_a_table_of_cells_can_vary(sweep_here):
    Path("packs").mkdir()
    Path("packs/cells.csv").write_text("cell,capacity_factor\n2,0.7\n")
    pack = "series = 2\nparallel = 2\ncell_table = 'cells.csv'\n"
    Path("packs/base.toml").write_text(pack)
    Path("plan.toml").write_text(
        "[grid]\ncooling.coolant = ['water', 'air']\nfault = [[], [{cell = 1, weld_resistance = 0.05}]]"
    )
    flags = "--profile load.csv --set coolant_mass_flow=0.01"
    table = sweep_here(f"run packs/base.toml --plan plan.toml {flags}")
    assert table["heat_to_coolant_Wh"].is_unique
    Path("packs/last.toml").write_text(
        f"{pack}cooling.coolant = 'air'\n[[fault]]\ncell = 1\nweld_resistance = 0.05"
    )
    assert_same_as_alone(table.iloc[3], f"run packs/last.toml {flags}")


def test_a_case_is_the_run_of_a_built_fmu(sweep_here):
    assert main(["build", "one.toml", "--platform", host_platform()]) == 0
    Path("cold.csv").write_text("time_s,power_W,ambient_C\n0,9,5\n30,3,-5\n60,0,-5\n")
    table = sweep_here("run pack.fmu --grid profile=load.csv,cold.csv --grid protection=false --grid seed=2")
    assert_same_as_alone(table.iloc[1], "run pack.fmu --profile cold.csv --set protection=false --set seed=2")


def test_a_case_is_the_life_with_its_settings_and_an_aged_pack_can_be_swept(sweep_here):
    Path("duty.toml").write_text("steps = ['Discharge at 1C for 10 minutes', 'Charge at 1C for 10 minutes']")
    flags = "one.toml --cell chen2020 --duty duty.toml --cycles 4 --checkups 1 --set initial_soc=0.5"
    table = sweep_here(f"life {flags} --grid climate=cold,hot --grid aging_factor=1000")
    assert table.filter(like="lithium_loss_").sum(axis=1).tolist() == pytest.approx(
        table["lithium_loss"], 0.01
    )
    assert table["soh_end"][0] > table["soh_end"][1]
    assert_same_as_alone(table.iloc[1], f"life {flags} --climate hot --set aging_factor=1000")

    aged = sweep_here("run --state alone/pack.state --profile load.csv --grid aging_factor=0", output="aged")
    assert aged["soh_end"][0] == pytest.approx(table["soh_end"][1], abs=1e-5)
    assert aged["soh_end"][0] < 0.999


def test_a_failed_case_is_reported_and_text_stays_text(sweep_here, capsys):
    table = sweep_here(f"{RUN} --grid cell=lg_m50,=<b> --grid initial_soc=7,0.5", status=1)
    assert table["error"].notna().tolist() == [True, False, True, True]
    assert table["charge_Ah"].dropna().tolist() == pytest.approx([5 / 60])
    assert table["cell"][2] == "'=<b>"
    assert "failed: initial_soc = 7 is not allowed" in capsys.readouterr().out
    report = Path("sweep/report.html").read_text("utf-8")
    assert "<b>" not in report
    assert "=&lt;b&gt;" in report


def test_a_record_cut_short_costs_one_case(sweep_here, capsys):
    line, journal = f"{RUN} --grid initial_soc=0.3:0.5:3", Path("sweep/finished.jsonl")
    first, whole = sweep_here(line), journal.read_bytes()
    journal.write_bytes(whole[:-40])
    assert sweep_here(line).equals(first)
    assert "2 of 3 cases are finished" in capsys.readouterr().err
    assert journal.read_bytes() == whole


@pytest.mark.parametrize(
    ("flags", "file", "text"),
    [
        ("--set seed=2", "other", ""),
        ("--grid aging_factor=2", "other", ""),
        ("", "load.csv", "time_s,current_A\n0,5.001\n60,0\n"),
        ("", "one.toml", "series = 1\nparallel = 1\nthermal.heat_capacity = 60"),
    ],
)
def test_the_folder_of_a_different_sweep_is_refused(sweep_here, capsys, flags, file, text):
    sweep_here(f"{RUN} --grid initial_soc=0.5")
    before = {path: path.read_bytes() for path in Path("sweep").iterdir()}
    Path(file).write_text(text)
    sweep_here(f"{RUN} --grid initial_soc=0.5 {flags}", status=1)
    assert "holds a different sweep" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in Path("sweep").iterdir()} == before


def test_two_sweeps_do_not_share_a_folder(sweep_here, capsys):
    from cellfmu.studies.sweep.journal import open_journal

    with open_journal(Path("sweep"), "another"):
        sweep_here(f"{RUN} --grid seed=1", status=1)
    assert "a sweep is running" in capsys.readouterr().err


def test_the_report_of_many_cases_is_small():
    from cellfmu.studies.sweep.report import sweep_report
    from cellfmu.studies.sweep.table import Table
    from cellfmu.studies.sweep.worker import Result

    cases = [{"x": 1.001**k, "name": f"file {k % 50}"} for k in range(20_000)]
    results = [Result({"soc_end": k % 97 / 97}) for k in range(len(cases))]
    report = sweep_report("many", Table(["x", "name"], cases, results), [])
    assert report.count("<img") == 1
    assert len(report) < 200_000


MISTAKES = {
    "drive": "nothing is varied",
    "drive --grid ambient=0,10": "did you mean 'ambient_c'",
    "drive --grid serie=1,2": "did you mean 'series'",
    "drive --grid sei.rate_const=1": "did you mean 'rate_constant'",
    "drive --grid vehicle.mas=900": "did you mean 'mass'",
    "drive --grid initial_soc=0,2,0,5": "decimals with a point",
    "drive --grid initial_soc=0,2:0,8:3": "START:STOP:COUNT",
    "drive --grid initial_soc=0.2:0.8:0.1": "START:STOP:COUNT",
    "drive --grid initial_soc=0.2,": "missing",
    "drive --grid ambient_c=300": "from -73 to 126",
    "drive --grid seed=1:1000:1000 --grid series=1:101:101": "101,000 cases and the limit is 100,000",
    "drive --grid seed=1 --grid seed=2": "varied twice",
    "drive --grid series=1,2 --series 3": "keep one",
    "drive --grid ambient_c=1,2 --ambient-c 3": "keep one",
    "drive --grid power_demand=1,2": "every step",
    "drive --grid sei=false --grid sei.rate_constant=1e-12": "no effect",
    "drive --grid seed=1,2 --samples 3": "no setting is random",
    "drive --random seed=integer:1:9": "--samples",
    "drive --random initial_soc=uniform:1:0 --samples 2": "LOW below HIGH",
    "drive --random initial_soc=uniform --samples 2": "not a distribution",
    "drive --grid seed=1 --plan one.toml": "takes the place",
    "drive --plan one.toml": "one.toml: unknown key 'series'",
    "drive absent.toml --grid seed=1": "cannot read",
    "drive pack.fmu --grid series=1,2": "give its TOML",
    "drive --grid seed=1 --workers 0": "from 1 to",
    "drive --grid seed=1 --scheduler 8786": "tcp://HOST:PORT",
    "life --grid climate.mean=20": "did you mean 'mean_c'",
    "life --grid climate=hot --ambient-c 20": "keep one",
    "life --grid vehicle=tesla_model3": "did you mean 'tesla_model_3'",
    "life --state pack.state --grid parallel=2": "keeps its design",
    "life --grid vehicle.mass=900": "as a whole",
    "run --grid seed=1": "needs a profile",
    "run --grid vehicle.mass=900": "vehicle is a setting of 'sweep drive'",
    "drive --grid cycles=udds": "the pack's and cycle, vehicle",
}


@pytest.mark.parametrize("line", MISTAKES)
def test_a_mistake_gets_one_line_and_nothing_runs(sweep_here, capsys, line):
    sweep_here(line, status=1)
    [message] = capsys.readouterr().err.splitlines()
    assert MISTAKES[line] in message
    assert not Path("sweep").exists()
