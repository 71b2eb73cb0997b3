"""The papers' laboratory tests on one cell, as protocols."""

import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cellfmu.battery.battery import Battery
from cellfmu.cell.description.curves import Array
from cellfmu.cell.description.parameters import Cell
from cellfmu.studies.life.protocol import run_protocol
from cellfmu.studies.report.wording import ZERO_CELSIUS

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
        rows = [_reading(self.battery)]
        self.hold(rate, _FIRST_READING)
        rows.append(_reading(self.battery))
        period = 3600 / abs(rate) / points
        run_protocol(
            self.battery,
            self._to_limit(rate),
            period=period,
            observer=lambda battery: rows.append(_reading(battery)),
        )
        time, voltage, temperature, film = np.transpose(rows)
        charge = (time - time[0]) * abs(rate) * self.cell.nominal_capacity_ah / 3600
        return Sweep(time, charge, voltage, temperature, film)

    def _to_limit(self, rate: float) -> str:
        if rate > 0:
            return f"Discharge at {rate}C until {self.battery.lower_voltage_limit} V"
        return f"Charge at {-rate}C until {self.battery.upper_voltage_limit} V"

    def pulse_resistance(self) -> float:
        """From rest, over 10 s at 1C. This cell is left as it is."""
        pulsed = self.branch()
        pulsed.hold(1.0, 10.0)
        return float(self.battery.voltage - pulsed.battery.voltage) / self.cell.nominal_capacity_ah

    def cycle(self, count: int) -> None:
        """Discharge at 1C; charge at 0.5C, and then at constant voltage down to C/20."""
        hold = f"Hold at {self.battery.upper_voltage_limit} V until C/20"
        if count:
            run_protocol(self.battery, [self._to_limit(1.0), self._to_limit(-0.5), hold], count)


def _reading(battery: Battery) -> tuple[float, float, float, float]:
    return battery.time, battery.voltage, battery.temperature_mean, battery.sei_thickness


def film_profile(battery: Battery) -> tuple[Array, Array]:
    """The SEI's thickness, by position from the negative collector (0) to the separator (1)."""
    inside = battery.inside()
    anode = inside.layer == "negative"
    return inside.position[anode] / inside.width[anode].sum(), inside.film_thickness[anode]
