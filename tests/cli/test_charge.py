import json
import math
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cellfmu import (
    Battery,
    InputError,
    fastest_charge,
    load_design,
    load_state,
    run_protocol,
    save_state,
    simulate_life,
)
from cellfmu.battery.layout import Thermostat
from cellfmu.studies.charge.charger import Charger
from cellfmu.studies.charge.request import Request

SMALL = "--series 2 --parallel 2"


@pytest.fixture(scope="module")
def pack():
    return load_design(series=2, parallel=2)


@settings(max_examples=5, deadline=None, derandomize=True)
@given(
    watts=st.floats(20, 400),
    amperes=st.floats(4, 50),
    hottest=st.floats(40, 60),
    margin=st.floats(0, 50),
    ambient=st.floats(268, 305),
)
def test_every_limit_is_kept_and_the_one_that_is_named_binds(pack, watts, amperes, hottest, margin, ambient):
    charge = fastest_charge(
        pack,
        charger_kw=watts / 1000,
        charger_a=amperes,
        max_temperature_c=hottest,
        plating_margin_mv=margin,
        inputs={"ambient_temperature": ambient},
    )
    rows = charge.table.iloc[1:]
    spare = {  # and how much of it may be left where that limit is named
        "charger_power": (1 + rows.power_W / watts, 1e-3),
        "charger_current": (1 + rows.current_A / amperes, 1e-3),
        "plating": (rows.anode_potential_min_V - margin / 1000, 2e-3),
        "voltage": (4.2 - rows.cell_voltage_max_V, 2e-3),
        "temperature": (hottest + 273.15 - rows.temperature_max_K, 3.0),
    }
    for name, (left, near) in spare.items():
        assert left.min() > -2e-4, name
        assert (left[rows[f"limited_by_{name}"] == 1] < near).all(), name
    assert charge.summary["soc_end"] == pytest.approx(0.8, abs=2e-4)
    lengths = [each["end_s"] - each["start_s"] for each in charge.summary["phases"]]
    assert sum(lengths) == pytest.approx(charge.summary["duration_s"])


def test_a_weak_charger_takes_the_time_of_its_power(pack):
    s = fastest_charge(pack, charger_kw=0.02).summary
    assert s["duration_s"] == pytest.approx(3600 * s["charged_Wh"] / 20, rel=1e-3)
    assert [each["limit"] for each in s["phases"]] == ["charger_power"]


def test_a_hot_pack_is_faster_for_starting_gently_and_faster_still_when_cooled(pack):
    stifled = pack.with_parameters({"heat_transfer_coefficient": 1, "emissivity": 0})
    s = fastest_charge(stifled).summary
    assert s["duration_s"] < 0.9 * Charger(Request().protected(stifled), Request(), {}).run(math.inf).duration
    assert "no coolant flows" in s["warnings"][0]
    cooled = fastest_charge(replace(stifled, thermostat=Thermostat(chiller_capacity=30))).summary
    assert cooled["duration_s"] < 0.8 * s["duration_s"]
    assert cooled["heat_to_coolant_Wh"] > 0
    assert cooled["soh_loss"] > cooled["soh_loss_slow_charge"] > 0
    assert cooled["warnings"] == []


def test_preheating_shortens_a_cold_charge_and_the_profile_repeats_both(cellfmu, pack):
    cold = fastest_charge(pack, inputs={"ambient_temperature": 258.15}).summary
    result = cellfmu(f"charge {SMALL} --ambient-c -15 --preheat-c 25 --heater-kw 0.05 --format mat -o warm")
    warm = json.loads(Path("warm/summary.json").read_text())
    assert "assumed values" in result.err
    assert "Margin to plating" in Path("warm/report.html").read_text("utf-8")
    assert Path("warm/results.mat").is_file()
    assert warm["duration_s"] < cold["duration_s"]
    assert warm["temperature_start_K"] == pytest.approx(298.15, abs=0.6)
    assert warm["preheat_Wh"] == pytest.approx(50 * warm["preheat_s"] / 3600)

    assert cellfmu(f"run {SMALL} --profile warm/profile.csv --set initial_soc=0.1 -o again").status == 0
    again = json.loads(Path("again/summary.json").read_text())
    assert again["soc_end"] == pytest.approx(0.8, abs=2e-3)
    assert again["temperature_max_K"] == pytest.approx(warm["temperature_max_K"], abs=0.3)
    assert again["anode_potential_min_V"] > 0.005
    battery = Battery("lg_m50", 2, 2, initial_soc=0.1, initial_temperature=258.15)
    run_protocol(battery, ["Run warm/profile.csv"])
    assert battery.soc == pytest.approx(0.8, abs=2e-3)


