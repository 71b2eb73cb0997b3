"""CPU time of one cell's 1 s step on a drive cycle: a 96s4p FMU with heat and aging, and PyBaMM's DFN."""

import time
from dataclasses import replace

import numpy as np
import pybamm_peer

from benchmarks.harness import Host, Row, Run, Settings, duration
from cellfmu.battery.design import PackDesign
from cellfmu.cell.curves import Array
from cellfmu.cell.library import load_cell
from cellfmu.cell.parameters import Cell
from cellfmu.fmi.build import build_fmu
from vehicle_models import builtin_cycle

TARGET = 10_000
_SOC = 0.7
_PEAK_C_RATE = 2.0


def drive_cycle_currents(cell: Cell) -> Array:
    """One cell's current, in step with a car's power on the US06, which changes every second."""
    speed = np.asarray(builtin_cycle("us06").speed)
    mean_speed = (speed[1:] + speed[:-1]) / 2
    wheel_power = mean_speed * (1800 * np.diff(speed) + 160 + 0.35 * mean_speed**2)  # kg, N, N s²/m²
    power = np.where(wheel_power > 0, wheel_power, 0.6 * wheel_power) + 500
    return power / power.max() * _PEAK_C_RATE * cell.nominal_capacity_ah


def _step_pybamm(cell: Cell, currents: Array) -> Run:
    """On its default mesh and tolerances, and without the SEI that our side carries."""
    pybamm = pybamm_peer.pybamm
    simulation = pybamm.Simulation(
        pybamm_peer.model(cell, thermal=True),
        parameter_values=pybamm_peer.parameter_values(
            cell, soc=_SOC, h=cell.thermal.heat_transfer_coefficient
        ),
        solver=pybamm.IDAKLUSolver(output_variables=["Voltage [V]", "Volume-averaged cell temperature [K]"]),
    )
    simulation.step(1.0, inputs={pybamm_peer.CURRENT: 0.0}, save=False)  # its set-up is not timed
    cpu_times, voltages = [], []
    for current in currents:
        start = time.process_time()
        solution = simulation.step(1.0, inputs={pybamm_peer.CURRENT: current}, save=False)
        voltages.append(solution["Voltage [V]"].entries[-1])
        cpu_times.append(time.process_time() - start)
    return Run(np.array(cpu_times), np.array(voltages))


def _step_fmu(design: PackDesign, currents: Array, settings: Settings, repeats: int) -> list[Run]:
    host = Host(build_fmu(design, settings.folder / f"step_{design.cell_count}.fmu"))
    runs = []
    for _ in range(repeats):
        with host.instance() as fmu:
            runs.append(host.drive(fmu, currents * design.parallel))
    return runs


def _accuracy(cell: Cell, currents: Array, peer: Run, settings: Settings) -> Row:
    """Speed means little unless both sides solve the equations about equally well."""
    h = cell.thermal.heat_transfer_coefficient
    fine = pybamm_peer.solve(cell, currents, soc=_SOC, h=h).voltage
    alike = {"initial_soc": _SOC, "capacity_spread": 0.0, "resistance_spread": 0.0, "emissivity": 0.0}
    [ours] = _step_fmu(PackDesign(cell=cell, parameters=alike), currents, settings, repeats=1)
    our_error, peer_error = (1e3 * np.sqrt(np.mean((run.voltages - fine) ** 2)) for run in (ours, peer))
    return Row(
        work="Voltage on that current, RMS from PyBaMM's DFN on a fine mesh",
        ours=f"{our_error:.2f} mV",
        peer=f"{peer_error:.2f} mV",
    )


def run(settings: Settings) -> list[Row]:
    cell = load_cell("lg_m50")
    without_sei = replace(cell, sei=None)
    currents = drive_cycle_currents(cell)[: 60 if settings.quick else None]
    design = PackDesign(cell=cell, series=96, parallel=4, parameters={"initial_soc": _SOC})
    # Each step's median over the repeats, so that the worst step is the model's and not the machine's.
    steps = np.median([r.cpu_times for r in _step_fmu(design, currents, settings, repeats=7)], axis=0)
    peer = _step_pybamm(without_sei, currents)
    ours = steps.mean() / design.cell_count
    ratio = peer.cpu_times.mean() / ours
    speed = Row(
        work="DFN with heat and aging, 96s4p, US06 current, CPU time per cell and 1 s step",
        ours=f"{duration(ours)} (worst step {duration(steps.max() / design.cell_count)})",
        peer=f"PyBaMM's DFN with lumped thermal: {duration(peer.cpu_times.mean())}",
        result=f"{ratio:,.0f} times faster",
        target=f"{TARGET:,} times",
        met=bool(ratio >= TARGET),
    )
    return [speed, _accuracy(without_sei, currents, peer, settings)]
