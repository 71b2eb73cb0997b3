"""The two 10 s current limits, by applying them."""

import copy

import numpy as np
import pytest
from packs import pack

from cellfmu import Battery
from cellfmu.battery.variables import Status


def is_held(battery, current):
    battery = copy.deepcopy(battery)
    for _ in range(20):
        battery.step(0.5, current=current)
        if battery.status & ~Status.END_OF_LIFE:
            return False
    return True


def assert_true_to_five_percent(battery):
    for limit in (battery.discharge_current_limit, -battery.charge_current_limit):
        assert is_held(battery, limit / 1.05)
        assert not is_held(battery, limit / 0.95)


def at(kelvin):
    return {"initial_temperature": kelvin, "ambient_temperature": kelvin}


@pytest.mark.parametrize(
    "values",
    [
        {"initial_soc": 0.6},
        {"initial_soc": 0.98},
        {"initial_soc": 0.06},
        {"initial_soc": 0.5, **at(253.15)},
        {"initial_soc": 0.5, **at(333.15)},
        {"initial_soc": 0.5, "isothermal": True},
        {"initial_soc": 0.5, "anode_potential_limit": 0.0, **at(283.15)},
        {"initial_soc": 0.2, "capacity_spread": 0.1, "resistance_spread": 0.3},
    ],
    ids=str,
)
@pytest.mark.parametrize("cell", ["chen2020", "lg_m50"])
def test_the_limits_are_true_throughout_a_drive(cell, values):
    battery, random = Battery(cell, series=12, parallel=3, **values), np.random.default_rng(1)
    for _ in range(8):
        assert_true_to_five_percent(battery)
        current = random.normal(4, 12)
        for _ in range(random.integers(1, 20)):
            battery.step(1, current=current)


def test_the_limits_are_true_after_a_long_step_and_after_short_ones():
    battery = Battery(series=20, parallel=2, capacity_spread=0.05)
    battery.step(5000, current=5)
    assert_true_to_five_percent(battery)
    for _ in range(1000):
        battery.step(0.01, current=40)
    assert_true_to_five_percent(battery)


@pytest.mark.parametrize("current", [6, -3])
@pytest.mark.parametrize(("cell", "storage"), [("chen2020", 1e8), ("lg_m50", 1e7)])
def test_the_limits_are_true_in_an_aged_pack(cell, storage, current):
    battery = Battery(cell, series=12, parallel=3, aging_factor=60, aging_spread=0.5)
    battery.step(storage)
    assert battery.soh < 0.9
    for _ in range(4):
        assert_true_to_five_percent(battery)
        battery.step(300, current=current)


def test_nothing_may_flow_beyond_a_limit():
    assert Battery(initial_soc=0.9, upper_voltage_limit=4.0).charge_current_limit == 0
    hot = Battery(**at(350))
    assert hot.charge_current_limit == hot.discharge_current_limit == 0


def test_the_limits_leave_the_simulation_as_it_is():
    first, second = (Battery(series=3, parallel=3, current_limit_horizon=horizon) for horizon in (0, 10))
    for current in (30, -10, 500):
        first.step(7, current=current)
        second.step(7, current=current)
    assert first.cell_voltage.tolist() == second.cell_voltage.tolist()
    assert first.discharge_current_limit == 0 < second.discharge_current_limit


@pytest.mark.parametrize(
    "fault",
    [
        {"capacity_factor": 0.5},
        {"resistance_factor": 4},
        {"weld_resistance": 0.05},
        {"open": True},
        {"initial_soc": 0.05},
        {"initial_soc": 0.99},
    ],
    ids=str,
)
@pytest.mark.parametrize("parallel", [1, 4, 9])
def test_the_limits_find_the_one_bad_cell(fault, parallel):
    if fault.get("open") and parallel == 1:
        fault = {"leak_resistance": 10}
    battery = pack(20, parallel, cells={13: fault}, initial_soc=0.5, busbar_resistance=2e-4)
    for step in (1, 60, 3600):
        battery.step(step, current=0.02 * parallel)
        assert_true_to_five_percent(battery)


def test_the_limits_are_true_on_a_flat_curve_with_hysteresis():
    battery, random = Battery("a123_26650", initial_soc=0.7), np.random.default_rng(1)
    for _ in range(8):
        for _ in range(10):
            battery.step(1, current=random.normal(0.5, 2))
        assert_true_to_five_percent(battery)


@pytest.mark.parametrize(
    "fault", [{"resistance_factor": 0.4}, {"open": True}, {"capacity_factor": 0.5}], ids=str
)
@pytest.mark.parametrize("busbar", [0, 2e-5])
def test_a_sample_stands_for_a_wide_group(fault, busbar):
    battery = pack(3, 45, cells={52: fault}, initial_soc=0.4, busbar_resistance=busbar)
    for step in (1, 300):
        battery.step(step, current=100)
        assert_true_to_five_percent(battery)
