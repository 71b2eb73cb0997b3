"""Which readings of a log a fit uses, and what each is worth."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from cellfmu.cell.description.curves import Array
from cellfmu.cell.description.parameters import Cell
from cellfmu.cell.discretisation.equilibrium import open_circuit_voltage
from cellfmu.studies.fit.logs import Log, Rows, merged

_RECENT = 60.0  # s; a current that has differed within this time is a pulse
_SETTLED, _CALM_RATE = 600.0, 0.125  # s and C: near equilibrium, the current has been below this for so long
_SUSTAINED_RATE = 0.4  # C, as a mean over `_SETTLED`
_FEWEST_EDGES, _EDGE = 8, 0.2  # a log has pulses if its current jumps so often by so many C
_STEEP = 30.0  # V per unit of SOC; there 0.1 % of the charge, which no test knows, is worth 30 mV
_BY_CHARGE = 0.4  # the weight of errors by charge moved, beside that by time
_WINDOW = 1009  # rows; a prime, so that it keeps no step with a repeated profile
_MERGED_ROWS, _LONG_ROW = 100, 20.0  # a row of more seconds is never merged


@dataclass(frozen=True)
class Readings:
    """`sketch` is a cheaper log with the same charge.

    It takes the readings at `rows` of `log` at `sketched`.
    """

    kind: Literal["slow", "pulsed", "sustained"]  # mainly
    shows: frozenset[str]  # all of those kinds that it has stretches of
    log: Log
    sketch: Log
    rows: NDArray[np.intp]
    sketched: NDArray[np.intp]
    # Weights of those readings
    seconds: Array
    steady: Array  # by time and by charge, or long rests would outweigh every load
    pulses: Array
    calm: Array


def lagged(log: Log, values: Array, seconds: float) -> Array:
    """`values` through a first-order lag, from 0."""
    result, state = [], 0.0
    for value, kept in zip(values.tolist(), np.exp(-log.durations / seconds).tolist(), strict=True):
        state = value + (state - value) * kept
        result.append(state)
    return np.array(result)


def readings_of(log: Log, cell: Cell, most_rows: float = math.inf) -> Readings:
    rate = log.current / cell.nominal_capacity_ah
    is_read, is_step, stands_for = _windows(log, most_rows)
    seconds = log.seconds * stands_for
    has_pulses = np.sum(np.abs(np.diff(rate)) > _EDGE) >= _FEWEST_EDGES
    pulses = seconds * np.minimum(np.abs(rate - lagged(log, rate, _RECENT)), 1.0) * has_pulses
    is_calm = np.maximum(np.abs(rate), lagged(log, np.abs(rate), _SETTLED)) < _CALM_RATE
    seconds /= 1 + is_calm * (_steepness(cell, log.voltage) / _STEEP) ** 2
    rows, charge = np.flatnonzero(is_read), seconds * np.abs(rate)
    steady = seconds / seconds[rows].sum() + _BY_CHARGE * charge / (charge[rows].sum() or 1.0)
    is_pulsed = has_pulses or log.time[-1] < _RECENT
    is_sustained = np.abs(lagged(log, rate, _SETTLED)) > _SUSTAINED_RATE
    calm_socs = np.cumsum(rate * log.durations)[is_calm] / 3600
    shows = {
        "slow": len(np.unique(calm_socs // 0.1)) >= 5,
        "pulsed": is_pulsed,
        "sustained": is_sustained.any(),
    }
    return Readings(
        kind="pulsed" if is_pulsed else "slow" if is_calm.all() else "sustained",
        shows=frozenset(kind for kind, is_shown in shows.items() if is_shown),
        log=log,
        sketch=merged(log, np.flatnonzero(is_step)),
        rows=rows,
        sketched=(np.cumsum(is_step) - 1)[rows],
        seconds=seconds[rows],
        steady=steady[rows],
        pulses=pulses[rows],
        calm=(seconds * is_calm)[rows],
    )


def _steepness(cell: Cell, voltage: Array) -> Array:
    """Of the open-circuit curve where it has that voltage, in V per unit of SOC."""
    socs = np.linspace(0, 1, 201)
    rests = np.fmax.accumulate(open_circuit_voltage(cell, socs))
    return np.nan_to_num(np.interp(voltage, rests, np.gradient(rests, socs)))


def _windows(log: Log, most_rows: float) -> tuple[Rows, Rows, Array]:
    """Of a busy log, only windows are read; between them its rows are merged."""
    row, is_long = np.arange(len(log.time)), log.durations > _LONG_ROW
    share = min(most_rows / len(row), 1.0)
    is_read = is_long | (row % _WINDOW < share * _WINDOW)
    is_step = is_read | np.append(is_read[1:], True) | (row % _MERGED_ROWS == 0)
    return is_read, is_step, np.where(is_long, 1.0, 1 / share)


def most_rows_each(logs: list[Log], total: int) -> float:
    """The largest share with which the logs together stay within `total`."""
    left = float(total)
    for done, rows in enumerate(sorted(len(log.time) for log in logs)):
        if rows * (len(logs) - done) > left:
            return left / (len(logs) - done)
        left -= rows
    return math.inf
