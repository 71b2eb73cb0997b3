"""Two unequal cells in parallel, against two of PyBaMM's DFNs coupled by Kirchhoff's laws."""

from dataclasses import replace

import numpy as np
import pytest
from packs import ALIKE, M50, pack

pybamm = pytest.importorskip("pybamm")
peer = pytest.importorskip("pybamm_peer")

CELL = replace(M50, sei=None, vibration=None)
SIZES, SOCS, WIRING = (1.0, 0.7), (0.7, 0.65), (0.012, 0.001)
STEP = 2.0


class Peer:
    def __init__(self, size, soc):
        model = peer.model(CELL, thermal=False)
        values = peer.parameter_values(replace(CELL, electrode_area=size * CELL.electrode_area), soc=soc)
        self.simulation = pybamm.Simulation(
            model, parameter_values=values, **peer.discretisation(model, (10, 4, 10, 20))
        )
        self.simulation.build()
        self.accepted = self.tried = None

    def voltage_after(self, current):
        solver, model = self.simulation.solver, self.simulation.built_model
        self.tried = solver.step(self.accepted, model, STEP, inputs={peer.CURRENT: current}, save=False)
        return self.tried["Voltage [V]"].entries[-1]


def test_branch_currents_agree_within_one_percent():
    peers = [Peer(size, soc) for size, soc in zip(SIZES, SOCS, strict=True)]
    cells = {
        k: {"capacity_factor": SIZES[k], "initial_soc": SOCS[k], "weld_resistance": WIRING[k]} for k in (0, 1)
    }
    battery = pack(1, 2, cell=CELL, cells=cells, isothermal=True, connection_resistance=0, **ALIKE)
    first, last, errors = 0.0, 0.0, []
    for total in [14.0] * 110 + [-9.0] * 40:
        first, last = first + 0.5 * (total - last), total
        for _ in range(20):
            currents = np.array([first, total - first])
            voltages = [
                each.voltage_after(i) for each, i in zip(peers, currents, strict=True)
            ] - currents * WIRING
            if abs(voltages[0] - voltages[1]) < 2e-4:
                break
            first += (voltages[0] - voltages[1]) / 0.055
        else:
            pytest.fail("the coupling did not converge")
        first += (voltages[0] - voltages[1]) / 0.055
        for each in peers:
            each.accepted = each.tried
        battery.step(STEP, current=total)
        errors.append(abs(battery.cell_current / [first, total - first] - 1).max())
    assert max(errors) < 0.01
