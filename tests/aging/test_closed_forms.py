"""Each mechanism but the SEI itself, alone, against the solution of its own equation."""

import math
from dataclasses import replace

import numpy as np
import pytest
from aging_cells import DAY, SHAKING, lithium_left, with_only
from scipy.optimize import brentq

from cellfmu.battery.library import load_cell
from cellfmu.battery.model import dc_resistance
from cellfmu.cell.description.curves import Constant
from cellfmu.cell.description.parameters import FARADAY, GAS_CONSTANT
from cellfmu.studies.reproduce.cycler import Cycler

FAST_FILM = {"solvent_diffusivity": 3e-22, "rate_constant": 1e-19}


def half_full(cell, celsius=25.0, **parameters):
    return Cycler(cell, celsius, **{"initial_soc": 0.5} | parameters).battery


def shelved(cell, days):
    battery = half_full(cell)
    battery.step(days * DAY)
    return battery


def voltage_under(battery, current, seconds=1.0):
    battery.step(seconds, current=current)
    return battery.voltage


def test_the_anode_dries_in_step_with_the_film_and_keeps_its_salt():
    cell = with_only("zhao2018", sei=FAST_FILM, electrolyte_loss={})
    fresh, aged = half_full(cell).inside(), shelved(cell, 60)
    used = 0.75 * 2.52e-4 * (fresh.particle_lithium - lithium_left(aged))
    pores = 0.332 * 52e-6 * 3.0
    assert aged.electrolyte_loss == pytest.approx(used / pores, rel=1e-9)
    assert aged.electrolyte_loss > 0.3

    inside, all_pores = aged.inside(), fresh.electrolyte_salt / 1200
    assert inside.electrolyte_salt == pytest.approx(fresh.electrolyte_salt, rel=1e-11)
    aged.step(1000.0)
    np.testing.assert_allclose(
        aged.inside().electrolyte_concentration, 1200 * all_pores / (all_pores - used), rtol=1e-3
    )


def test_a_dried_anode_behaves_as_one_built_with_its_porosity():
    cell = with_only("zhao2018", sei=FAST_FILM, electrolyte_loss={})
    cell = replace(cell, electrolyte=replace(cell.electrolyte, conductivity=Constant(0.6)))
    aged = shelved(cell, 70)
    porosity, salt = aged.inside().porosity[0], aged.inside().electrolyte_concentration.mean()
    built = replace(
        cell,
        electrolyte_loss=None,
        negative=replace(cell.negative, porosity=porosity, transport_efficiency=porosity**1.5),
    )
    twin, wet = shelved(built, 70), shelved(replace(cell, electrolyte_loss=None), 70)

    def spread(battery):
        battery.step(100.0, current=51.0)
        return np.ptp(battery.inside().electrolyte_concentration)

    assert salt > 1350
    expected = spread(twin)
    assert spread(aged) == pytest.approx(expected, rel=0.02)
    assert spread(wet) < 0.85 * expected


def test_the_deposit_follows_the_film_at_the_separator_and_is_in_series():
    cell = with_only("zhao2018", sei=FAST_FILM, deposit={})
    aged, bare = shelved(cell, 100), shelved(replace(cell, deposit=None), 100)
    negative, grown = cell.negative, aged.sei_thickness - 2e-9
    thickness = negative.particle_radius * 7.56e-3 * negative.surface_area_density * grown / 2e-6
    ohms = thickness / 0.1 / cell.electrode_area
    assert aged.resistance_growth_deposit * dc_resistance(cell) == pytest.approx(ohms, rel=1e-4)
    assert voltage_under(bare, 51.0) - voltage_under(aged, 51.0) == pytest.approx(51 * ohms, rel=1e-3)


