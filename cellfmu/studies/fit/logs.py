"""A measured log, and the model's answer to its current."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from cellfmu.battery.instance import Instance
from cellfmu.battery.model import Model
from cellfmu.battery.variables import SLOTS
from cellfmu.cell.description.curves import Array
from cellfmu.tables.profiles import Profile

Rows = NDArray[np.bool_]

ROOM_TEMPERATURE = 298.15

_SAME_CURRENT = 0.02  # C
_SAME_VOLTAGE = 0.02  # V
_FEWEST_READINGS = 100


@dataclass(frozen=True)
class Log:
    """`current[k]` and `ambient[k]` hold until `time[k]`, when the readings are taken. Time starts at 0."""

    name: str
    rest_voltage: float  # at the start
    initial_temperature: float
    time: Array
    current: Array
    ambient: Array
    voltage: Array  # NaN where there is no reading
    temperature: Array  # likewise

    @property
    def durations(self) -> Array:
        return np.diff(self.time, prepend=0.0)

    def rms(self, errors: Array, where: Rows | bool = True) -> float:
        """Weighted by time, since cyclers log most densely where the voltage moves fastest."""
        return (
            float(np.linalg.norm(self.weighted(errors, where))) if self._read(errors, where).any() else np.nan
        )

    def weighted(self, errors: Array, where: Rows | bool = True) -> Array:
        """The errors that `where` selects, scaled so that their norm is their RMS over time."""
        read = self._read(errors, where)
        time = self.time[read]
        before = self.durations[read]
        after = np.append(np.minimum(np.diff(time), before[1:]), 0.0)[: len(time)]
        return errors[read] * np.sqrt((before + after) / (before + after).sum())

    @staticmethod
    def _read(errors: Array, where: Rows | bool) -> Rows:
        return np.logical_and(where, ~np.isnan(errors))


class Response(NamedTuple):
    voltage: Array
    temperature: Array


def log_of(name: str, profile: Profile, ambient: float | None = None) -> Log:
    """The ambient is `ambient`, else the log's own, else its first temperature, else 25 °C."""
    assert profile.voltage is not None
    temperature = np.full_like(profile.time, np.nan) if profile.temperature is None else profile.temperature
    first_temperature = next(iter(temperature[~np.isnan(temperature)]), None)
    around = profile.ambient
    if ambient or around is None:
        around = np.full_like(profile.demand, ambient or first_temperature or ROOM_TEMPERATURE)
    return Log(
        name=name,
        rest_voltage=float(profile.voltage[~np.isnan(profile.voltage)][0]),
        initial_temperature=float(first_temperature or around[0]),
        time=profile.time[1:] - profile.time[0],
        current=profile.demand,
        ambient=around,
        voltage=profile.voltage[1:],
        temperature=temperature[1:],
    )


def thinned(log: Log, capacity_ah: float) -> Log:
    """The same charge at a steady current in each stretch, with only the readings that tell something new."""
    ends = _changes(log.current, _SAME_CURRENT * capacity_ah) - 1
    ends = np.append(ends[1:], len(log.time) - 1)
    charge = np.cumsum(log.current * log.durations)
    steady = np.diff(charge[ends], prepend=0.0) / np.diff(log.time[ends], prepend=0.0)
    read = np.flatnonzero(~np.isnan(log.voltage))
    kept = np.unique(
        np.concatenate(
            [
                ends,
                ends[:-1] + 1,
                read[_changes(log.voltage[read], _SAME_VOLTAGE)],
                read[_changes(log.time[read], log.time[-1] / _FEWEST_READINGS)],
            ]
        )
    )
    return Log(
        name=log.name,
        rest_voltage=log.rest_voltage,
        initial_temperature=log.initial_temperature,
        time=log.time[kept],
        current=steady[np.searchsorted(ends, kept)],
        ambient=log.ambient[kept],
        voltage=log.voltage[kept],
        temperature=log.temperature[kept],
    )


def _changes(values: Array, tolerance: float) -> NDArray[np.intp]:
    """The first position, and each at which the value has left the last such one by `tolerance`."""
    positions, last = [], np.inf
    for position, value in enumerate(values.tolist()):
        if abs(value - last) > tolerance:
            positions.append(position)
            last = value
    return np.array(positions)


def started(model: Model, temperature: float, settings: Mapping[str, float]) -> Instance:
    values = {"initial_temperature": temperature, "ambient_temperature": temperature, **settings}
    values["current_limit_horizon"] = 0  # saves computing outputs that no fit reads
    return Instance(model.constants, model.sizes, model.design.start_values() | values)


def rest_at(cell: Instance, voltage: float) -> None:
    """Start again at the SOC that has this voltage, or at the nearer end."""

    def excess(soc: float) -> float:
        cell["initial_soc"] = soc
        cell.initialize()
        return cell["voltage"] - voltage

    if excess(1.0) > 0 and excess(0.0) < 0:
        excess(brentq(excess, 0.0, 1.0, xtol=1e-5))


def replay(model: Model, log: Log, **settings: float) -> Response:
    """`settings` are parameters of the FMU."""
    cell = started(model, log.initial_temperature, settings)
    rest_at(cell, log.rest_voltage)
    state, step = cell.state.data, cell.step  # a memoryview is the quickest to index
    current, ambient, voltage, temperature = (
        SLOTS[name] for name in ("current", "ambient_temperature", "voltage", "temperature_mean")
    )
    readings = []
    for duration, state[current], state[ambient] in zip(
        log.durations.tolist(), log.current.tolist(), log.ambient.tolist(), strict=True
    ):
        step(duration)
        readings += [state[voltage], state[temperature]]
    return Response(*np.reshape(readings, (-1, 2)).T)
