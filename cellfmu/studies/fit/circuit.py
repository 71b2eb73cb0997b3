"""The usual alternative, fitted to the same logs: an equivalent circuit with two RC pairs.

    V = OCV − R₀ I − R₁ I₁ − R₂ I₂        I_k is the current through a lag of τ_k

The open-circuit voltage and the resistances are tables over charge and temperature, so that for given time
constants the fit is linear. It is told the measured temperature, which the cell's model must predict.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag, cholesky, solve_triangular
from scipy.optimize import lsq_linear

from cellfmu.cell.description.curves import Array
from cellfmu.studies.fit.logs import ROOM_TEMPERATURE, Log
from cellfmu.studies.fit.readings import lagged

_FAST, _SLOW = (2.0, 6.0, 15.0), (40.0, 150.0, 500.0)  # s; the best pair is taken
_LAGS = (*_FAST, *_SLOW)
_NEAR_END = np.array([0, 0.005, 0.01, 0.02, 0.035])
_OCV_SOCS = np.concatenate([[-0.03], _NEAR_END, np.linspace(0.05, 0.95, 19), 1 - _NEAR_END[::-1]])
_RESISTANCE_SOCS = np.array([0, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.75, 0.9, 1])
_NODE_SPACING, _MOST_NODES = 7.5, 8  # K between temperatures of the tables, at least
_ACTIVATION = 3000.0  # K; resistances follow Arrhenius' law with this between and beyond the tables
_SMOOTHING, _OCV_TIE = (
    1e-4,
    3e-3,
)  # on the steps between neighbours in a table, and of the OCV over temperature


class Trace(NamedTuple):
    log: Log
    soc: Array
    rate: Array  # C


def _hats(nodes: Array, x: Array) -> tuple[Array, Array]:
    """The two nodes that each of `x` lies between, and their weights."""
    position = np.interp(x, nodes, range(len(nodes)))
    below = np.minimum(position.astype(int), max(len(nodes) - 2, 0))
    return np.array([below, np.minimum(below + 1, len(nodes) - 1)]), np.array(
        [below + 1 - position, position - below]
    )


def _table(socs: Array, temperatures: Array, trace: Trace, factor: Array | float) -> sparse.csr_array:
    """What each entry of a table adds to each row's voltage."""
    across, across_weights = _hats(socs, trace.soc)
    down, down_weights = _hats(temperatures, trace.log.bridged_temperature)
    columns, weights = down[:, None] * len(socs) + across, down_weights[:, None] * across_weights * factor
    rows = np.broadcast_to(np.arange(len(trace.soc)), columns.shape)
    shape = (len(trace.soc), len(socs) * len(temperatures))
    return sparse.csr_array((weights.ravel(), (rows.ravel(), columns.ravel())), shape)


def _design(trace: Trace, temperatures: Array, lags: Sequence[float]) -> sparse.csr_array:
    cold = np.exp(_ACTIVATION * (1 / trace.log.bridged_temperature - 1 / ROOM_TEMPERATURE))
    currents = [trace.rate, *(lagged(trace.log, trace.rate, lag) for lag in lags)]
    tables = [_table(_RESISTANCE_SOCS, temperatures, trace, -cold * current) for current in currents]
    return sparse.hstack([_table(_OCV_SOCS, temperatures, trace, 1.0), *tables], format="csr")


def _roughness(socs: int, nodes: int, across: float, down: float) -> Array:
    steps = [np.diff(np.eye(count), axis=0) for count in (socs, nodes)]
    return across * np.kron(np.eye(nodes), steps[0].T @ steps[0]) + down * np.kron(
        steps[1].T @ steps[1], np.eye(socs)
    )


def _temperature_nodes(traces: Sequence[Trace]) -> Array:
    starts = sorted(trace.log.initial_temperature for trace in traces)
    nodes, spacing = starts[:1], max(_NODE_SPACING, (starts[-1] - starts[0]) / (_MOST_NODES - 1))
    for temperature in starts:
        if temperature - nodes[-1] >= 0.9 * spacing:
            nodes.append(temperature)
    return np.array(nodes)


@dataclass(frozen=True)
class Circuit:
    temperatures: Array
    time_constants: tuple[float, float]
    entries: Array  # of the four tables; resistances are in volts at 1C

    def voltage(self, trace: Trace) -> Array:
        return _design(trace, self.temperatures, self.time_constants) @ self.entries


def fit_circuit(traces: Sequence[Trace], weights: Sequence[Array]) -> Circuit:
    """`weights` are on the squares of each log's errors, and add up to about 1."""
    nodes = _temperature_nodes(traces)
    ocvs, size = len(_OCV_SOCS) * len(nodes), len(_RESISTANCE_SOCS) * len(nodes)
    resistances = [_roughness(len(_RESISTANCE_SOCS), len(nodes), _SMOOTHING, _SMOOTHING)] * (1 + len(_LAGS))
    curvature = block_diag(_roughness(len(_OCV_SOCS), len(nodes), 1e-3 * _SMOOTHING, _OCV_TIE), *resistances)
    curvature += 1e-10 * np.eye(len(curvature))
    slope = np.zeros(len(curvature))
    for trace, weight in zip(traces, weights, strict=True):
        design = _design(trace, nodes, _LAGS)
        weighted = design.T.multiply(weight * ~np.isnan(trace.log.voltage)).tocsr()
        curvature += (weighted @ design).toarray()
        slope += weighted @ np.nan_to_num(trace.log.voltage)

    def equations(pair: tuple[float, float]) -> tuple[Array, Array]:
        starts = (ocvs + size * (1 + _LAGS.index(lag)) for lag in pair)
        kept = np.concatenate([np.arange(ocvs + size), *(start + np.arange(size) for start in starts)])
        return curvature[np.ix_(kept, kept)], slope[kept]

    def explained(pair: tuple[float, float]) -> float:
        matrix, vector = equations(pair)
        return float(vector @ np.linalg.solve(matrix, vector))

    best = max(itertools.product(_FAST, _SLOW), key=explained)
    matrix, vector = equations(best)
    root = cholesky(matrix)
    return Circuit(
        nodes, best, lsq_linear(root, solve_triangular(root, vector, trans="T"), (0, np.inf), "bvls").x
    )
