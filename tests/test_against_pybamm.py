"""The model against PyBaMM's finely meshed DFN, on cells and profiles that need no outside file."""

from dataclasses import replace

import numpy as np
import pytest
from cell_files import bpx_document, saved

import cellfmu
from cellfmu.battery.library import load_cell
from cellfmu.cell.description.expression import Expression

peer = pytest.importorskip("pybamm_peer")

OUTPUTS = ("voltage", "temperature_mean", "sei_thickness", "lithium_loss")
AGING = replace(load_cell("chen2020"), vibration=None)
FRESH = replace(AGING, sei=None)
# Two decades in the graphite and one in the oxide, of the shape that Ecker et al. 2015 measured.
VARYING_DIFFUSIVITY = replace(
    FRESH,
    negative=replace(FRESH.negative, diffusivity=Expression("8.4e-13 * exp(-11.3 * x) + 8.2e-15")),
    positive=replace(FRESH.positive, diffusivity=Expression("3.7e-14 - 3.4e-14 * exp(-12 * (x - 0.62)**2)")),
)


def profile(*segments):
    """Currents for 1 s steps from (amperes, seconds) pairs."""
    return np.concatenate([np.full(seconds, float(current)) for current, seconds in segments])


PULSES = profile(*[(15, 10), (0, 5), (-7, 8), (4, 30), (10, 2), (-2, 1), (0, 20)] * 4)


def both(cell, currents, *, soc, ambient=298.15, h=None, step=1.0):
    """Our outputs by name, and PyBaMM's trace."""
    theirs = peer.solve(cell, currents, soc=soc, ambient=ambient, h=h, step=step)
    assert len(theirs.voltage) == len(currents), "the profile must stay inside the voltage limits"
    battery = cellfmu.Battery(
        cell=cell,
        initial_soc=soc,
        initial_temperature=ambient,
        isothermal=h is None,
        heat_transfer_coefficient=h or 0.0,
        emissivity=0.0,
        capacity_spread=0.0,
        resistance_spread=0.0,
        aging_spread=0.0,
    )
    rows = []
    for current in currents:
        battery.step(step, current=current, ambient_temperature=ambient)
        rows.append([getattr(battery, name) for name in OUTPUTS])
    return dict(zip(OUTPUTS, np.transpose(rows), strict=True)), theirs


def assert_agreement(ours, theirs):
    error = ours["voltage"] - theirs.voltage
    assert np.sqrt(np.mean(error**2)) < 2e-3
    assert np.abs(error).max() < 10e-3
    assert np.abs(ours["temperature_mean"] - theirs.temperature).max() < 0.1


@pytest.mark.parametrize(
    ("cell", "currents", "conditions"),
    [
        pytest.param(FRESH, profile((5, 3300), (0, 300)), {"soc": 0.99}, id="1C and rest"),
        pytest.param(FRESH, profile((-5, 1800)), {"soc": 0.1, "h": 10.0}, id="charge, with heat"),
        pytest.param(FRESH, PULSES, {"soc": 0.6, "ambient": 273.15, "h": 10.0}, id="cold pulses"),
        pytest.param(
            VARYING_DIFFUSIVITY, profile((5, 3300), (0, 300)), {"soc": 0.99}, id="D(θ), 1C and rest"
        ),
        pytest.param(VARYING_DIFFUSIVITY, PULSES, {"soc": 0.5, "h": 10.0}, id="D(θ), pulses"),
    ],
)
def test_voltage_and_temperature(cell, currents, conditions):
    assert_agreement(*both(cell, currents, **conditions))


def test_a_bpx_cell_with_tables_and_entropic_heat(tmp_path):
    cell = load_cell(saved(bpx_document(), tmp_path))
    assert_agreement(*both(cell, profile((6, 1300), (0, 200), (-3, 600)), soc=0.95, h=10.0))


def assert_same_aging(ours, theirs, sei):
    growth = theirs.sei_thickness[-1] - sei.initial_thickness
    assert growth > 0.2 * sei.initial_thickness
    assert ours["sei_thickness"][-1] - sei.initial_thickness == pytest.approx(growth, rel=0.01, abs=0)
    assert ours["lithium_loss"][-1] == pytest.approx(theirs.lithium_loss[-1], rel=0.01, abs=0)


def test_sei_growth_under_mixed_control_through_a_cycle():
    """Fast enough that the film's resistance and its hold on the current both show within the cycle.

    Isothermal, because PyBaMM leaves the heat of the film and of the side reaction out.
    """
    sei = replace(AGING.sei, rate_constant=1e-12, solvent_diffusivity=2e-18)
    ours, theirs = both(replace(AGING, sei=sei), profile((-5, 1500), (0, 300), (5, 1500)), soc=0.2)
    assert_agreement(ours, theirs)
    assert_same_aging(ours, theirs, sei)


def test_sei_growth_in_a_warm_year_on_the_shelf():
    ours, theirs = both(AGING, np.zeros(365), soc=0.8, ambient=318.15, step=86400.0)
    assert_agreement(ours, theirs)
    assert_same_aging(ours, theirs, AGING.sei)
