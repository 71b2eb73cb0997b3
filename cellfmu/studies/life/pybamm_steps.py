"""PyBaMM's step objects, put into words. They are known by their classes' names, so PyBaMM is not needed.

A step keeps its duration, terminations, period and temperature, but not its tags or its description. Control
steps are refused, like all that is custom.
"""

import numbers
from typing import Any

import numpy as np

from cellfmu.cell.description.curves import Array
from cellfmu.errors import InputError
from cellfmu.studies.life.demands import Load
from cellfmu.studies.life.sources import MOST_STRETCHES

_UNITS = {"Current": "A", "Rest": "A", "CRate": "C", "Power": "W", "Voltage": "V", "Resistance": "Ohm"}
_END_UNITS = {
    "VoltageTermination": "V",
    "CurrentTermination": "A",
    "CRateTermination": "C",
    "CrateTermination": "C",
}
# A ramp becomes stairs no higher than this share of the array's range: at most, and if they last a second
_HIGHEST_STAIR, _LOW_STAIR = 0.05, 0.005


def is_pybamm(thing: object) -> bool:
    return any(kind.__module__.partition(".")[0] == "pybamm" for kind in type(thing).__mro__)


class Translator:
    def __init__(self) -> None:
        self.loads: dict[str, Load] = {}  # of the arrays, by the names that the texts give
        self._names: dict[tuple[int, str, bool], str] = {}

    def text(self, step: Any) -> str:
        unit = _unit(step, _UNITS, "step", "current, c_rate, power, voltage, resistance, rest or string")
        if step.start_time is not None:
            raise InputError('start_time is not supported; end the step before with "until 07:30", or rest')
        if not getattr(step, "skip_ok", True):
            raise InputError("skip_ok=False is not supported; drop it, and look for a duration_s of 0")
        value = getattr(step, "input_value", step.value)
        ends = [_end(each) for each in step.termination]
        if isinstance(value, np.ndarray):
            action = f"Run {self._name(value, unit, loops=step.duration > value[-1, 0])}"
        elif isinstance(value, numbers.Real):
            action = _action(float(value), unit)
        else:
            raise InputError(
                "a function or a symbol is not supported; give a number, or an array of times and values"
            )
        if not (ends and getattr(step, "uses_default_duration", False)):
            ends.insert(0, f"for {step.duration:.12g} seconds")
        temperature = "" if step.temperature is None else f" at {step.temperature:.12g} K"
        period = "" if step.period is None else f" ({step.period:.12g} second period)"
        return f"{action} {' or '.join(ends)}{temperature}{period}"

    def _name(self, array: Array, unit: str, *, loops: bool) -> str:
        if (key := (id(array), unit, loops)) not in self._names:
            self._names[key] = f"array_{len(self._names) + 1}"
            self.loads[self._names[key]] = _load(array, unit, loops=loops)
        return self._names[key]


def _unit(thing: object, units: dict[str, str], what: str, choices: str) -> str:
    """A user's subclass may do anything."""
    kind = type(thing)
    if not kind.__module__.startswith("pybamm.") or kind.__name__ not in units:
        raise InputError(f"the {what} {kind.__name__} is not supported; use {choices}")
    return units[kind.__name__]


def _action(value: float, unit: str) -> str:
    if unit == "V":
        return f"Hold at {value:.12g} V"
    if value == 0 and unit != "Ohm":
        return "Rest"
    return f"{'Charge' if value < 0 else 'Discharge'} at {abs(value):.12g} {unit}"


def _end(termination: Any) -> str:
    unit = _unit(termination, _END_UNITS, "termination", "a voltage, a current or a C-rate")
    side = getattr(termination, "operator", None) or ""
    return f"until {side}{' ' * bool(side)}{termination.value:.12g} {unit}"


def _load(array: Array, unit: str, *, loops: bool) -> Load:
    """PyBaMM joins the points by straight lines, and the last to the first over the first interval."""
    if unit == "Ohm":
        raise InputError("an array of resistances is not supported; give a step for each")
    time, values = np.asarray(array, dtype=float).T
    if len(time) < 2 or not (np.diff(time) > 0).all() or not (np.abs(array) < 1e9).all():
        raise InputError("the array needs at least two rows, rising times and finite values")
    if loops:
        time, values = np.append(time, time[-1] + time[1]), np.append(values, values[0])
    spans, rises = np.diff(time), np.abs(np.diff(values)) / (np.ptp(values) or 1.0)
    stairs = np.maximum(rises / _HIGHEST_STAIR, np.minimum(rises / _LOW_STAIR, spans))
    rows = np.append(0, np.cumsum(np.maximum(np.ceil(stairs), 1).astype(np.int64)))
    if rows[-1] > MOST_STRETCHES:
        raise InputError(f"the array makes more than {MOST_STRETCHES:,} steps; shorten it")
    edges = np.interp(np.arange(rows[-1] + 1), rows, time)
    return Load(np.diff(edges).tolist(), np.interp((edges[:-1] + edges[1:]) / 2, time, values).tolist(), unit)
