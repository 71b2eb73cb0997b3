"""The kernel has quicker routes for the smallest and the largest packs. They must agree to rounding."""

from dataclasses import replace

import numpy as np
import pytest
from aging_cells import with_everything
from packs import ALIKE, M50, REAL_M50, pack

from cellfmu import Battery
from cellfmu.battery import model as assembly
from cellfmu.battery.design import PackDesign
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
    return np.array(found)


@pytest.mark.parametrize(("cell", "model"), CASES)
def test_two_cells_on_narrow_lanes_do_as_each_of_three_such_groups_does(cell, model):
    def read(battery):
        outputs = ("cell_voltage_min", "actual_current", "soc", "soh", "charge_current_limit")
        return [getattr(battery, name) for name in outputs]

    values = ALIKE | {"aging_factor": 100, "isothermal": True, "initial_soc": 0.6}
    narrow, wide = (history(Battery(cell, series, 2, model=model, **values), read) for series in (1, 3))
    # The wide kernel finds the flows in single precision, and a limit is sought only to 1.5 %.
    np.testing.assert_allclose(narrow[:, :3], wide[:, :3], rtol=2e-5, atol=1e-9)
    np.testing.assert_allclose(1 - narrow[:, 3], 1 - wide[:, 3], rtol=0.01, atol=1e-7)
    np.testing.assert_allclose(narrow[:, -1], wide[:, -1], rtol=0.02)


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
    assert (first == second).all()


def test_what_follows_the_film_does_nothing_without_one_whatever_is_left_in_scratch():
    battery = Battery(replace(with_everything("lg_m50"), sei=None), 3, 1)
    battery._instance._scratch[:] = 1.0
    battery.step(10.0, current=5.0)
    assert battery.actual_current == 5.0
    assert battery.resistance_growth_deposit == battery.lithium_loss_isolation == 0


@pytest.mark.parametrize(
    "options",
    [
        {"cell": REAL_M50, "busbar_resistance": 1e-4, "capacity_spread": 0.05, "resistance_spread": 0.2},
        {"cell": REAL_M50, "layout": {"zones": 2}, "threads": 2},
        {
            "cells": {4: {"open": True}, 7: {"leak_resistance": 5}, 30: {"initial_soc": 0.9}},
            "balancing_resistance": 9,
        },
    ],
    ids=["uneven", "zones", "faults"],
)
def test_wide_groups_do_the_same_in_a_stream(options, monkeypatch):
    def read(battery):
        assert battery.cell_current.reshape(4, -1).sum(axis=1).min() == pytest.approx(
            battery.actual_current, abs=1e-8
        )
        return [battery.voltage / 4, *battery.cell_soc]

    whole = pack(4, 27, initial_soc=0.6, **options)
    monkeypatch.setattr(assembly, "_WIDEST_CACHED_CHUNK", 0)
    monkeypatch.setattr(assembly, "_STATE_PER_THREAD", 1)
    streamed = pack(4, 27, initial_soc=0.6, **options)
    assert [view(Constants, each._model.constants).is_streamed for each in (whole, streamed)] == [0, 1]
    np.testing.assert_allclose(history(streamed, read), history(whole, read), atol=3e-4)


@pytest.mark.parametrize("shape", [(500, 100), (1, 50_000), (64, 511)])
def test_the_default_cell_takes_under_5_kb_in_any_shape(shape):
    """Without what is set aside for `real_time`, which otherwise stays untouched."""
    model = assembly.assemble(PackDesign(cell=REAL_M50, series=shape[0], parallel=shape[1]))
    constants = view(Constants, model.constants)
    state = model.sizes.state if constants.is_streamed else constants.job_offset
    assert 8 * (state + model.sizes.scratch) / constants.cells < 5000


def test_a_wide_chunk_holds_its_voltage_while_an_anode_rests_on_its_edge():
    """Rounding must not keep one of its many cells from converging, which would cut the current."""
    many, one = (pack(*shape, cell=REAL_M50, initial_soc=0.5, isothermal=True) for shape in ((4, 27), (1, 1)))
    for _ in range(7):
        many.step(500, current=-270)
        one.step(500, current=-10)
        assert many.cell_voltage_max == pytest.approx(4.2, abs=1e-4)
        assert many.soc == pytest.approx(one.soc, abs=2e-3)
