"""The SEI and plating against PyBaMM's own submodels, on the same values."""

from dataclasses import replace

import numpy as np
import pytest
from aging_cells import with_only

from cellfmu.cell.description.parameters import FARADAY, GAS_CONSTANT
from cellfmu.studies.reproduce.cycler import Cycler

peer = pytest.importorskip("pybamm_peer")
pybamm = peer.pybamm

OVERPOTENTIAL = "Negative electrode lithium plating reaction overpotential [V]"


def test_lius_film_through_two_cycles():
    cell = with_only("liu2014", sei={"rate_activation_energy": 0.0})
    currents = np.repeat([0.042, -0.042, 0.042, -0.042], 24)
    theirs = peer.solve(cell, currents, soc=0.9, step=100.0, mesh=(12, 4, 12, 20))
    battery, ours = Cycler(cell, initial_soc=0.9).battery, []
    for current in currents:
        battery.step(100.0, current=current)
        ours.append(battery.sei_thickness)
    assert theirs.sei_thickness[-1] > 3e-9
    np.testing.assert_allclose(np.array(ours)[11:] - 1e-9, theirs.sei_thickness[11:] - 1e-9, rtol=0.03)
    assert battery.lithium_loss == pytest.approx(theirs.lithium_loss[-1], rel=0.01)


def plated_in_pybamm(cell, option, soc, kelvin, current, seconds):
    """Ampere-hours, and the highest potential of the anode at the start and at the end."""
    model, plating = pybamm.lithium_ion.DFN({"lithium plating": option}), cell.plating

    def exchange(c_e, c_metal, temperature):
        both_ways = FARADAY * plating.rate_constant * c_e
        if option == "reversible":
            return both_ways
        # The irreversible option has no back reaction, so that goes into its exchange current.
        back = pybamm.exp(FARADAY * model.variables[OVERPOTENTIAL] / (GAS_CONSTANT * temperature))
        return both_ways * pybamm.maximum(1 - back, 0)

    values = peer.parameter_values(cell, soc=soc, ambient=kelvin)
    values.update(
        {
            "Exchange-current density for plating [A.m-2]": exchange,
            "Exchange-current density for stripping [A.m-2]": exchange,
            "Lithium plating transfer coefficient": plating.transfer_coefficient,
            "Lithium metal partial molar volume [m3.mol-1]": plating.molar_volume,
            "Initial plated lithium concentration [mol.m-3]": 0.0,
            "Typical plated lithium concentration [mol.m-3]": 1000.0,
            peer.CURRENT: current,
        }
    )
    simulation = pybamm.Simulation(
        model, parameter_values=values, **peer.discretisation(model, (32, 8, 32, 40))
    )
    solution = simulation.solve([0, seconds])
    assert solution.termination == "final time"
    highest = solution[OVERPOTENTIAL].entries.max(axis=0)
    return solution["Loss of capacity to negative lithium plating [A.h]"].entries[-1], highest


@pytest.mark.parametrize(
    ("option", "soc", "celsius", "current", "seconds"),
    [("reversible", 0.4, -10.0, -5.0, 400.0), ("irreversible", 0.1, 25.0, -7.5, 1400.0)],
)
def test_plating(option, soc, celsius, current, seconds):
    """Where the whole anode stays below 0 V, the reversible option as it stands is the same law."""
    cell = replace(with_only("chen2020", plating={}), maximum_voltage=4.6)
    theirs, highest = plated_in_pybamm(cell, option, soc, celsius + 273.15, current, seconds)
    assert (highest.max() < 0) == (option == "reversible")
    battery = Cycler(cell, celsius, initial_soc=soc).battery
    lithium = battery.inside().particle_lithium
    battery.step(seconds, current=current)
    assert theirs > 1e-3
    assert battery.lithium_loss_plating * lithium * FARADAY / 3600 == pytest.approx(theirs, rel=0.03)