def test_isolation_is_exponential_in_the_films_growth():
    """dε_s = −k_s (3 ε_s/R) dδ"""
    aged = shelved(with_only("zhao2018", sei=FAST_FILM, isolation={}), 100)
    left = math.exp(-45.7 * 3 / 0.85e-6 * (aged.sei_thickness - 2e-9))
    assert aged.material_loss_negative == pytest.approx(1 - left, rel=5e-3)
    assert aged.material_loss_negative > 0.05
    assert aged.material_loss_positive == 0


def test_dissolution_is_exponential_in_time_and_takes_its_lithium_along():
    cell = with_only("kamal2018", dissolution={"negative_rate": 3e-10})
    fresh, aged = half_full(cell).inside(), shelved(cell, 365)
    lithium = 0.0
    for electrode, rate, lost, theta in (
        (cell.negative, 3e-10, aged.material_loss_negative, fresh.mean_stoichiometry[0]),
        (cell.positive, 8e-10, aged.material_loss_positive, fresh.mean_stoichiometry[-1]),
    ):
        expected = -math.expm1(-3 / electrode.particle_radius * 4.1389e-5 * rate * 365 * DAY)
        assert lost == pytest.approx(expected, rel=3e-3)
        lithium += lost * theta * electrode.charge_density * cell.electrode_area / FARADAY
    assert aged.lithium_loss_dissolution * fresh.particle_lithium == pytest.approx(lithium, rel=1e-9)
    np.testing.assert_allclose(aged.inside().mean_stoichiometry, fresh.mean_stoichiometry, rtol=1e-9)


def test_dissolution_slows_diffusion_in_what_is_left():
    """Under a steady current the surface lies R²/15D × the mean's rate from the mean."""
    cell = with_only("liu2014", dissolution={})
    battery = shelved(cell, 10)
    positive = battery.inside().layer == "positive"
    before = battery.inside().mean_stoichiometry[positive].mean()
    battery.step(3000.0, current=0.004)
    inside, share = battery.inside(), battery.material_loss_positive
    mean, surface = inside.mean_stoichiometry[positive].mean(), inside.surface_stoichiometry[positive].mean()
    diffusivity = 8e-6**2 / 15 * (mean - before) / 3000 / (surface - mean)
    assert diffusivity / 1e-13 == pytest.approx(1 - share**0.12, rel=2e-3)


def test_capacity_is_that_of_the_rebalanced_electrodes():
    cell = with_only("liu2014", sei={}, dissolution={"negative_rate": 1e-9})
    aged, negative, positive = shelved(cell, 150), cell.negative, cell.positive

    def capacity(lithium, negative_loss, positive_loss):
        rooms = negative.charge_density * (1 - negative_loss), positive.charge_density * (1 - positive_loss)
        charge = lithium * FARADAY / cell.electrode_area

        def above(theta, voltage):
            return positive.ocp((charge - rooms[0] * theta) / rooms[1]) - negative.ocp(theta) - voltage

        return rooms[0] * (brentq(above, 0.01, 0.7, (4.3,)) - brentq(above, 0.01, 0.7, (3.0,)))

    now = capacity(lithium_left(aged), aged.material_loss_negative, aged.material_loss_positive)
    assert aged.soh == pytest.approx(now / capacity(lithium_left(half_full(cell)), 0, 0), rel=1e-4)
    assert aged.soh < 0.92


def test_fracture_changes_the_area_with_the_charge_passed_and_takes_no_lithium():
    cell = with_only("kamal2018", fracture={})
    battery = half_full(cell, aging_factor=1e4)
    lithium = lithium_left(battery)
    for current in (3.3, -3.3) * 5:
        battery.step(360.0, current=current)
    assert battery.area_loss_negative == pytest.approx(5000 * (5.18e-5 - 2.39e-6), rel=1e-9)
    assert battery.area_loss_positive == pytest.approx(5000 * (1.07e-8 - 2.87e-7), rel=1e-9)
    assert lithium_left(battery) == pytest.approx(lithium, rel=1e-12)

    # Less area is a smaller exchange current, and nothing else.
    slower = replace(cell.negative, rate_constant=1.2e-5 * (1 - battery.area_loss_negative))
    twin, fresh = half_full(replace(cell, fracture=None, negative=slower)), half_full(cell, aging_factor=0)
    battery.step(DAY, current=0.0)
    voltage = voltage_under(battery, 1.0)
    assert voltage == pytest.approx(voltage_under(twin, 1.0), abs=2e-4)
    assert voltage < voltage_under(fresh, 1.0) - 5e-3


