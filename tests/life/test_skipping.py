"""Skipping ahead, against the run that simulates every cycle. Aging is sped up to keep that one short."""

import numpy as np
import pytest

from cellfmu import Battery, run_protocol, simulate_life
from cellfmu.battery.design import PackDesign
from cellfmu.battery.library import load_cell
from cellfmu.cell.description.additions import with_additions
from cellfmu.studies.life.outcome import losses_by_mechanism

DAILY = "Discharge at C/2 until 40 %; Park until 20:00; Charge at 1.2C until 95 %; Park until 07:00"
WASTING = {"dissolution": {"positive_rate": 2e-10}, "isolation": {"coefficient": 5.0}}


def design(name="chen2020", series=1, parallel=1, tables=None, **parameters):
    cell = with_additions(load_cell(name), tables or {})
    return PackDesign(cell=cell, series=series, parallel=parallel, parameters=parameters)


def cc_cv(name):
    cell = load_cell(name)
    low, high = cell.minimum_voltage, cell.maximum_voltage
    return f"Discharge at 1C until {low} V; Charge at 1C until {high} V; Hold at {high} V until C/20"


CASES = {
    "film": (design(aging_factor=300), {"steps": cc_cv("chen2020"), "cycles": 400}, "lithium_loss_sei"),
    "plating in winter": (
        design(tables={"plating": {}}, aging_factor=2),
        {"steps": DAILY, "climate": "cold", "years": 1.25},
        "lithium_loss_plating",
    ),
    "material": (
        design(tables=WASTING),
        {"steps": DAILY, "climate": "hot", "years": 1.5},
        "material_loss_positive",
    ),
    "drying": (
        design(tables={"electrolyte_loss": {"molar_volume": 1e-4}}, aging_factor=100),
        {"steps": cc_cv("chen2020"), "cycles": 500},
        "electrolyte_loss",
    ),
    "Zhao's cell to dry-out": (
        design("zhao2018", aging_factor=100),
        {"steps": cc_cv("zhao2018"), "climate": {"mean_c": 45}, "cycles": 600},
        "electrolyte_loss",
    ),
    "shelf": (
        design(aging_factor=30),
        {"steps": "Rest for 1 day", "climate": "hot", "years": 2},
        "lithium_loss",
    ),
    "a pack in a car": (
        design("chen2020", 2, 2, aging_factor=300, aging_spread=0.2, balancing_resistance=100),
        {"climate": "hot", "cycles": 60, "checkups": 2},
        "lithium_loss_sei",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_skipping_stays_within_half_a_point_of_every_cycle(case):
    pack, study, cause = CASES[case]
    study = {"checkups": 4, **study}
    skipped, whole = simulate_life(pack, **study), simulate_life(pack, every_cycle=True, **study)
    table, reference = skipped.table, whole.table
    assert reference[cause].iloc[-1] > 0.03 and reference.soh.iloc[-1] < 0.995
    assert whole.summary["simulated_cycles"] == whole.summary["cycles"]
    assert skipped.summary["simulated_cycles"] < 0.7 * skipped.summary["cycles"]
    for name in ("soh", "cell_soh_min", cause):
        assert np.abs(table[name] - np.interp(table.cycles, reference.cycles, reference[name])).max() < 0.005
    for name in ("cycles", "years", "equivalent_full_cycles", "checkup_capacity_Ah_end"):
        assert skipped.summary[name] == pytest.approx(whole.summary[name], rel=0.01)


def test_lithium_is_conserved_and_every_loss_has_a_mechanism():
    pack = design(tables={"plating": {}, "electrolyte_loss": {}, **WASTING})
    life = simulate_life(pack, steps=DAILY, climate="cold", years=1, checkups=0)
    fresh, aged = Battery.from_design(pack).inside(), Battery.from_design(life.design).inside()
    lost = life.summary["lithium_loss"]
    assert lost > 0.05 and life.summary["simulated_cycles"] < 250
    assert aged.particle_lithium == pytest.approx(fresh.particle_lithium * (1 - lost), rel=1e-9)
    assert aged.electrolyte_salt == pytest.approx(fresh.electrolyte_salt, rel=1e-9)
    parts = losses_by_mechanism(life.table)
    assert set(parts) == {"SEI at rest", "SEI in use", "plating", "isolation", "dissolution"}


def test_check_ups_leave_the_pack_alone_and_measure_its_capacity():
    steps, pack = cc_cv("chen2020"), design(aging_factor=300)
    with_them, without = (
        simulate_life(pack, steps=steps, cycles=30, every_cycle=True, checkups=count) for count in (10, 0)
    )
    assert with_them.table[without.table.columns].equals(without.table)
    battery = Battery.from_design(pack)
    run_protocol(battery, steps, 30)
    assert without.summary["soh_end"] == pytest.approx(battery.soh, abs=1e-9)
    measured = with_them.table.dropna(subset="checkup_capacity_Ah")
    assert list(measured.cycles) == list(range(0, 31, 3))
    assert list(measured.checkup_capacity_Ah) == pytest.approx(list(5.05 * measured.soh), rel=0.01)
    assert measured.checkup_resistance_Ohm.is_monotonic_increasing


def test_no_cycle_is_skipped_while_the_charge_drifts():
    steps = "Discharge at 1C for 10 min; Charge at 1C for 9.5 min; Rest for 2 hours"
    life = simulate_life(design(initial_soc=0.65), steps=steps, cycles=40, checkups=0)
    assert life.summary["simulated_cycles"] == 40
    assert life.table.soc.iloc[-1] == pytest.approx(0.65 - 40 / 120 * 5 / 5.15, abs=0.005)


def test_the_climate_is_felt_through_the_day_and_the_year():
    climate = {"mean_c": 20, "daily_swing_c": 5, "seasonal_swing_c": 10}
    table = simulate_life(design(), steps="Park until 00:00", climate=climate, years=1, checkups=0).table
    hottest = table.temperature_max_K.dropna() - 273.15
    assert (hottest.min(), hottest.max()) == pytest.approx((15, 35), abs=0.7)
    assert 170 < table.cycles[hottest.idxmax()] < 240


def test_a_run_ends_at_the_state_of_health_asked_for_or_at_the_end_of_life():
    study = {"steps": DAILY, "years": 30, "checkups": 1}
    stopped = simulate_life(design(tables=WASTING), until_soh=0.8, **study).summary
    assert stopped["ended_by"] == "until_soh" and 0.798 < stopped["soh_end"] <= 0.8
    dead = simulate_life(design(tables=WASTING), **study).summary
    assert dead["ended_by"] == "end_of_life" and "ended early" in dead["warnings"][-1]
