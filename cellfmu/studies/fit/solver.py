"""Least squares with a Gaussian prior on each unknown, and what the data leave undetermined."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from cellfmu.cell.description.curves import Array

Values = Mapping[str, float]

_PROBE = 0.03  # of a spread; much less would measure the noise of the kernel's adaptive steps
_REACH = 6.0  # spreads from the prior value
_DETERMINED = 0.25  # of its spread is the most that may be left of a determined unknown's uncertainty


@dataclass(frozen=True)
class Unknown:
    name: str
    prior: float
    spread: float  # the prior's standard deviation; of the logarithm, if `logarithmic`
    logarithmic: bool = True
    low: float = -math.inf
    high: float = math.inf

    def value(self, spreads: float) -> float:
        shift = self.spread * float(spreads)
        value = self.prior * math.exp(shift) if self.logarithmic else self.prior + shift
        return min(max(value, self.low), self.high)

    def spreads(self, value: float) -> float:
        if not self.logarithmic:
            return (value - self.prior) / self.spread
        return math.log(value / self.prior) / self.spread if value > 0 else -math.inf


@dataclass(frozen=True)
class Estimate:
    unknown: Unknown
    value: float
    low: float  # one standard deviation either way
    high: float
    doubt: str  # why the data do not determine it; empty if they do


@dataclass(frozen=True)
class Solution:
    estimates: tuple[Estimate, ...]
    converged: bool

    @property
    def values(self) -> dict[str, float]:
        return {estimate.unknown.name: estimate.value for estimate in self.estimates}


def solve(
    unknowns: Sequence[Unknown],
    residuals: Callable[[Values], Array],
    *,
    start: Values | None = None,
    rounds: int = 40,
    progress: Callable[[float], None] | None = None,
) -> Solution:
    """`residuals` gives the errors over their expected size. A round is one trial of new values."""
    low = np.array([max(each.spreads(each.low), -_REACH) for each in unknowns])
    high = np.array([min(each.spreads(each.high), _REACH) for each in unknowns])
    first = [each.spreads((start or {}).get(each.name, each.prior)) for each in unknowns]
    origin = np.clip(first, low + _PROBE, high - _PROBE)
    last: dict[bytes, Array] = {}
    probes = 0

    def misfit(move: Array) -> Array:
        point = origin + move
        values = {each.name: each.value(z) for each, z in zip(unknowns, point, strict=True)}
        last.clear()
        last[move.tobytes()] = result = np.concatenate([residuals(values), point])
        return result

    def jacobian(move: Array) -> Array:
        nonlocal probes
        centre = last[move.tobytes()] if move.tobytes() in last else misfit(move)
        columns = []
        for probe in np.diag(np.where(origin + move + _PROBE < high, _PROBE, -_PROBE)):
            columns.append((misfit(move + probe) - centre) / probe.sum())
            probes += 1
            if progress:
                progress(min(probes / (rounds * len(unknowns)), 1.0))
        return np.transpose(columns)

    bounds = (low - origin, high - origin)
    # Moves are measured from the start, which makes the first trust region one spread wide.
    found = least_squares(misfit, 0 * origin, jacobian, bounds, ftol=1e-3, xtol=1e-3, max_nfev=rounds)
    point = origin + found.x
    at_limit = np.minimum(point - low, high - point) < 2 * _PROBE
    return Solution(_estimates(unknowns, point, found.jac, at_limit), converged=found.status > 0)


def _estimates(
    unknowns: Sequence[Unknown], point: Array, jacobian: Array, at_limit: Array
) -> tuple[Estimate, ...]:
    curvature = jacobian.T @ jacobian
    covariance = np.linalg.inv(curvature)
    deviation = np.sqrt(np.diag(covariance))
    correlation = np.abs(covariance / np.outer(deviation, deviation)) - np.eye(len(unknowns))

    def doubt(k: int) -> str:
        if at_limit[k]:
            return "it ended at the limit of its range"
        if deviation[k] <= _DETERMINED:
            return ""
        if curvature[k, k] ** -0.5 > _DETERMINED:
            return "it has little effect on them"
        return f"{unknowns[int(correlation[k].argmax())].name} can make up for it"

    return tuple(
        Estimate(each, each.value(z), each.value(z - error), each.value(z + error), doubt(k))
        for k, (each, z, error) in enumerate(zip(unknowns, point, deviation, strict=True))
    )