def test_stress_shifts_the_voltage_and_leaves_the_capacity():
    cell = with_only("kamal2018", stress={"negative_stress": -1e9, "positive_stress": 2e9})
    stressed, free = half_full(cell), half_full(replace(cell, stress=None))
    assert stressed.voltage_shift_stress == pytest.approx(0.075)
    assert voltage_under(stressed, 3.3, 600) - voltage_under(free, 3.3, 600) == pytest.approx(0.075, abs=1e-5)
    assert stressed.soc == pytest.approx(free.soc, abs=1e-9)


def test_plating_follows_butler_volmer_below_zero_volts_and_is_never_stripped():
    cell = with_only("kamal2018", plating={})
    battery = half_full(cell, 0.0, protection=False)
    battery.step(300.0, current=-3.3)
    before = battery.inside().plated_thickness[:8]
    battery.step(0.1)
    inside = battery.inside()
    potential = (
        (inside.solid_potential - inside.electrolyte_potential)[:8] * FARADAY / (GAS_CONSTANT * 273.15)
    )
    flux = (
        1e-9 * inside.electrolyte_concentration[:8] * (np.exp(-0.65 * potential) - np.exp(0.35 * potential))
    )
    np.testing.assert_allclose(inside.plated_thickness[:8] - before, 0.1 * 1.3e-5 * flux, rtol=5e-3)

    plated = battery.lithium_loss_plating
    battery.step(1800.0, current=1.0)
    assert battery.lithium_loss_plating == plated > 0


def test_nothing_plates_above_zero_volts():
    battery = half_full(with_only("kamal2018", plating={}), initial_soc=0.1)
    battery.step(3 * 3600.0, current=-0.66)
    assert battery.anode_potential_min > 0
    assert battery.lithium_loss_plating == 0


@pytest.mark.parametrize(
    ("name", "growth"), [("kamal2018", 0.0245), ("lg_m50", 0.0245), ("zhao2018", 0.0), ("liu2014", 0.0)]
)
def test_150_hours_of_vibration_harm_a_cylindrical_cell_and_not_a_pouch(name, growth):
    cell = replace(load_cell(name), sei=None)
    shaken, still = half_full(cell), half_full(cell)
    shaken.step(150 * 3600.0, **SHAKING)
    shaken.step(1.0, vibration_amplitude=0.0)
    assert shaken.resistance_growth_vibration == pytest.approx(growth, abs=1e-9)
    assert shaken.lithium_loss == 0
    drops = [each.voltage - voltage_under(each, cell.nominal_capacity_ah, 10.0) for each in (shaken, still)]
    assert drops[0] / drops[1] - 1 == pytest.approx(growth, abs=1e-4)


@pytest.mark.parametrize("celsius", [0.0, 25.0, 60.0])
def test_contact_resistance_is_in_series_follows_arrhenius_and_makes_heat(celsius):
    cell = with_only("zhao2018", contact={})
    ohms = 2e-3 / 3.0 * math.exp(20e3 / GAS_CONSTANT * (1 / (celsius + 273.15) - 1 / 298.15))
    loose, tight = half_full(cell, celsius), half_full(replace(cell, contact=None), celsius)
    assert voltage_under(tight, 51.0) - voltage_under(loose, 51.0) == pytest.approx(51 * ohms, rel=1e-6)
    assert loose.heat_generation - tight.heat_generation == pytest.approx(51**2 * ohms, rel=1e-6)
