"""A laboratory cycler for one cell."""

import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cellfmu.battery.battery import Battery
from cellfmu.battery.variables import Status
from cellfmu.cell.curves import Array
from cellfmu.cell.parameters import Cell
from cellfmu.studies.report.wording import ZERO_CELSIUS

_AT_A_LIMIT = Status.LOW_VOLTAGE | Status.HIGH_VOLTAGE | Status.PHYSICAL_LIMIT
_REFINEMENT = 8  # twice over, the steps towards the voltage limit get this much shorter
_FIRST_READING = 0.1  # s


@dataclass(frozen=True)
class Sweep:
    """One charge or discharge at constant current, from its first instant to the voltage limit."""

    time: Array
    charge: Array  # Ah since its start
    voltage: Array
    temperature: Array
    film: Array  # m

    @property
    def capacity(self) -> float:
        return float(self.charge[-1])

    @property
    def mean_voltage(self) -> float:
        return float(np.trapezoid(self.voltage, self.charge)) / self.capacity


def with_sei(cell: Cell, **values: Any) -> Cell:
    assert cell.sei is not None
    return replace(cell, sei=replace(cell.sei, **values))


class Cycler:
    """Rates are in C, discharge positive. The cell is held at `celsius` unless `isothermal` is false."""

    def __init__(self, cell: Cell, celsius: float = 25.0, **parameters: Any) -> None:
        kelvin = celsius + ZERO_CELSIUS
        defaults: dict[str, Any] = {
            "isothermal": True,
            "current_limit_horizon": 0.0,
            "initial_soc": cell.initial_soc or 1.0,
        }
        self.cell = cell
        self.battery = Battery(
            cell, ambient_temperature=kelvin, initial_temperature=kelvin, **defaults | parameters
        )

    def branch(self) -> "Cycler":
        """A copy, for a test that must not age this cell."""
        other = copy.copy(self)
        other.battery = copy.deepcopy(self.battery)
        return other

    def hold(self, rate: float, seconds: float) -> None:
        self.battery.step(seconds, current=rate * self.cell.nominal_capacity_ah)

    def sweep(self, rate: float, points: int = 60) -> Sweep:
        """`points` readings would cover the nominal capacity."""
        start, stride = self.battery.time, 3600 / abs(rate) / points
        rows = [self._reading()]
        self.hold(rate, _FIRST_READING)
        rows.append(self._reading())
        for seconds in (stride / _REFINEMENT**k for k in range(3)):
            scout = self.branch()
            for _ in range(scout._steps_to_limit(rate, seconds)):
                self.hold(rate, seconds)
                rows.append(self._reading())
        time, voltage, temperature, film = np.transpose(rows)
        voltage[-1] = scout.battery.voltage  # an emptying surface drops it to the limit within the last step
        charge = (time - start) * abs(rate) * self.cell.nominal_capacity_ah / 3600
        return Sweep(time, charge, voltage, temperature, film)

    def _steps_to_limit(self, rate: float, seconds: float) -> int:
        steps = 0
        self.hold(rate, seconds)
        while not self.battery.status & _AT_A_LIMIT:
            self.hold(rate, seconds)
            steps += 1
        return steps

    def _reading(self) -> tuple[float, float, float, float]:
        battery = self.battery
        return battery.time, battery.voltage, battery.temperature_mean, battery.sei_thickness

    def pulse_resistance(self) -> float:
        """From rest, over 10 s at 1C. This cell is left as it is."""
        pulsed = self.branch()
        pulsed.hold(1.0, 10.0)
        return float(self.battery.voltage - pulsed.battery.voltage) / self.cell.nominal_capacity_ah

    def run_to_limit(self, rate: float, least_rate: float | None = None) -> None:
        """Protection holds the voltage at its limit, until the current has fallen to `least_rate`."""
        least = (least_rate or 0.999 * abs(rate)) * self.cell.nominal_capacity_ah
        while True:
            self.hold(rate, 180.0 if least_rate else 36.0 / abs(rate))
            if abs(self.battery.actual_current) < least:
                return

    def cycle(self, count: int) -> None:
        """Discharge at 1C; charge at 0.5C, and then at constant voltage down to C/20."""
        for _ in range(count):
            self.run_to_limit(1.0)
            self.run_to_limit(-0.5, least_rate=0.05)


def film_profile(battery: Battery) -> tuple[Array, Array]:
    """The SEI's thickness, by position from the negative collector (0) to the separator (1)."""
    inside = battery.inside()
    anode = inside.layer == "negative"
    return inside.position[anode] / inside.width[anode].sum(), inside.film_thickness[anode]
