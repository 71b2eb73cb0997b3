"""Cells set apart, and cells that stand for others."""

import numpy as np
import pytest
from packs import ALIKE, REAL_M50, pack

from cellfmu.battery.variables import Status


def test_a_weak_cell_ends_the_discharge():
    healthy, weak = (
        pack(4, initial_soc=1, **ALIKE),
        pack(4, cells={2: {"capacity_factor": 0.7}}, initial_soc=1, **ALIKE),
    )
    healthy.step(1e5, current=1)
    weak.step(1e5, current=1)
    assert weak.actual_current / healthy.actual_current == pytest.approx(0.7, abs=0.002)
    assert weak.cell_voltage.argmin() == 2


def test_a_bad_weld_carries_less_and_runs_hot():
    battery = pack(1, 4, cells={1: {"weld_resistance": 0.01}}, **ALIKE)
    battery.step(10, current=20)
    assert battery.cell_current.argmin() == 1
    battery = pack(4, cells={1: {"weld_resistance": 0.01}}, **ALIKE)
    battery.step(100, current=5)
    assert battery.cell_temperature.argmax() == 1


def test_an_internal_short_drains_its_group_by_ohms_law():
    battery = pack(2, 2, cells={0: {"leak_resistance": 100}}, **ALIKE)
    battery.step(1e4)
    battery.step(10)
    leak = battery.cell_voltage[0] / 100
    assert battery.cell_current == pytest.approx([-leak / 2, leak / 2, 0, 0], abs=0.02 * leak)
    assert battery.heat_generation == pytest.approx(leak * battery.cell_voltage[0], rel=0.01)
    assert battery.cell_soc[0] < battery.cell_soc[2] - 0.009


@pytest.mark.parametrize("ohms", [1e-4, 0.01, 1])
@pytest.mark.parametrize("parallel", [1, 3])
def test_a_hard_short_empties_its_group_and_the_simulation_goes_on(ohms, parallel):
    battery = pack(2, parallel, cells={0: {"leak_resistance": ohms}})
    for step, current in ((1, 0), (100, 5), (1e6, 0), (0.01, 5), (10, 5)):
        battery.step(step, current=current)
        assert np.isfinite(battery._instance.state).all()
    assert battery.cell_soc[0] < 0.01 < 0.5 < battery.cell_soc[-1]
    assert (battery.actual_current, battery.status & Status.LOW_VOLTAGE) == (0, Status.LOW_VOLTAGE)


def test_an_open_cell_leaves_the_load_to_the_others():
    battery, smaller = (
        pack(1, 3, cells={1: {"open": True}}, isothermal=True, **ALIKE),
        pack(1, 2, isothermal=True, **ALIKE),
    )
    for each in (battery, smaller):
        each.step(1000, current=10)
    assert battery.cell_current == pytest.approx([5, 0, 5], abs=1e-6)
    for name in ("voltage", "soc", "cell_voltage_max", "charge_current_limit"):
        assert getattr(battery, name) == pytest.approx(getattr(smaller, name), rel=1e-3)
    assert battery.soh == pytest.approx(2 / 3)


@pytest.mark.parametrize("mode", [0, 1, 2])
@pytest.mark.parametrize("step", [0.01, 1e5])
def test_an_open_group_lets_nothing_flow(mode, step):
    battery = pack(
        2, 2, cells={0: {"open": True}, 1: {"open": True}}, balancing_resistance=10, aging_factor=0
    )
    rest = battery.voltage
    for _ in range(20):
        battery.step(step, control_mode=mode, current=5, power_demand=20, voltage_demand=7)
    assert (battery.actual_current, battery.status) == (0, Status.PHYSICAL_LIMIT)
    assert battery.voltage == pytest.approx(rest, abs=1e-4)
    assert battery.discharge_current_limit == battery.charge_current_limit == 0


@pytest.mark.parametrize("flow", [0, 0.05])
def test_representative_cells_stand_for_the_whole_pack(flow):
    values = {"busbar_resistance": 1e-5, "balancing_resistance": 50}
    whole, few = (
        pack(24, 20, **values),
        pack(24, 20, layout={"simulated_series": 6, "simulated_parallel": 4}, **values),
    )
    for battery in (whole, few):
        battery.step(900, control_mode=1, power_demand=8000, coolant_mass_flow=flow, external_heat=50)
    for name in ("voltage", "soc", "actual_current", "heat_generation", "discharge_current_limit"):
        assert getattr(few, name) == pytest.approx(
            getattr(whole, name), rel=0.03 if "heat" in name or "limit" in name else 0.002
        )
    for name in ("temperature_mean", "coolant_outlet_temperature") if flow else ("temperature_mean",):
        assert getattr(few, name) == pytest.approx(getattr(whole, name), abs=0.3)
    assert few.cell_current.sum() == pytest.approx(24 * few.actual_current)
    assert few._model.sizes.state < whole._model.sizes.state / 8  # the probe's part does not shrink


@pytest.mark.parametrize("zones", [1, 2])
@pytest.mark.parametrize(
    "fault",
    [
        {"weld_resistance": 0.02},
        {"leak_resistance": 5},
        {"open": True},
        {"resistance_factor": 3},
        {"capacity_factor": 0.5},
        {"aging_factor": 50},
        {"heater_power": 3},
    ],
)
def test_a_later_fault_is_one_from_the_start_after_a_rest(fault, zones):
    keys = {"cell": REAL_M50, "layout": {"zones": zones}, **ALIKE}
    if "aging_factor" in fault:
        keys["aging_factor"] = 1
    early, late, sound = (
        pack(2, 2, cells={3: fault}, **keys),
        pack(2, 2, later=[(10.5, 3, fault)], **keys),
        pack(2, 2, **keys),
    )
    late.step(10.5)
    assert late.heat_generation == pytest.approx(0, abs=1e-3)
    for battery in (early, late, sound):
        battery.step(300, current=8)

    def seen(battery):
        return np.array([battery.cell_soc, battery.cell_temperature / 100, 10 * battery.cell_soh])

    assert abs(seen(late) - seen(early)).max() < 0.03 * abs(seen(sound) - seen(early)).max()


@pytest.mark.parametrize("step", [0.03, 1000])
def test_a_fault_begins_within_a_step(step):
    battery = pack(
        cell=REAL_M50, later=[(12.34, 0, {"heater_power": 2})], heat_transfer_coefficient=0, **ALIKE
    )
    for _ in range(1 if step > 1 else 700):
        battery.step(step)
    battery.step(1)
    rise = 2 * (battery.time - 12.34) / REAL_M50.thermal.heat_capacity
    assert battery.temperature_mean - 298.15 == pytest.approx(rise, rel=1e-4)


def test_a_group_that_opens_later_stops_the_current_then():
    battery = pack(2, 2, cells={0: {"open": True}}, later=[(30, 1, {"open": True})])
    battery.step(120, current=4)
    assert (battery.actual_current, battery.status) == (pytest.approx(1), Status.PHYSICAL_LIMIT)