def test_an_aged_pack_takes_less_charge(pack):
    aged = simulate_life(pack, steps="Rest for 5 years", cycles=1, climate="hot", checkups=0).design
    fresh, old = (fastest_charge(each).summary for each in (pack, aged))
    assert old["soc_start"] == pytest.approx(0.1, abs=1e-3)
    assert old["charged_Ah"] < 0.99 * fresh["charged_Ah"]


@pytest.mark.parametrize(("own", "limit"), [({}, 328.15), ({"upper_temperature_limit": 333.15}, 333.15)])
def test_a_saved_pack_has_the_temperature_limit_that_it_had_when_fresh(pack, tmp_path, own, limit):
    fresh = pack.with_parameters(own)
    save_state(Battery.from_design(fresh), tmp_path / "pack.state")
    for design in (fresh, load_state(tmp_path / "pack.state")):
        assert Request().protected(design).parameters["upper_temperature_limit"] == pytest.approx(limit)


def test_a_model_that_cannot_see_plating_says_so(pack):
    assert "no electrolyte" in fastest_charge(replace(pack, model="spm"), charger_a=2).summary["warnings"][0]


def test_a_target_out_of_reach_has_no_time(pack):
    s = fastest_charge(pack.with_parameters({"upper_voltage_limit": 3.8, "aging_factor": 0})).summary
    assert (s["duration_s"], s["soh_loss"]) == (None, None)
    assert "short of 80 %" in s["warnings"][-1]
    with pytest.raises(InputError, match="did you mean"):
        fastest_charge(pack, inputs={"ambient_temperatur": 300})


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--to-soc 80", "from 0 to 1"),
        ("--from-soc 0.9", "must exceed from_soc"),
        ("--charger-kw nan", "charger_kw"),
        ("--heater-kw 5", "give preheat_c too"),
        ("--preheat-c 60", "below the limit, 55"),
        ("--set initial_soc=0.2", "from_soc"),
        ("--set current=-3", "leave it out"),
        ("--ambient-c 60", "takes no charge, and the limit is: cell temperature"),
    ],
)
def test_mistakes_are_named_and_nothing_is_written(cellfmu, flags, message):
    result = cellfmu(f"charge {SMALL} {flags}")
    assert result.status == 1
    assert message in result.err
    assert not Path("results").exists()


def test_the_command_says_how_to_repeat_its_charge(cellfmu):
    result = cellfmu(f"charge {SMALL} --from-soc 0.25 --to-soc 0.3")
    for text in (result.out, Path("results/report.html").read_text("utf-8")):
        assert "--profile profile.csv --set initial_soc=0.25" in text


def test_a_sweep_gives_what_the_function_gives(cellfmu, pack, without_dask):
    result = cellfmu(f"sweep charge {SMALL} --grid charger_kw=0.03,0.06 --to-soc 0.5 --ambient-c 5")
    assert "Charging time" in result.out
    assert "State of charge at the end 50 %" in " ".join(result.out.split())
    alone = fastest_charge(pack, charger_kw=0.06, to_soc=0.5, inputs={"ambient_temperature": 278.15})
    times = pd.read_csv("sweep/results.csv")["duration_s"]
    assert times[0] > times[1] == pytest.approx(alone.summary["duration_s"])
