from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cellfmu import Battery
from cellfmu.battery.library import load_cell
from cellfmu.cell.description.curves import Constant
from cellfmu.cell.description.expression import Expression
from cellfmu.cell.description.parameters import FARADAY, GAS_CONSTANT

CHEN = load_cell("chen2020")
VARYING = replace(
    CHEN, negative=replace(CHEN.negative, diffusivity=Expression("3e-13 * exp(-6 * x) + 5e-15"))
)
ENTROPIC = replace(CHEN, sei=None, positive=replace(CHEN.positive, entropic_coefficient=Constant(-2e-4)))

steps = st.lists(
    st.tuples(st.sampled_from([0.02, 0.1, 1.0, 7.3, 600.0]), st.floats(-4, 4)), min_size=1, max_size=12
)


def totals(battery):
    cells = [battery.inside(k) for k in range(len(battery.cell_current))]
    return np.sum([(cell.particle_lithium, cell.electrolyte_salt) for cell in cells], axis=0)


@pytest.mark.parametrize("cell", [CHEN, VARYING], ids=["modes", "shells"])
@given(steps=steps, soc=st.floats(0, 1), seed=st.integers(0, 99))
def test_lithium_and_salt_are_conserved_and_branch_currents_add_up(cell, steps, soc, seed):
    battery = Battery(
        cell, 2, 3, initial_soc=soc, seed=seed, capacity_spread=0.05, resistance_spread=0.2, aging_factor=1e3
    )
    lithium, salt = totals(battery)
    for duration, rate in steps:
        battery.step(duration, current=15 * rate)
        assert battery.cell_current.reshape(2, 3).sum(axis=1) == pytest.approx(
            battery.actual_current, abs=1e-8
        )
    assert totals(battery) == pytest.approx([lithium * (1 - battery.lithium_loss), salt], rel=1e-9, abs=0)


@given(steps=steps, protection=st.booleans())
def test_the_charge_that_flowed_is_the_change_of_soc(steps, protection):
    battery = Battery(CHEN, initial_soc=0.5, aging_factor=0, protection=protection, min_step=0)
    window = CHEN.negative.maximum_stoichiometry - CHEN.negative.minimum_stoichiometry
    capacity, charge = window * CHEN.negative.charge_density * CHEN.electrode_area, 0.0
    for duration, rate in steps:
        battery.step(duration, current=5 * rate)
        charge += battery.actual_current * duration
    assert battery.soc == pytest.approx(0.5 - charge / capacity, abs=1e-9)


def test_gathered_steps_lose_no_charge():
    short, long = (Battery(CHEN, 1, 2, initial_soc=0.5, aging_factor=0) for _ in range(2))
    currents = np.random.default_rng(1).normal(5, 5, 1000)
    for current in currents:
        short.step(1e-3, current=current)
    long.step(1.0, current=currents.mean())
    assert short.soc == pytest.approx(long.soc, abs=1e-12)


def local_heat(cell, inside):
    """The sum of the reaction, reversible and ohmic heats of each volume, in watts."""
    current = np.nan_to_num(inside.reaction_current) * inside.width
    ionic = np.cumsum(current)[:-1]  # at the faces
    layers = [getattr(cell, name) for name in inside.layer]
    salt, temperature = inside.electrolyte_concentration, inside.temperature
    electrolyte = cell.electrolyte
    warmth = np.exp(
        electrolyte.conductivity_activation_energy / GAS_CONSTANT * (1 / 298.15 - 1 / temperature)
    )
    resistance = (
        inside.width
        / [layer.transport_efficiency for layer in layers]
        / (electrolyte.conductivity(salt) * warmth)
    )
    solid_resistance = inside.width / [getattr(layer, "conductivity", np.inf) for layer in layers]

    def squared(at_faces):  # the mean square of a linear function
        left, right = at_faces[:-1], at_faces[1:]
        return (left**2 + left * right + right**2) / 3

    faces = np.concatenate([[0], ionic, [0]])
    ohmic = resistance @ squared(faces) + solid_resistance @ squared(
        inside.current / inside.plate_area - faces
    )
    nernst = 2 * (1 - electrolyte.transference_number) * GAS_CONSTANT * temperature / FARADAY
    diffusive = -nernst * ionic @ np.diff(np.log(salt))
    reversible = -2e-4 * temperature * current[inside.layer == "positive"].sum()
    return inside.plate_area * (np.nansum(current * inside.overpotential) + reversible + ohmic + diffusive)


def test_heat_is_the_sum_of_the_local_sources():
    battery = Battery(ENTROPIC, initial_soc=0.8, isothermal=True, ambient_temperature=303.15)
    reported, summed = [], []
    for current in [5.0] * 200 + [-4.0] * 100 + [8.0] * 50:
        battery.step(1.0, current=current)
        reported.append(battery.heat_generation)
        summed.append(local_heat(ENTROPIC, battery.inside()))
    assert sum(reported) == pytest.approx(sum(summed), rel=1e-3)


@pytest.mark.parametrize("duration", [1.0, 300.0])
def test_heat_made_is_stored_or_lost(duration):
    battery = Battery(CHEN, initial_soc=0.9, emissivity=0.9)
    kept = 0.0
    for _ in range(round(1200 / duration)):
        battery.step(duration, current=7.5)
        kept += (battery.heat_generation - battery.heat_to_ambient) * duration
    assert battery.temperature_mean > 305
    assert kept == pytest.approx(CHEN.thermal.heat_capacity * (battery.temperature_mean - 298.15), rel=1e-9)


def test_the_work_lost_in_a_closed_cycle_is_the_heat():
    """With fast solid diffusion, since the heat of mixing in the particles is no part of the model."""
    quick = {
        name: replace(getattr(ENTROPIC, name), diffusivity=Constant(1e-10))
        for name in ("negative", "positive")
    }
    battery = Battery(replace(ENTROPIC, **quick), 2, 2, initial_soc=0.7, isothermal=True)
    work = heat = 0.0
    for current in [10.0] * 900 + [-10.0] * 900 + [0.0] * 3000:
        battery.step(1.0, current=current)
        work, heat = work - battery.power, heat + battery.heat_generation
    assert heat == pytest.approx(work, rel=1e-2)
    assert abs(heat - work) < 1e-3 * 10 * 900 * battery.voltage
