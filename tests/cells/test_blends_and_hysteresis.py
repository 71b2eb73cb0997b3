"""Blends and hysteresis in the kernel: against PyBaMM, and against what must hold."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from cell_files import bpx_document, rich_document, saved

from cellfmu import Battery
from cellfmu.battery.library import load_cell
from cellfmu.cell.description.curves import Constant
from cellfmu.cell.description.mechanisms import DoubleLayer, Plating
from cellfmu.cell.description.parameters import Hysteresis, Material
from cellfmu.cell.discretisation.equilibrium import window_capacity_ah

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::UserWarning")

C_RATES = np.repeat([1.5, 0, -1, 3, -2, 0, 1], [900, 200, 500, 30, 20, 100, 900])


@pytest.fixture
def rich(tmp_path):
    return load_cell(saved(rich_document(), tmp_path))


def run(battery, currents, step=1.0):
    rows = []
    for current in currents:
        battery.step(step, current=current)
        rows.append((battery.voltage, battery.temperature_mean))
    return np.transpose(rows)


def assert_as_in_pybamm(cell):
    peer = pytest.importorskip("pybamm_peer")
    cell = replace(cell, thermal=replace(cell.thermal, conductivity=None, thickness=None))
    currents = C_RATES * cell.nominal_capacity_ah
    theirs = peer.solve(cell, currents, soc=0.7, h=10.0, mesh=(16, 6, 16, 24))
    voltage, temperature = run(Battery(cell, initial_soc=0.7, initial_temperature=298.15), currents)
    assert np.sqrt(np.mean((voltage - theirs.voltage) ** 2)) < 1e-3
    assert np.abs(temperature - theirs.temperature).max() < 0.1


def test_a_blend_with_hysteresis_agrees_with_pybamm(rich):
    assert_as_in_pybamm(rich)


def test_the_published_blend_agrees_with_pybamm(shared_data):
    assert_as_in_pybamm(load_cell(shared_data / "bpx" / "nmc_pouch_cell_BPX_blended_electrode.json"))


def test_the_published_branches_agree_with_pybamm(shared_data):
    assert_as_in_pybamm(load_cell(shared_data / "bpx" / "nmc_pouch_cell_BPX_user-defined_hysteresis.json"))


def test_a_material_blended_with_itself_changes_nothing(tmp_path):
    cell = load_cell(saved(bpx_document(), tmp_path))
    whole = Material(**{name: getattr(cell.negative, name) for name in Material.__dataclass_fields__})
    parts = (replace(whole, surface_area_density=s * whole.surface_area_density) for s in (0.1, 0.6, 0.3))
    split = replace(cell, negative=cell.negative.with_materials(parts))
    np.testing.assert_allclose(
        *(run(Battery(c, initial_soc=0.7), 3 * C_RATES) for c in (cell, split)), atol=1e-4
    )


@pytest.mark.parametrize("step", [1.0, 300.0])
def test_hysteresis_follows_its_closed_form(tmp_path, step):
    plain = load_cell(saved(bpx_document(), tmp_path))
    hysteresis = Hysteresis(half_gap=Constant(0.02), decay_constant=40.0, initial_state=1.0)
    cell = replace(plain, positive=replace(plain.positive, hysteresis=hysteresis))
    times = step * np.arange(1, 3600 / step + 1)
    with_it, without = (
        run(Battery(each, initial_soc=0.8, isothermal=True), np.full_like(times, 0.5), step)[0]
        for each in (cell, plain)
    )
    moved = 0.5 * times / (cell.positive.charge_density * cell.electrode_area)
    np.testing.assert_allclose(with_it - without, 0.02 * (2 * np.exp(-20 * moved) - 1), atol=2e-4)


def test_a_rest_on_a_plateau_ends_the_same_in_long_steps_as_in_short_ones(shared_data):
    cell = load_cell(shared_data / "bpx" / "lfp_18650_cell_BPX.json")
    hysteresis = Hysteresis(half_gap=Constant(0.015), decay_constant=200.0)
    cell = replace(cell, positive=replace(cell.positive, hysteresis=hysteresis))
    voltages = []
    for steps in (1, 20_000):
        battery = Battery(cell, initial_soc=0.6)
        battery.step(1800, current=0.4)
        voltages.append(run(battery, np.zeros(steps), 10 * 86400 / steps)[0, -1])
    assert voltages[0] == pytest.approx(voltages[1], abs=2e-4)


@pytest.mark.parametrize(
    ("soc", "temperature", "step"), list(itertools.product((0, 1), (243.15, 298.15), (1, 60)))
)
def test_10c_both_ways_conserves_lithium_and_keeps_the_limits(rich, soc, temperature, step):
    cell = replace(rich, double_layer=DoubleLayer(), plating=Plating())
    battery = Battery(cell, initial_soc=soc, initial_temperature=temperature, ambient_temperature=temperature)
    start = battery.inside()
    for current in np.repeat([30, -30, 30, 0], 300 // step):
        battery.step(step, current=current)
        assert not battery.status & 16
        assert battery.actual_current == 0 or 2.799 < battery.voltage < 4.201
    end = battery.inside()
    assert end.electrolyte_salt == pytest.approx(start.electrolyte_salt, rel=1e-12)
    # The double layer holds a charge of the order of 1e-5 of the lithium, on each side with opposite signs.
    assert end.particle_lithium / start.particle_lithium == pytest.approx(1 - battery.lithium_loss, abs=3e-5)


def test_a_blend_with_hysteresis_conserves_lithium_and_charge_exactly(rich):
    battery = Battery(rich, initial_soc=0.7)
    lithium = battery.inside().particle_lithium
    run(battery, 3 * C_RATES[::10], step=10.0)
    assert battery.inside().particle_lithium == pytest.approx(lithium, rel=1e-12)
    assert (0.7 - battery.soc) * window_capacity_ah(rich, rich.negative) == pytest.approx(
        30 * C_RATES[::10].sum() / 3600, rel=1e-9
    )
