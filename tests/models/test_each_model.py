"""Each reduced model against its own closed form, and the ways of choosing one."""

from dataclasses import replace

import numpy as np
import pytest
from fmu_host import UnpackedFmu

from cellfmu import Battery, InputError, load_design
from cellfmu.battery.library import load_cell
from cellfmu.cell.description.curves import Constant
from cellfmu.cell.description.expression import Expression
from cellfmu.cell.description.mechanisms import Fracture
from cellfmu.cell.description.parameters import FARADAY, GAS_CONSTANT
from cellfmu.cell.discretisation.models import MODELS
from cellfmu.cli import main
from cellfmu.fmi.description import summary

LIU = replace(load_cell("liu2014"), sei=None)
THERMAL_VOLTAGE = GAS_CONSTANT * 298.15 / FARADAY


def parabolic_voltage(cell, current, seconds):
    """Kamal 2018 eq. 14-19, from full charge."""
    voltage, one = 0.0, np.ones(1)
    for electrode, sign, start in (
        (cell.negative, 1, cell.negative.maximum_stoichiometry),
        (cell.positive, -1, cell.positive.minimum_stoichiometry),
    ):
        density = (
            sign * current / (cell.electrode_area * electrode.surface_area_density * electrode.thickness)
        )
        flux, radius = density / (FARADAY * electrode.maximum_concentration), electrode.particle_radius
        surface = start - 3 * flux * seconds / radius - flux * radius / (5 * electrode.diffusivity(one))
        exchange = FARADAY * electrode.rate_constant * np.sqrt(surface * (1 - surface))
        voltage -= sign * (
            electrode.ocp(surface) + 2 * THERMAL_VOLTAGE * np.arcsinh(density / (2 * exchange))
        )
    return voltage[0]


@pytest.mark.parametrize(("model", "seconds"), [("spm_parabolic", 1), ("spm_parabolic", 2000), ("spm", 2000)])
def test_the_single_particle_model_is_kamals(model, seconds):
    battery = Battery(LIU, model=model, initial_soc=1, isothermal=True)
    battery.step(seconds, current=0.042)
    assert battery.voltage == pytest.approx(parabolic_voltage(LIU, 0.042, seconds), abs=5e-5)


def test_the_lean_path_gives_the_results_of_the_general_one():
    cell = load_cell("chen2020")
    # Fracture at no rate changes nothing, but needs the general code.
    general = replace(
        cell,
        fracture=Fracture(
            negative_fracture=0, positive_fracture=0, negative_isolation=0, positive_isolation=0
        ),
    )
    names = ("voltage", "temperature_max", "heat_generation", "soc", "lithium_loss", "anode_potential_min")
    found = []
    for each in (cell, general):
        battery = Battery(each, 2, 3, model="spm", aging_factor=100)
        for duration, current in ((1, 30), (900, 15), (0.3, -20), (3600, -15)):
            battery.step(duration, current=current)
        found.append([getattr(battery, name) for name in names])
    assert found[0] == pytest.approx(found[1], rel=1e-6)


@pytest.mark.parametrize("model", ["spme", "rom", "dra"])
def test_the_salt_settles_to_the_parabolas_of_a_uniform_reaction(model):
    battery = Battery(LIU, model=model, initial_soc=0.9, isothermal=True)
    battery.step(20_000, current=0.002)
    salt = battery.inside().electrolyte_concentration
    paths = [
        layer.thickness / layer.transport_efficiency for layer in (LIU.negative, LIU.separator, LIU.positive)
    ]
    flux = (1 - LIU.electrolyte.transference_number) * 0.002 / (FARADAY * LIU.electrode_area)
    expected = flux / 7.5e-11 * (paths[0] / 3 + paths[1] + paths[2] / 3)
    assert salt[:5].mean() - salt[6:].mean() == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("model", ["rom", "dra"])
