"""The range, on packs that are small for their car, so that a drive is short."""

import json
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from small_cars import scaled

from cellfmu import Battery, InputError, load_design, load_state, save_state, simulate_range
from cellfmu.fmi.build import build_fmu
from cellfmu.fmi.platforms import host_platform
from cellfmu.studies.range.energy import PARTS
from cellfmu.studies.range.report import figures, range_report
from vehicle_models import DriveCycle, Vehicle, VehicleError, builtin_cycle

CAR = scaled(Vehicle.preset(), 48 / 2880)
MOTORWAY = DriveCycle("motorway", [0, 40, 300, 330], [0, 36, 36, 0])
LOW = {"initial_soc": 0.3}


@pytest.fixture(scope="module")
def design():
    return load_design(None, series=24, parallel=2)


@pytest.fixture(scope="module")
def seasons(design):
    return simulate_range(design, CAR, MOTORWAY, ambient_c=[23, -15])


def test_a_small_packs_energy_is_shown_in_watt_hours(seasons):
    cabin = f"{seasons.summary['ambients'][1]['cabin_Wh']:.2f}"
    assert dict(figures(seasons.summary))["  Cabin"].endswith(f"{cabin} Wh")
    assert f">{cabin}<" in range_report(seasons, [])


def test_winter_is_shorter_and_thirstier(seasons):
    summer, winter = seasons.summary["ambients"]
    assert seasons.summary["range_km"] == summer["range_km"]
    assert summer["soc_start"] == pytest.approx(1)
    assert 0.5 < winter["range_km"] / summer["range_km"] < 0.8
    for key in ("energy_Wh_per_km", "stranded_Wh", "cell_loss_Wh"):
        assert winter[key] > summer[key]
    assert winter["cabin_Wh"] > summer["cabin_Wh"] == 0
    assert seasons.summary["warnings"] == []


def test_the_energy_adds_up_and_each_part_is_what_it_says(seasons):
    for each in seasons.summary["ambients"]:
        assert sum(each[key] for key in PARTS) == pytest.approx(each["stored_Wh"])
        assert min(each[key] for key in PARTS) >= 0
        assert each["stored_Wh"] == pytest.approx(48 * 5 * 3.63, rel=0.08)  # the datasheet's
        assert each["cell_loss_Wh"] == pytest.approx(each["heat_Wh"], abs=0.02 * each["stored_Wh"])
        assert each["stranded_Wh"] / each["stored_Wh"] == pytest.approx(each["soc_end"], abs=0.04)
        assert each["auxiliary_Wh"] == pytest.approx(CAR.auxiliary_power * each["duration_s"] / 3600)


def test_the_drive_ends_four_seconds_after_the_car_falls_behind(seasons):
    for _, rows in seasons.table.groupby("ambient_C"):
        behind = (rows["target_speed_m_per_s"] - rows["speed_m_per_s"]) * 3.6
        assert (behind[-4:] > 2).all() and rows["pack_limited"][-4:].all()
        assert list(rows["lag_s"][-5:]) == [0, 1, 2, 3, 4]
        assert rows["speed_m_per_s"].iloc[-1] > 15


def test_regeneration_is_cut_back_so_as_not_to_plate(design):
    car, cycle = scaled(Vehicle.preset(), 48 / 1200), DriveCycle("stop", [0, 9, 29, 300], [30, 0, 30, 30])
    guarded, bare = (
        simulate_range(design, each, cycle, ambient_c=-10, inputs={"initial_soc": 0.6}).summary
        for each in (car, replace(car, regeneration_anode_limit=-1))
    )
    assert guarded["anode_potential_min_V"] > 0 > bare["anode_potential_min_V"]
    assert guarded["regeneration_refused_Wh"] > bare["regeneration_refused_Wh"]
    assert "lithium plates" in " ".join(bare["warnings"])


def test_few_cells_an_fmu_and_a_saved_pack_agree(design, tmp_path):
    fmu = build_fmu(design, tmp_path / "pack.fmu", platforms=[host_platform()])
    save_state(Battery.from_design(design, initial_soh=0.8), tmp_path / "pack.state")
    aged = load_state(tmp_path / "pack.state")
    few, whole, old, old_whole = (
        simulate_range(pack, CAR, MOTORWAY, inputs=LOW, every_cell=every).summary
        for pack, every in ((design, False), (fmu, False), (aged, False), (aged, True))
    )
    assert [each["pack"]["simulated_cells"] for each in (few, old, old_whole)] == [8, 8, 48]
    assert few["range_km"] == pytest.approx(whole["range_km"], rel=0.02)
    assert old["range_km"] == pytest.approx(old_whole["range_km"], rel=0.02)
    assert old["stored_Wh"] < 0.9 * few["stored_Wh"]


def test_a_weak_car_goes_on_and_a_weak_pack_is_named(design):
    slow = simulate_range(design, replace(CAR, mass=200, maximum_power=1000), MOTORWAY, inputs=LOW).summary
    assert "slower drive" in " ".join(slow["warnings"])
    frozen = simulate_range(design, CAR, builtin_cycle(), ambient_c=-45).summary
    assert frozen["range_km"] == 0
    assert "lower temperature limit" in " ".join(frozen["warnings"])


def test_what_has_no_range_is_refused(design):
    with pytest.raises(VehicleError, match="stands still"):
        simulate_range(design, CAR, DriveCycle("parked", [0, 10], [0, 0]))
    with pytest.raises(VehicleError, match="downhill"):
        simulate_range(design, CAR, DriveCycle("slope", [0, 100], [20, 20], [-0.1, -0.1]))
    with pytest.raises(InputError, match="ambient_c = 298"):
        simulate_range(design, ambient_c=298)


def test_the_command_writes_its_files_and_a_sweep_agrees(cellfmu):
    Path("pack.toml").write_text("series = 96\nparallel = 20\n[thermostat]\nchiller_capacity = 0")
    flags = ("pack.toml", "--cycle", "hwfet", "--set", "initial_soc=0.3")
    result = cellfmu("range", *flags, "--ambient-c", "23", "-7", "-o", "out")
    summary = json.loads(Path("out/summary.json").read_text())
    assert "8 of them simulated" in result.out
    assert [each["battery_thermal_Wh"] > 0 for each in summary["ambients"]] == [False, True]
    assert "Range over temperature" in Path("out/report.html").read_text("utf-8")
    ends = pd.read_csv("out/results.csv").groupby("ambient_C", sort=False)["distance_m"].last() / 1000
    assert list(ends) == pytest.approx([each["range_km"] for each in summary["ambients"]])

    cellfmu("sweep", "range", *flags, "--grid", "ambient_c=23,-7", "--workers", "1", "-o", "swept")
    assert list(pd.read_csv("swept/results.csv")["range_km"]) == pytest.approx(list(ends))
