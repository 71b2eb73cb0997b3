"""The three cells against a separate finite-volume DFN (10/4/10 volumes, 12 shells) with the same values."""

import numpy as np
import pytest

from cellfmu.battery.library import load_cell
from cellfmu.cell.discretisation.equilibrium import open_circuit_voltage, window_capacity_ah
from cellfmu.studies.reproduce.cycler import Cycler


@pytest.mark.parametrize(
    ("name", "rate", "celsius", "capacity", "mean_voltage"),
    [
        ("zhao2018", 0.2, 25, 51.02, None),
        ("zhao2018", 1, 25, 49.83, 3.768),
        ("zhao2018", 2, 25, 45.8, None),
        ("zhao2018", 1, 40, 50.6, None),
        ("zhao2018", 1, 60, 50.9, None),
        ("liu2014", 0.2, 25, 0.0402, None),
        ("liu2014", 1, 25, 0.0358, 3.577),
        ("liu2014", 2, 25, 0.0306, None),
        ("kamal2018", 0.1, 25, 3.26, None),
        ("kamal2018", 1, 25, 2.99, 2.978),
        ("kamal2018", 2, 25, 2.70, None),
    ],
)
def test_capacity_and_mean_voltage(name, rate, celsius, capacity, mean_voltage):
    discharge = Cycler(load_cell(name), celsius).sweep(rate)
    assert discharge.capacity == pytest.approx(capacity, rel=0.005)
    if mean_voltage:
        energy = np.trapezoid(discharge.voltage, discharge.charge)
        assert energy / discharge.capacity == pytest.approx(mean_voltage, abs=0.01)


@pytest.mark.parametrize(
    ("name", "capacity", "socs", "voltages"),
    [
        ("zhao2018", 51.0, [0, 0.5, 1], [2.776, 3.899, 4.194]),
        ("liu2014", 0.0421, [0, 0.98467, 1], [3.0, 4.223, 4.3]),
        ("kamal2018", 3.3, [0, 0.45, 1], [2.5, 3.276, 3.6]),
    ],
)
def test_soc_spans_the_stated_capacity_and_voltages(name, capacity, socs, voltages):
    cell = load_cell(name)
    for electrode in (cell.negative, cell.positive):
        assert window_capacity_ah(cell, electrode) == pytest.approx(capacity, rel=1e-3)
    assert open_circuit_voltage(cell, np.array(socs)) == pytest.approx(voltages, abs=1e-3)
    assert [Cycler(cell, initial_soc=soc).battery.voltage for soc in socs] == pytest.approx(
        voltages, abs=1e-3
    )


@pytest.mark.parametrize(("name", "heat_capacity"), [("liu2014", 0.986), ("kamal2018", 208)])
def test_the_layers_give_the_heat_capacity(name, heat_capacity):
    assert load_cell(name).thermal.heat_capacity == pytest.approx(heat_capacity, rel=2e-3)


def test_kamals_electrolyte_follows_valoen_and_reimers_at_one_molar():
    electrolyte, molar, kelvin = (
        load_cell("kamal2018").electrolyte,
        np.array(1000.0),
        np.array([263.0, 333.0]),
    )
    assert electrolyte.conductivity(molar) == pytest.approx(1.19, rel=5e-3)
    assert electrolyte.diffusivity(molar) == pytest.approx(3.22e-10, rel=5e-3, abs=0)
    np.testing.assert_allclose(
        electrolyte.diffusivity(molar) * electrolyte.diffusivity_factor(kelvin),
        10 ** (-8.65 - 54 / (kelvin - 234)),
    )
    np.testing.assert_allclose(
        electrolyte.conductivity(molar) * electrolyte.conductivity_factor(kelvin),
        0.1 * (-9.338 + 0.055314 * kelvin - 4.16e-5 * kelvin**2) ** 2,
    )
