"""The frequency-domain solution against the kernel in time, and against closed forms."""

import copy
from dataclasses import replace

import numpy as np
import pytest
from cell_files import bpx_document, rich_document, saved
from hypothesis import given
from hypothesis import strategies as st

from cellfmu import Battery, InputError
from cellfmu.battery.design import PackDesign
from cellfmu.battery.library import load_cell
from cellfmu.battery.model import assemble
from cellfmu.cell.description.additions import with_additions
from cellfmu.cell.discretisation.discretise import Mesh
from cellfmu.cell.discretisation.equilibrium import open_circuit_voltage, window_capacity_ah
from cellfmu.studies.impedance.spectrum import impedance

CELL = with_additions(load_cell("chen2020"), {"double_layer": True, "contact": {"resistance": 4e-4}})
DECADES = np.logspace(-3, 3, 7)
STEPS = 2000  # in a period; backward Euler then lags by 0.16 %


def resting(cell, model=None, temperature=298.15, **parameters):
    parameters = {"initial_soc": 0.45, "isothermal": True, "min_step": 0, "aging_factor": 0} | parameters
    design = PackDesign(cell=cell, model=model, parameters=parameters)
    return Battery._from_model(assemble(design, Mesh(16, 4, 16, 40)), ambient_temperature=temperature)


def response_to_a_sine(battery, frequency, amplitude):
    """Over the last two of four periods, apart from a drift."""
    battery = copy.deepcopy(battery)
    phase = 2 * np.pi * np.arange(1, 4 * STEPS + 1) / STEPS
    voltage = []
    for current in amplitude * np.cos(phase):
        battery.step(1 / (frequency * STEPS), current=current)
        voltage.append(battery.voltage)
    basis = np.column_stack([np.cos(phase), -np.sin(phase), phase**0, phase, phase**2])
    real, imaginary, *_ = np.linalg.lstsq(basis[2 * STEPS :], voltage[2 * STEPS :], rcond=None)[0]
    return -complex(real, imaginary) / amplitude


def assert_same_in_time(battery, frequencies=DECADES, amplitude=0.02):
    in_time = np.array([response_to_a_sine(battery, frequency, amplitude) for frequency in frequencies])
    np.testing.assert_allclose(impedance(battery, frequencies), in_time, rtol=0.005)


def test_a_fresh_cell():
    assert_same_in_time(resting(CELL))


def test_a_cold_cell_with_a_thick_film():
    assert_same_in_time(resting(CELL, temperature=273.15, initial_soc=0.8, initial_soh=0.85))


def test_the_single_particle_model():
    assert_same_in_time(resting(CELL, "spm"))


def test_a_blend_with_hysteresis_and_varying_diffusivity(tmp_path):
    document = rich_document()
    document["State"] = {}
    cell = with_additions(load_cell(saved(document, tmp_path)), {"double_layer": True})
    assert_same_in_time(resting(cell, temperature=310.0))


def test_a_cell_aged_by_many_mechanisms():
    tables = {
        "sei": {"solvent_diffusivity": 2e-17},
        **dict.fromkeys(("electrolyte_loss", "deposit", "plating"), True),
        "isolation": {"coefficient": 3},
        "dissolution": {"positive_rate": 1e-7},
        "fracture": {"negative_isolation": 0.03},
    }
    battery = resting(with_additions(CELL, tables), aging_factor=1)
    fresh = impedance(battery, DECADES)
    for current in (-4, 4) * 10:
        battery.step(1500, current=current, vibration_amplitude=4e-3, vibration_frequency=200)
    battery._instance["aging_factor"] = 0
    battery.step(1e6, current=0, vibration_amplitude=0)
    assert np.all(impedance(battery, DECADES).real > 1.1 * fresh.real)
    assert_same_in_time(battery)


def test_the_limits_are_ohmic_and_the_slope_of_the_open_circuit_voltage(tmp_path):
    cell = load_cell(saved(bpx_document(), tmp_path))
    cell = with_additions(cell, {"double_layer": {"negative_capacitance": 100, "positive_capacitance": 100}})
    [fast] = impedance(resting(cell), np.array([1e8]))
    kappa = cell.electrolyte.conductivity(np.array([1200.0]))[0]
    layers = ((cell.negative, 10), (cell.separator, 0), (cell.positive, 10))
    ohmic = sum(layer.thickness / (solid + kappa * layer.transport_efficiency) for layer, solid in layers)
    assert fast == pytest.approx(ohmic / cell.electrode_area, rel=1e-3)

    cell = replace(cell, double_layer=None)
    [slow] = impedance(resting(cell), np.array([1e-6]))
    slope = np.diff(open_circuit_voltage(cell, np.array([0.449, 0.451])))[0] / 0.002
    capacitance = 3600 * window_capacity_ah(cell, cell.negative) / slope
    assert -1 / (2e-6 * np.pi * slow.imag) == pytest.approx(capacitance, rel=2e-3)


@given(st.floats(0, 1), st.floats(0.5, 1), st.floats(230, 350))
def test_any_state_gives_a_passive_spectrum_whose_resistance_falls(soc, soh, temperature):
    battery = Battery(CELL, initial_soc=soc, initial_soh=soh, initial_temperature=temperature)
    z = impedance(battery, np.logspace(-6, 6, 13))
    assert np.all(z.real > 0)
    assert np.all(z.imag < 0)
    assert np.all(np.diff(z.real) < 1e-6 * z.real[1:])


def test_each_cell_of_a_pack_has_its_own_spectrum():
    pack = Battery(CELL, 11, 1, resistance_spread=0.2, capacity_spread=0.1, isothermal=True, min_step=0)
    cells = [impedance(pack, np.array([10.0]), cell)[0] for cell in range(11)]
    wiring = 11 * pack.connection_resistance
    assert np.std(np.abs(cells)) > 0.03 * np.mean(np.abs(cells))
    assert sum(cells) + wiring == pytest.approx(response_to_a_sine(pack, 10.0, 0.02), rel=0.005)


def test_the_double_layer_starts_at_rest(tmp_path):
    cell = load_cell(saved(rich_document(), tmp_path))
    cell = replace(cell, negative=replace(cell.negative, blend=()))
    battery = resting(with_additions(cell, {"double_layer": True}), temperature=260.0)
    start = battery.voltage
    battery.step(1e-5)
    assert battery.voltage == pytest.approx(start, abs=1e-6)


def test_a_cell_under_load_is_refused():
    battery = resting(CELL)
    battery.step(1, current=5)
    with pytest.raises(InputError, match="let it rest"):
        impedance(battery, DECADES)
