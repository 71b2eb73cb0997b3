"""A measured log, and the model's answer to its current."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from cellfmu.battery.instance import Instance
from cellfmu.battery.model import Model
from cellfmu.cell.description.curves import Array
from cellfmu.tables.profiles import Profile

Rows = NDArray[np.bool_]

ROOM_TEMPERATURE = 298.15

_SAME_CURRENT, _SAME_SHARE = 0.008, 0.015  # C, and of the current
_SAME_VOLTAGE = 0.02  # V
_FEWEST_READINGS = 150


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
    has_ambient: bool = False  # given, and not guessed from the first temperature

    @cached_property
    def durations(self) -> Array:
        return np.diff(self.time, prepend=0.0)

    @cached_property
    def has_temperature(self) -> bool:
        return not np.isnan(self.temperature).all()

    @cached_property
    def bridged_temperature(self) -> Array:
        """At every row; the ambient, if there is no reading at all."""
        read = ~np.isnan(self.temperature)
        return np.interp(self.time, self.time[read], self.temperature[read]) if read.any() else self.ambient

    @property
    def seconds(self) -> Array:
        """That each row's readings stand for."""
        return (self.durations + np.append(self.durations[1:], 0.0).clip(max=2 * self.durations)) / 2

    def rms(self, errors: Array, where: Rows | bool = True) -> float:
        """Weighted by time, since cyclers log most densely where the voltage moves fastest."""
        read = np.logical_and(where, ~np.isnan(errors))
        if not read.any():
            return np.nan
        before = self.durations[read]
        after = np.append(np.minimum(np.diff(self.time[read]), before[1:]), 0.0)
        return float(np.sqrt(np.average(errors[read] ** 2, weights=before + after)))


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
        has_ambient=bool(ambient) or profile.ambient is not None,
    )


def thinned(log: Log, capacity_ah: float) -> Log:
    """The same charge at a steady current in each stretch, with only the readings that tell something new."""
    firsts = _changes(log.current, _SAME_CURRENT * capacity_ah, _SAME_SHARE)
    ends = np.append(firsts[1:], len(log.time)) - 1
    stretch = np.repeat(np.arange(len(ends)), ends + 1 - firsts)
    since = log.time - (log.time - log.durations)[firsts][stretch]
    read = np.flatnonzero(~np.isnan(log.voltage))
    kept = np.unique(
        np.concatenate(
            [
                firsts,
                ends,
                _changes(np.log2(since.clip(min=1.0)), 0.7),  # an answer slows as it goes on
                read[_changes(log.voltage[read], _SAME_VOLTAGE)],
                read[_changes(log.time[read], log.time[-1] / _FEWEST_READINGS)],
            ]
        )
    )
    return replace(merged(log, kept), current=merged(log, ends).current[stretch[kept]])


def merged(log: Log, rows: NDArray[np.intp]) -> Log:
    """Only `rows`, which include the last, each with the mean current since the one before."""
    firsts = np.append(0, rows[:-1] + 1)
    charge = np.add.reduceat(log.current * log.durations, firsts)
    columns = {name: getattr(log, name)[rows] for name in ("time", "ambient", "voltage", "temperature")}
    return replace(log, current=charge / np.add.reduceat(log.durations, firsts), **columns)


def _changes(values: Array, tolerance: float, share: float = 0.0) -> NDArray[np.intp]:
    """The first position, and each at which the value has left the last such one by `tolerance`."""
    positions, last = [], np.inf
    for position, value in enumerate(values.tolist()):
        if abs(value - last) > tolerance + share * abs(value):
            positions.append(position)
            last = value
    return np.array(positions, np.intp)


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
        excess(brentq(excess, 0.0, 1.0, xtol=1e-7))


def replay(model: Model, log: Log, **settings: float) -> Response:
    """`settings` are parameters of the FMU."""
    cell = started(model, log.initial_temperature, settings)
    rest_at(cell, log.rest_voltage)
    inputs = {"current": log.current, "ambient_temperature": log.ambient}
    return Response(*cell.replay(log.durations, inputs, ("voltage", "temperature_mean")))
