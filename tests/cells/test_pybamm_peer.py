"""A cell means here what it means in PyBaMM. None of this uses cellfmu's own model."""

import numpy as np
import pytest
from cell_files import bpx_document, saved

from cellfmu.battery.library import load_cell
from cellfmu.cell.bpx.export import write_bpx

peer = pytest.importorskip("pybamm_peer")
pybamm = peer.pybamm
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::UserWarning")


def discharge(model, values, current, seconds):
    values.update({peer.CURRENT: current, "Upper voltage cut-off [V]": 4.3})
    simulation = pybamm.Simulation(model, parameter_values=values, solver=pybamm.IDAKLUSolver(rtol=1e-7))
    return simulation.solve([0, seconds], t_interp=np.linspace(0, seconds, 50))


def assert_same(ours, theirs, tolerances):
    for name, tolerance in tolerances.items():
        np.testing.assert_allclose(ours[name].entries, theirs[name].entries, rtol=0, atol=tolerance)


@pytest.mark.parametrize("source", ["a file", "an export"])
def test_a_bpx_file_is_read_as_pybamm_reads_it(tmp_path, source):
    document = bpx_document()
    for side in ("Negative", "Positive"):  # PyBaMM would extrapolate the table where cellfmu holds it
        document["Parameterisation"][f"{side} electrode"]["Diffusivity [m2.s-1]"]["x"] = [0, 1]
    path = saved(document, tmp_path)
    cell = load_cell(path)
    if source == "an export":
        write_bpx(cell, path)
    values = pybamm.ParameterValues.create_from_bpx(path)
    values["Ambient temperature [K]"] = 290
    ours = discharge(
        peer.model(cell, thermal=True), peer.parameter_values(cell, soc=1, ambient=290, h=10), 6, 1200
    )
    theirs = discharge(
        pybamm.lithium_ion.DFN({"thermal": "lumped", "heat of mixing": "false"}), values, 6, 1200
    )
    assert_same(ours, theirs, {"Voltage [V]": 2e-5, "Volume-averaged cell temperature [K]": 1e-3})


def test_chen2020_is_pybamm_s_chen2020_with_o_kane_s_temperature_laws_and_sei():
    cell = load_cell("chen2020")
    values, o_kane = pybamm.ParameterValues("Chen2020"), pybamm.ParameterValues("OKane2022")
    borrowed = ("diffusivity [m2.s-1]", "Electrolyte conductivity", "SEI growth activation", "moles to SEI")
    values.update({key: o_kane[key] for key in values if any(part in key for part in borrowed)})
    values.update({"Ambient temperature [K]": 283.15, "Initial temperature [K]": 283.15})
    values.set_initial_state(1.0)
    options = {"thermal": "lumped", "SEI": "solvent-diffusion limited", "SEI film resistance": "distributed"}
    theirs = discharge(pybamm.lithium_ion.DFN(options | {"heat of mixing": "false"}), values, 7.5, 1800)
    ours = discharge(
        peer.model(cell, thermal=True), peer.parameter_values(cell, soc=1, ambient=283.15, h=10), 7.5, 1800
    )
    assert_same(ours, theirs, {"Voltage [V]": 1e-4, "Volume-averaged cell temperature [K]": 0.01})
    for name in ("X-averaged negative SEI thickness [m]", "Loss of capacity to negative SEI [A.h]"):
        growth = [np.ptp(solution[name].entries) for solution in (ours, theirs)]
        assert growth[0] == pytest.approx(growth[1], rel=5e-3, abs=0)


def test_the_peer_reproduces_a_reference_solution(shared_data):
    reference = np.genfromtxt(shared_data / "reference" / "nmc_2C_thermal.csv", delimiter=",", names=True)
    cell = load_cell(shared_data / "bpx" / "nmc_pouch_cell_BPX.json")
    trace = peer.solve(cell, reference["current_A"], soc=1.0, h=10.0)
    np.testing.assert_allclose(trace.voltage, reference["voltage_V"], rtol=0, atol=1e-4)
    np.testing.assert_allclose(trace.temperature, reference["temperature_K"], rtol=0, atol=0.002)
