"""`real_time` spreads the cells' work over a fast host's steps, and changes little else."""

import copy

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from packs import REAL_M50, net_heat, pack

from cellfmu import Status
from cellfmu.battery.kernel import memory
from numba_lanes import view

STEP = 2e-3
WAVE = 2 + 6 * np.sin(np.arange(2000) * STEP * 4)  # A in a cell


def follow(battery, currents, *outputs):
    return battery._instance.replay(np.full(len(currents), STEP), {"current": currents}, outputs)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"cell": REAL_M50, "busbar_resistance": 1e-3, "capacity_spread": 0.05, "resistance_spread": 0.2},
        {"cell": REAL_M50, "layout": {"zones": 3}},
        {
            "cells": {4: {"open": True}, 7: {"leak_resistance": 5}, 9: {"initial_soc": 0.9}},
            "balancing_resistance": 30,
        },
        {"later": [(1.0, 3, {"weld_resistance": 0.05})]},
    ],
    ids=["plain", "uneven", "zones", "faults", "later fault"],
)
def test_the_pack_does_as_without_it(options):
    usual, even = (pack(4, 6, initial_soc=0.6, real_time=each, **options) for each in (False, True))
    names = ("voltage", "soc", "discharge_current_limit", "charge_current_limit")
    expected, found = (follow(each, 6 * WAVE, *names) for each in (usual, even))
    assert np.sqrt(np.mean((found[0] - expected[0]) ** 2)) < 4 * 3e-3
    np.testing.assert_allclose(found[1], expected[1], atol=1e-5)
    np.testing.assert_allclose(found[2:, 800:], expected[2:, 800:], rtol=0.06)  # they learn of a fault later
    for each in (usual, even):
        each.step(1.0, current=12)  # a long step finishes what is under way
    np.testing.assert_allclose(even.cell_soc, usual.cell_soc, atol=1e-5)
    np.testing.assert_allclose(even.cell_temperature, usual.cell_temperature, atol=3e-3)


def test_no_step_takes_more_than_a_small_part_of_the_cells():
    def written(real_time):
        """The share of the state that each step changes."""
        battery, counts = pack(96, 30, initial_soc=0.6, real_time=real_time), []
        for current in 30 * WAVE[:400]:
            old = battery._instance.state.copy()
            battery.step(1e-3, current=current)
            counts.append(np.count_nonzero(battery._instance.state != old) / len(old))
        return np.array(counts)

    usual, even = written(False), written(True)
    assert usual.max() > 0.4 and even.sum() > 1  # an advance writes one of the two copies
    assert even.max() < 0.03


@settings(max_examples=10)
@given(
    steps=st.lists(
        st.tuples(st.sampled_from([1e-3, 0.013, 0.08, 0.4]), st.floats(-30, 60), st.integers(1, 70)),
        max_size=6,
    )
)
def test_charge_and_heat_are_conserved(steps):
    battery = pack(6, 4, initial_soc=0.5, real_time=True, aging_factor=0)
    capacity, charge, heat = view(memory.Header, battery._instance.state).point.capacity, 0.0, 0.0
    for duration, current, count in [*steps, (1.0, 0.0, 2)]:
        for _ in range(count):
            heat += net_heat(battery, duration, current=current, external_heat=current)
            charge += battery.actual_current * duration
        assert battery.soc == pytest.approx(0.5 - charge / capacity, abs=1e-10)
    stored = 24 * battery._model.design.cell.thermal.heat_capacity * (battery.temperature_mean - 298.15)
    assert heat == pytest.approx(stored, rel=1e-7, abs=1e-6)


@pytest.mark.parametrize("count", [30, 53, 56, 60, 66, 75])
def test_a_copy_of_the_state_goes_on_alike_from_the_midst_of_a_job(count):
    battery = pack(12, 20, initial_soc=0.9, real_time=True)
    follow(battery, np.full(count, 300.0))
    twin = copy.deepcopy(battery)
    twin._instance._scratch[:] = 123.456
    for each in (battery, twin):
        follow(each, 20 * WAVE[:200])
    assert twin._instance.state.tobytes() == battery._instance.state.tobytes()


@pytest.mark.parametrize(
    ("values", "current", "status"),
    [
        ({"initial_soc": 0.08}, 10, Status.LOW_VOLTAGE),
        ({"initial_soc": 0.85}, -7, Status.HIGH_VOLTAGE),
        ({"initial_soc": 0.5}, 400, Status.LOW_VOLTAGE),
        ({"initial_soc": 0.5, "anode_potential_limit": 0.03}, -12, Status.ANODE_POTENTIAL),
    ],
)
def test_a_limit_is_held_without_swinging(values, current, status):
    usual, even = (pack(2, 3, cell=REAL_M50, real_time=each, **values) for each in (False, True))
    expected, found = (
        follow(each, np.full(10_000, 3.0 * current), "actual_current")[0] for each in (usual, even)
    )
    assert even.status == usual.status == status
    np.testing.assert_allclose(found[-1000:], expected[-1000:], rtol=0.03)
    cells = view(memory.Header, even._instance.state).point
    assert 2.49 < cells.cell_voltage_min <= cells.cell_voltage_max < 4.202
