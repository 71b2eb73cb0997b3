"""The kernel has quicker routes for the smallest and the largest packs. They must change no result."""

from dataclasses import replace

import numpy as np
import pytest
from aging_cells import with_everything
from packs import ALIKE, M50

from cellfmu import Battery
from cellfmu.battery import model as assembly
from cellfmu.battery.kernel.memory import Constants
from cellfmu.cell.discretisation.models import MODELS
from numba_lanes import view

# Gathered, plain, long, against each limit, and at rest: seconds and C-rate
STEPS = [(0.03, 0.5), (1.0, -1.0), (400.0, 1.0), (2.0, 30.0), (3000.0, -2.0), (500.0, 0.0)]
CASES = [*((M50, name) for name in MODELS), ("lg_m50", "dfn"), (with_everything("lg_m50"), "dfn")]


def history(battery, read):
    design, found = battery._model.design, []
    for duration, rate in STEPS:
        battery.step(duration, current=rate * design.parallel * design.cell.nominal_capacity_ah)
        found.append(read(battery))
    return found


@pytest.mark.parametrize(("cell", "model"), CASES)
def test_two_cells_on_narrow_lanes_do_as_each_of_three_such_groups_does(cell, model):
    def read(battery):
        outputs = ("cell_voltage_min", "actual_current", "soc", "soh", "charge_current_limit")
        return [getattr(battery, name) for name in outputs]

    values = ALIKE | {"aging_factor": 100, "isothermal": True, "initial_soc": 0.6}
    narrow, wide = (history(Battery(cell, series, 2, model=model, **values), read) for series in (1, 3))
    np.testing.assert_allclose(narrow, wide, rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize(("cell", "model"), CASES)
def test_a_state_sent_through_the_outbox_is_the_same_to_the_bit(cell, model, monkeypatch):
    direct = Battery(cell, 11, 3, model=model, initial_soc=0.6)
    monkeypatch.setattr(assembly, "_NEAR_CACHE", 0)
    monkeypatch.setattr(assembly, "_LAST_CACHE", 0)
    sent = Battery(cell, 11, 3, model=model, initial_soc=0.6)
    offsets = [view(Constants, each._model.constants).outbox_offset for each in (direct, sent)]
    assert offsets[0] == 0 < offsets[1]
    first, second = (
        history(each, lambda battery: battery._instance.state.tobytes()) for each in (direct, sent)
    )
    assert first == second


def test_what_follows_the_film_does_nothing_without_one_whatever_is_left_in_scratch():
    battery = Battery(replace(with_everything("lg_m50"), sei=None), 3, 1)
    battery._instance._scratch[:] = 1.0
    battery.step(10.0, current=5.0)
    assert battery.actual_current == 5.0
    assert battery.resistance_growth_deposit == battery.lithium_loss_isolation == 0