@pytest.mark.parametrize("kelvin", [275.0, 298.15])
def test_the_instant_resistance_is_the_dfns(model, kelvin):
    """A poor solid conductor makes the reaction crowd at both ends of the electrode."""
    cell = replace(LIU, positive=replace(LIU.positive, conductivity=0.1))
    drops = []
    for each in (model, "dfn"):
        battery = Battery(
            cell, model=each, initial_soc=0.52, isothermal=True, ambient_temperature=kelvin, min_step=0
        )
        rest = battery.voltage
        battery.step(1e-5, current=1e-5)
        drops.append(rest - battery.voltage)
    assert drops[0] == pytest.approx(drops[1], rel=0.003)


@pytest.mark.parametrize("model", ["rom", "dra"])
def test_modes_follow_a_diffusivity_that_varies_sixtyfold_without_swinging(model):
    cell = replace(
        LIU, negative=replace(LIU.negative, diffusivity=Expression("3e-13 * exp(-12 * x) + 5e-15"))
    )
    found = []
    for each in (model, "dfn"):
        battery = Battery(cell, model=each, initial_soc=1, isothermal=True)
        found.append([battery.step(1.0, current=0.042) or battery.voltage for _ in range(2000)])
    assert (np.diff(found[0]) < 0).all()
    assert np.sqrt(np.mean(np.subtract(*found) ** 2)) < 0.03


@pytest.mark.parametrize("model", ["spme", "rom", "dra"])
def test_a_current_that_the_salt_limits_is_steady_and_leaves_some(model):
    battery = Battery("chen2020", model=model, isothermal=True)
    currents = [battery.step(1.0, current=20) or battery.actual_current for _ in range(150)]
    assert 5 < currents[-1] < 12
    assert abs(np.diff(currents[40:])).max() < 0.1
    assert 0 < battery.inside().electrolyte_concentration.min() < 60


def test_linear_kinetics_overstate_the_overpotential_as_they_should():
    found = []
    for model in ("rom", "spme"):
        quick = replace(LIU, electrolyte=replace(LIU.electrolyte, conductivity=Constant(1e3)))
        battery = Battery(quick, model=model, initial_soc=0.9, isothermal=True)
        battery.step(1.0, current=0.084)
        found.append(battery.inside().overpotential[:5].mean() / (2 * THERMAL_VOLTAGE))
    assert found[0] == pytest.approx(np.sinh(found[1]), rel=1e-3)
    assert found[0] / found[1] == pytest.approx(1.21, abs=0.01)


@pytest.mark.parametrize("model", ["spme", "rom", "dra"])
def test_a_drying_electrode_loses_voltage_as_in_the_dfn(model):
    zhao = load_cell("zhao2018")
    cell = replace(zhao, isolation=None, deposit=None)
    drops = []
    for each in (model, "dfn"):
        battery = Battery(cell, model=each, initial_soc=0.8, isothermal=True, aging_factor=100)
        while battery.electrolyte_loss < 0.6:
            battery.step(5e4)
        rest = battery.voltage
        battery.step(60, current=25)
        drops.append(rest - battery.voltage)
    assert drops[0] == pytest.approx(drops[1], rel=0.06)


def test_the_flag_overrides_the_file_and_the_fmu_runs_and_names_the_model(tmp_path):
    file = tmp_path / "pack.toml"
    file.write_text('model = "spme"\nseries = 2')
    assert load_design(file).model_name == "spme"
    design = load_design(file, model="dra")
    assert f"dra: {MODELS['dra']}" in summary(design)
    battery = Battery.from_design(design)
    battery.step(60.0, current=5.0)
    assert UnpackedFmu(design, tmp_path).start().step(60.0, current=5.0)["voltage"] == battery.voltage


@pytest.mark.parametrize(("model", "words"), [("SPMe", "did you mean 'spme'"), (3, "choose from dfn, dra")])
def test_an_unknown_model_is_named(model, words):
    with pytest.raises(InputError, match=words):
        Battery(model=model)


def test_an_fmu_cannot_be_given_another_model(capsys, tmp_path):
    assert main(["drive", "pack.fmu", "--model", "spm", "-o", str(tmp_path)])
    assert "drop --model" in capsys.readouterr().err
