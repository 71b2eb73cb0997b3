import math
from dataclasses import replace

import numpy as np
import pytest
from aging_cells import DAY, with_only
from scipy.optimize import brentq

from cellfmu.battery.library import load_cell
from cellfmu.cell.description.parameters import FARADAY, GAS_CONSTANT
from cellfmu.studies.reproduce.cycler import Cycler, with_sei


def stored(cell, seconds, celsius=25.0, steps=1, **parameters):
    battery = Cycler(cell, celsius, **{"initial_soc": 0.5} | parameters).battery
    for _ in range(steps):
        battery.step(seconds / steps)
    return battery


def growth(battery, cell):
    return battery.sei_thickness - cell.sei.initial_thickness


def test_mixed_control_gives_the_linear_parabolic_law():
    cell = with_only("kamal2018", sei={"transfer_coefficient": 0.0, "rate_constant": 2e-13})
    sei, time = cell.sei, 1000 * DAY

    def resistance_integral(thickness):
        return thickness / sei.rate_constant + thickness**2 / (2 * sei.solvent_diffusivity)

    gained = resistance_integral(stored(cell, time).sei_thickness) - resistance_integral(
        sei.initial_thickness
    )
    assert gained == pytest.approx(sei.molar_volume / 2 * sei.solvent_concentration * time, rel=3e-3)


@pytest.mark.parametrize("name", ["kamal2018", "zhao2018"], ids=["Liu's kinetics", "Zhao's kinetics"])
@pytest.mark.parametrize(("soc", "celsius"), [(0.2, 25.0), (0.5, 0.0), (0.95, 45.0)])
def test_the_first_rate_at_rest_balances_reaction_and_diffusion(name, soc, celsius):
    cell = with_only(name, sei={"solvent_diffusivity": 3e-22})
    sei, negative, kelvin = cell.sei, cell.negative, celsius + 273.15
    theta = np.interp(soc, [0, 1], [negative.minimum_stoichiometry, negative.maximum_stoichiometry])
    warmth = (1 / 298.15 - 1 / kelvin) / GAS_CONSTANT
    drive = (
        sei.transfer_coefficient * FARADAY * (sei.potential - negative.ocp(theta)) / (GAS_CONSTANT * kelvin)
    )
    rate = sei.rate_constant * math.exp(drive + sei.rate_activation_energy * warmth)
    transfer = 3e-22 * math.exp(sei.diffusivity_activation_energy * warmth) / sei.initial_thickness

    def reaction(solvent):
        lithium = theta * negative.maximum_concentration
        return rate * (math.sqrt(lithium * solvent) if sei.half_order else solvent)

    outside = sei.solvent_concentration
    solvent = brentq(lambda c: reaction(c) / transfer - (outside - c), 0, outside)
    battery = stored(cell, 100.0, celsius, initial_soc=soc)
    assert growth(battery, cell) == pytest.approx(
        sei.molar_volume / 2 * reaction(solvent) * 100, rel=1e-3, abs=0
    )


def test_the_film_holds_two_lithium_per_formula_unit_and_resists_as_its_thickness():
    cell = with_only("liu2014", sei={})
    fresh, aged = stored(cell, 0.0), stored(cell, 100 * DAY)
    surface = cell.negative.surface_area_density * cell.negative.thickness * cell.electrode_area
    lost = fresh.inside().particle_lithium - aged.inside().particle_lithium
    assert lost == pytest.approx(2 * growth(aged, cell) * surface / cell.sei.molar_volume, rel=1e-9, abs=0)

    # With quick ions and electrons the current is uniform, and the film is a plain series resistance.
    quick = replace(cell.electrolyte, conductivity=lambda c: np.full_like(c, 1e3))
    voltages = []
    for thickness in (1e-9, 101e-9):
        thick = with_sei(replace(cell, electrolyte=quick), initial_thickness=thickness)
        battery = stored(thick, 0.0, aging_factor=0)
        battery.step(0.1, current=0.042)
        voltages.append(battery.voltage)
    assert voltages[0] - voltages[1] == pytest.approx(0.042 * 100e-9 / 5e-6 / surface, rel=1e-3)


def transient_film(**values):
    """The reaction takes all the solvent that reaches the graphite."""
    return with_only("kamal2018", sei={"transient": True, "rate_constant": 1e-3, **values})


@pytest.mark.parametrize("diffusion_times", [0.1, 0.3, 3.0])
def test_a_full_film_first_gives_up_the_solvent_that_it_stores(diffusion_times):
    cell = transient_film(molar_volume=1e-7)
    sei, n = cell.sei, np.arange(1, 50)
    time = diffusion_times * sei.initial_thickness**2 / sei.solvent_diffusivity
    decaying = 2 / np.pi**2 * np.sum(np.exp(-((n * np.pi) ** 2) * diffusion_times) / n**2)
    taken = sei.solvent_concentration * sei.initial_thickness * (diffusion_times + 1 / 3 - decaying)
    assert growth(stored(cell, time), cell) == pytest.approx(taken * 1e-7 / 2, rel=0.02, abs=0)


def test_the_moving_boundary_gives_neumanns_solution():
    """At this Stefan number a steady film would be 7.6 % thicker."""
    stefan, time = 0.5, 100 * DAY
    cell = transient_film(
        solvent_concentration=1000.0, molar_volume=2 * stefan / 1000, initial_thickness=1e-9
    )
    root = brentq(lambda x: x * math.exp(x * x) * math.erf(x) - stefan / math.sqrt(math.pi), 0, 1)
    expected = 2 * root * math.sqrt(cell.sei.solvent_diffusivity * time)
    assert stored(cell, time).sei_thickness == pytest.approx(expected, rel=5e-3, abs=0)


@pytest.mark.parametrize(("name", "lowest", "highest"), [("liu2014", 0.99, 1.01), ("kamal2018", 0.85, 0.97)])
def test_a_steady_film_grows_too_slowly_only_if_it_takes_as_long_as_a_cycle_to_fill(name, lowest, highest):
    grown = []
    for transient in (False, True):
        cell = with_only(name, sei={"transient": transient})
        cycler = Cycler(cell)
        cycler.cycle(10)
        grown.append(growth(cycler.battery, cell))
    assert lowest < grown[0] / grown[1] < highest


@pytest.mark.parametrize(("soc", "loss"), [(0.2, 0.0029), (0.5, 0.0062), (0.95, 0.0086)])
def test_a_year_on_the_shelf_against_a_separate_solver(soc, loss):
    battery = stored(load_cell("kamal2018"), 365 * DAY, initial_soc=soc)
    assert battery.lithium_loss_calendar == battery.lithium_loss_sei
    assert battery.lithium_loss == pytest.approx(loss, rel=0.05)


def test_the_storage_constants_replace_the_cycling_ones_at_rest_only():
    plain = with_only("kamal2018", sei={}, calendar={})
    storage = with_only(
        "kamal2018", sei={}, calendar={"rate_constant": 1.36e-7, "solvent_diffusivity": 3.7e-19}
    )
    year = 365 * DAY
    parabola = math.sqrt(5e-9**2 + plain.sei.molar_volume * 227.05 * 3.7e-19 * year)
    assert stored(storage, year).sei_thickness == pytest.approx(parabola, rel=5e-3, abs=0)

    cyclers = [Cycler(plain), Cycler(storage)]
    for cycler in cyclers:
        cycler.cycle(2)
    assert cyclers[1].battery.lithium_loss_calendar == 0
    assert cyclers[1].battery.lithium_loss == pytest.approx(cyclers[0].battery.lithium_loss, rel=1e-9)
