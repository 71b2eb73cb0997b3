"""Aging tests: a cell is cycled or stored, and its health is checked from time to time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cellfmu.battery.instance import Instance
from cellfmu.battery.model import Model
from cellfmu.battery.variables import Status
from cellfmu.cell.description.curves import Array
from cellfmu.cell.description.parameters import Cell
from cellfmu.errors import InputError
from cellfmu.studies.fit.logs import started
from cellfmu.studies.report.wording import ZERO_CELSIUS
from cellfmu.tables.checkups import Checkups

QUICK_CYCLES = 40  # simulated in the search, with the aging sped up to match

_OUTPUTS = ("soh", "lithium_loss", "resistance_growth")
_USUAL_RATES = (
    "calendar.rate_constant",
    "calendar.solvent_diffusivity",
    "cracking.graphite_share",
    "cracking.silicon_share",
)
_TAPER_RATE = 0.05  # C; a charge at the voltage limit ends here
_NEAR_END, _SLICE = 0.12, 0.02  # of SOC: the last part of a stroke is taken in slices, to notice a limit


@dataclass(frozen=True)
class Duty:
    temperature: float  # of the cell
    soc_min: float
    soc_max: float  # the same as `soc_min` in storage
    charge_rate: float = 0.0  # C
    discharge_rate: float = 0.0

    @property
    def is_storage(self) -> bool:
        return self.soc_min == self.soc_max

    def __str__(self) -> str:
        temperature = f"{self.temperature - ZERO_CELSIUS:z.0f} °C"
        if self.is_storage:
            return f"stored at {100 * self.soc_min:g} %, {temperature}"
        rates = f"{self.charge_rate:g}C/{self.discharge_rate:g}C"
        return f"{100 * self.soc_min:g}-{100 * self.soc_max:g} %, {rates}, {temperature}"


@dataclass(frozen=True)
class AgingTest:
    """Each array has a value for each check-up."""

    duty: Duty
    throughput: Array  # Ah, charge and discharge together
    time: Array  # s; 0 where it is not known
    soh: Array

    def cycles(self, capacity_ah: float) -> float:
        depth = self.duty.soc_max - self.duty.soc_min
        return float(self.throughput.max()) / (2 * depth * capacity_ah) if depth else 0.0


def age(model: Model, test: AgingTest, cycles: float = math.inf) -> dict[str, Array]:
    """The outputs at each check-up. With about `cycles` simulated, each stands for several of the test's."""
    duty, capacity_ah = test.duty, model.design.cell.nominal_capacity_ah
    speed_up = max(test.cycles(capacity_ah) / cycles, 1.0)
    settings = {"initial_soc": duty.soc_min, "isothermal": True, "aging_factor": speed_up}
    cell = started(model, duty.temperature, settings)
    if duty.is_storage:
        reached, history = _store(cell, test.time)
    else:
        reached, history = _cycle(_Cycler(cell, capacity_ah), test, speed_up)
    wanted = test.time if duty.is_storage else test.throughput
    columns = zip(_OUTPUTS, np.transpose(history), strict=True)
    return {name: np.interp(wanted, reached, column) for name, column in columns}


def _outputs(cell: Instance) -> list[float]:
    return [cell[name] for name in _OUTPUTS]


def _store(cell: Instance, times: Array) -> tuple[list[float], list[list[float]]]:
    reached, history = [0.0], [_outputs(cell)]
    for time in np.unique(times[times > 0]).tolist():
        cell.step(time - reached[-1])
        reached.append(time)
        history.append(_outputs(cell))
    return reached, history


class _Cycler:
    def __init__(self, cell: Instance, capacity_ah: float) -> None:
        self.cell, self.capacity_ah = cell, capacity_ah
        self.time = self.throughput = 0.0

    def run(self, rate: float, duration: float) -> None:
        self.cell["current"] = rate * self.capacity_ah
        self.cell.step(duration)
        self.time += duration
        self.throughput += abs(self.cell["actual_current"]) * duration / 3600

    def move_to(self, soc: float, rate: float) -> None:
        """A discharge ends at the voltage limit; a charge is held there until its current has tapered."""
        cell, least_current = self.cell, min(_TAPER_RATE, abs(rate) / 2) * self.capacity_ah
        for _ in range(1000):
            left = math.copysign(1, rate) * (cell["soc"] - soc)
            if left < 1e-3:
                return
            stroke = min(left, max(left - _NEAR_END, _SLICE))
            self.run(rate, 3600 * stroke * cell["soh"] / abs(rate))
            if int(cell["status"]) & Status.LOW_VOLTAGE or abs(cell["actual_current"]) < least_current:
                return


def _cycle(cycler: _Cycler, test: AgingTest, speed_up: float) -> tuple[list[float], list[list[float]]]:
    duty, order = test.duty, np.argsort(test.throughput)
    throughputs, times = np.append(0, test.throughput[order]), np.append(0, test.time[order])
    reached, history = [0.0], [_outputs(cycler.cell)]
    # A cell that is worn out, or held by its limits, may never pass the test's charge.
    for _ in range(int(4 * test.cycles(cycler.capacity_ah) / speed_up) + 2):
        cycler.move_to(duty.soc_max, -duty.charge_rate)
        cycler.move_to(duty.soc_min, duty.discharge_rate)
        idle = float(np.interp(speed_up * cycler.throughput, throughputs, times)) / speed_up - cycler.time
        if idle > 0:
            cycler.run(0.0, idle)
        reached.append(speed_up * cycler.throughput)
        history.append(_outputs(cycler.cell))
        if reached[-1] >= throughputs[-1]:
            break
    return reached, history


def tests_of(rows: Checkups) -> list[AgingTest]:
    """Rows with the same conditions are one test. Check-ups of the fresh cell tell nothing."""
    conditions = np.transpose(
        [rows.temperature, rows.soc_min, rows.soc_max, rows.charge_rate, rows.discharge_rate]
    )
    has_aged = np.where(rows.soc_min == rows.soc_max, rows.time, rows.throughput) > 0
    tests = []
    for condition in np.unique(conditions[has_aged], axis=0):
        own = has_aged & (conditions == condition).all(axis=1)
        tests.append(
            AgingTest(Duty(*condition.tolist()), rows.throughput[own], rows.time[own], rows.soh[own])
        )
    return tests


def usual_aging_names(cell: Cell, tests: Sequence[AgingTest]) -> list[str]:
    if not (cell.sei or cell.cracking):
        raise InputError(
            "the cell has no [sei] to fit to check-ups; add it in a pack file, or name values with --adjust"
        )
    names = ["sei.rate_constant", "sei.solvent_diffusivity"] if cell.sei else []
    if cell.sei and np.ptp([test.duty.temperature for test in tests]) > 10:
        names.append("sei.*activation_energy")
    parts = (name.split(".") for name in _USUAL_RATES)
    return names + [f"{part}.{field}" for part, field in parts if getattr(getattr(cell, part), field, None)]
