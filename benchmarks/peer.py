"""PyBaMM as the benchmarks run it: its DFN with lumped thermal, on the same cell as ours."""

import functools
from typing import Any

import pybamm_peer
from pybamm_peer import CURRENT, pybamm

from benchmarks.harness import CELL, DRIVE_SOC, WITHOUT_SEI, drive_cycle_currents
from cellfmu.cell.description.curves import Array
from cellfmu.cell.description.parameters import Cell

VOLTAGE = "Voltage [V]"
H = CELL.thermal.heat_transfer_coefficient


def simulation(cell: Cell, soc: float, current: float | str = "[input]", **options: Any) -> Any:
    """On PyBaMM's default mesh and tolerances, unless `options` give others."""
    values = pybamm_peer.parameter_values(cell, soc=soc, h=H)
    values[CURRENT] = current
    return pybamm.Simulation(pybamm_peer.model(cell, thermal=True), parameter_values=values, **options)


@functools.cache
def drive_reference(quick: bool) -> Array:
    """The voltage over the first half of the drive cycle, on a fine mesh."""
    currents = drive_cycle_currents(CELL)[: 12 if quick else 300]
    return pybamm_peer.solve(WITHOUT_SEI, currents, soc=DRIVE_SOC, h=H).voltage
