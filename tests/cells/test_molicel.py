"""About:Energy's Molicel P45B, as PyBaMM ships it: its electrolyte follows concentration and temperature."""

from dataclasses import replace

import numpy as np
import pytest
from pybamm.input.parameters.lithium_ion import MolicelP45B_AboutEnergy2026 as molicel
from pybamm_peer import discretisation, pybamm

from cellfmu import Battery
from cellfmu.battery.library import load_cell
from cellfmu.cell.bpx.export import write_bpx
from cellfmu.cell.discretisation.equilibrium import at_rest, mean_limits

OPTIONS = {
    "particle phases": ("2", "1"),
    "open-circuit potential": (("single", "one-state hysteresis"), "single"),
    "contact resistance": "true",
}
DUTY = [(900, 4.5), (120, 0.0), (240, 22.5), (120, 0.0), (300, -9.0), (60, 0.0)]


def rms(errors):
    return np.sqrt(np.mean(errors**2))


def ours(cell, kelvin, duty=DUTY):
    battery = Battery(cell, initial_soc=0.95, isothermal=True, ambient_temperature=kelvin, protection=False)
    voltages = []
    for seconds, current in duty:
        for _ in range(seconds):
            battery.step(1.0, current=current)
            voltages.append(battery.voltage)
    return np.array(voltages)


def theirs(cell, kelvin, duty=DUTY):
    values = pybamm.ParameterValues("MolicelP45B_AboutEnergy2026")
    for side, filled, phases in (("negative", 0.95, ("Primary: ", "Secondary: ")), ("positive", 0.05, ("",))):
        electrode = getattr(cell, side)
        _, starts = at_rest(electrode, np.interp([filled], [0, 1], mean_limits(electrode)))
        for phase, material, [x] in zip(phases, electrode.materials, starts, strict=True):
            key = f"{phase}Initial concentration in {side} electrode [mol.m-3]"
            values[key] = x * material.maximum_concentration
    values.update(
        {
            "Current function [A]": "[input]",
            "Ambient temperature [K]": kelvin,
            "Initial temperature [K]": kelvin,
            "Upper voltage cut-off [V]": 4.5,
        }
    )
    dfn = pybamm.lithium_ion.DFN(OPTIONS)
    simulation = pybamm.Simulation(dfn, parameter_values=values, **discretisation(dfn, (16, 6, 16, 24)))
    voltages = []
    for seconds, current in duty:
        times = np.arange(seconds + 1.0)
        solution = simulation.step(
            seconds, t_interp=times, inputs={"Current function [A]": current}, save=False
        )
        voltages += solution["Voltage [V]"].entries[1:].tolist()
    return np.array(voltages)


@pytest.mark.parametrize("kelvin", [283.15, 298.15, 316.0])
def test_it_agrees_with_pybamm_up_to_5c(kelvin):
    cell = load_cell(molicel.BPX_PATH)
    assert not [note for note in cell.notes if "not used" in note]
    reference = theirs(cell, kelvin)
    assert rms(ours(cell, kelvin) - reference) < 1e-3
    ideal = replace(cell, electrolyte=replace(cell.electrolyte, thermodynamic_factor=None))
    assert rms(ours(ideal, kelvin) - reference) > 0.01


def test_its_export_loads_as_the_same_cell(tmp_path):
    cell = load_cell(molicel.BPX_PATH)
    write_bpx(cell, tmp_path / "cell.json")
    assert ours(tmp_path / "cell.json", 288.0) == pytest.approx(ours(cell, 288.0), abs=1e-4)
