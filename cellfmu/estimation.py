"""Least squares with a prior on each unknown, and what the data leave undetermined.

Levenberg-Marquardt on the normal equations: a fit may have 100,000 readings,
and most of its unknowns touch one log.
"""

import math
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Values = Mapping[str, float]

_PROBE = 0.01  # of a spread; more would miss the slope at the knee of a discharge
_REACH = 6.0  # spreads from the prior value
_LONGEST_MOVE = 1.5  # spreads in a round
_HEM = 5.0  # squared spreads, beyond which a hemmed unknown's cost rises steeply
_DETERMINED = 0.25  # of its spread is the most that may be left of a determined unknown's uncertainty
_PATIENCE = 3  # rounds without a gain that is enough
_TRIALS = 5  # ever shorter moves in a round
_CORRECTIONS, _CORRECTING_DAMPING = 4, 30.0
_NEAR_LIMIT = 0.05  # spreads


@dataclass(frozen=True)
class Unknown:
    name: str
    prior: float
    spread: float  # the prior's standard deviation; of the logarithm, if `logarithmic`
    logarithmic: bool = True
    low: float = -math.inf
    high: float = math.inf
    is_hemmed: bool = False  # beyond about three spreads it would not be physical

    def value(self, spreads: float) -> float:
        shift = self.spread * float(spreads)
        value = self.prior * math.exp(shift) if self.logarithmic else self.prior + shift
        return min(max(value, self.low), self.high)

    def spreads(self, value: float) -> float:
        if not self.logarithmic:
            return (value - self.prior) / self.spread
        return math.log(value / self.prior) / self.spread if value > 0 else -math.inf

    @property
    def room(self) -> tuple[float, float]:
        """In spreads."""
        return max(self.spreads(self.low), -_REACH), min(self.spreads(self.high), _REACH)

    def pull(self, spreads: float) -> tuple[float, float, float]:
        """The prior's cost, half its slope over `spreads`, and half its curvature."""
        wall = self.is_hemmed * spreads**4 / _HEM**3
        return spreads**2 * (1 + wall), 1 + 3 * wall, 1 + 15 * wall


@dataclass(frozen=True)
class Estimate:
    unknown: Unknown
    value: float
    low: float  # one standard deviation either way
    high: float
    doubt: str  # why the data do not determine it; empty if they do
    is_at_limit: bool = False


@dataclass(frozen=True)
class Solution:
    estimates: tuple[Estimate, ...]
    converged: bool

    @property
    def values(self) -> dict[str, float]:
        return {estimate.unknown.name: estimate.value for estimate in self.estimates}

    def only(self, names: Container[str]) -> "Solution":
        return Solution(tuple(each for each in self.estimates if each.unknown.name in names), self.converged)


Tick = Callable[[float], None]  # takes the share that is done
Equations = Callable[[Values], tuple[Array, Array]]  # JᵀJ, and Jᵀr with the errors r at these values


class Misfit(Protocol):
    """In units in which moving an unknown by its spread costs 1."""

    @property
    def enough(self) -> float:
        """A round that gains less counts as no gain."""

    def cost(self, values: Values) -> float: ...

    def settle(self, values: Values) -> None:
        """A cost that is only approximate is made exact at these values."""

    def linearised(self, values: Values, probes: Values, tick: Tick) -> Equations:
        """A column of J is the change that one of `probes` makes."""


class SumOfSquares:
    def __init__(self, residuals: Callable[[Values], Array], enough: float = 0.01) -> None:
        """`residuals` gives the errors over their expected size."""
        self.enough = enough
        cached = lru_cache(maxsize=8)(lambda items: residuals(dict(items)))
        self._residuals: Callable[[Values], Array] = lambda values: cached(tuple(values.items()))

    def cost(self, values: Values) -> float:
        return float(np.sum(self._residuals(values) ** 2))

    def settle(self, values: Values) -> None:
        pass

    def linearised(self, values: Values, probes: Values, tick: Tick) -> Equations:
        centre, columns = self._residuals(values), []
        for name, value in probes.items():
            columns.append(self._residuals({**values, name: value}) - centre)
            tick(len(columns) / len(probes))
        return lambda at: (np.inner(columns, columns), np.dot(columns, self._residuals(at)))


class Sum:
    def __init__(self, misfits: Sequence[Misfit]) -> None:
        self._misfits, self.enough = misfits, sum(each.enough for each in misfits)

    def cost(self, values: Values) -> float:
        return sum(each.cost(values) for each in self._misfits)

    def settle(self, values: Values) -> None:
        for each in self._misfits:
            each.settle(values)

    def linearised(self, values: Values, probes: Values, tick: Tick) -> Equations:
        parts = [
            each.linearised(values, probes, lambda share: tick((k + share) / len(self._misfits)))  # noqa: B023
            for k, each in enumerate(self._misfits)
        ]

        def equations(at: Values) -> tuple[Array, Array]:
            curvatures, slopes = zip(*(part(at) for part in parts), strict=True)
            return np.sum(curvatures, axis=0), np.sum(slopes, axis=0)

        return equations


def solve(
    unknowns: Sequence[Unknown],
    misfit: Misfit,
    *,
    start: Values | None = None,
    rounds: int = 40,
    progress: Tick | None = None,
) -> Solution:
    """`start` has first guesses, and the values of whatever else the misfit reads."""
    search, tell, small_gains = _Search(unknowns, misfit, start or {}), progress or (lambda share: None), 0
    for done in range(rounds):
        search.linearise(lambda share: tell((done + share) / rounds))  # noqa: B023
        gain = search.improve()
        small_gains = small_gains + 1 if gain < misfit.enough else 0
        if small_gains == _PATIENCE:
            break
    point = search.best
    at_limit = np.minimum(point - search.low, search.high - point) < _NEAR_LIMIT
    return Solution(
        _estimates(unknowns, point, search.equations(point)[0], at_limit), gain < 5 * misfit.enough
    )


class _Search:
    """Points are in spreads from the prior values."""

    def __init__(self, unknowns: Sequence[Unknown], misfit: Misfit, start: Values) -> None:
        self._unknowns, self._misfit, self._start = unknowns, misfit, start
        self.low, self.high = np.transpose([each.room for each in unknowns])
        first = [each.spreads(start.get(each.name, each.prior)) for each in unknowns]
        self.point = np.clip(first, self.low, self.high)
        self._least, self._damping = self._exact_cost(self.point), 1.0
        self.best, self._best_cost = self.point, self._least

    def _own(self, point: Array) -> dict[str, float]:
        return {each.name: each.value(z) for each, z in zip(self._unknowns, point, strict=True)}

    def _values(self, point: Array) -> Values:
        return {**self._start, **self._own(point)}

    def _pulls(self, point: Array) -> Array:
        return np.transpose([each.pull(z) for each, z in zip(self._unknowns, point, strict=True)])

    def _cost(self, point: Array) -> float:
        return self._misfit.cost(self._values(point)) + float(self._pulls(point)[0].sum())

    def _exact_cost(self, point: Array) -> float:
        self._misfit.settle(self._values(point))
        return self._cost(point)

    def linearise(self, tick: Tick) -> None:
        self._probes = np.where(self.point + _PROBE < self.high, _PROBE, -_PROBE)
        probes = self._own(self.point + self._probes)
        self._equations = self._misfit.linearised(self._values(self.point), probes, tick)

    def equations(self, point: Array) -> tuple[Array, Array]:
        """Half the cost's curvature and slope."""
        (curvature, slope), (_, weights, stiffness) = self._equations(self._values(point)), self._pulls(point)
        curvature = curvature / np.outer(self._probes, self._probes) + np.diag(stiffness)
        return curvature, slope / self._probes + weights * point

    def _moved(self, point: Array, equations: tuple[Array, Array], damping: float) -> Array:
        from scipy.linalg import cholesky, solve_triangular  # scipy is slow to import
        from scipy.optimize import lsq_linear

        (curvature, slope), reach = equations, _LONGEST_MOVE
        room = np.maximum(self.low - point, -reach) - 1e-12, np.minimum(self.high - point, reach) + 1e-12
        root = cholesky(curvature + damping * np.eye(len(point)))
        return point + lsq_linear(root, -solve_triangular(root, slope, trans="T"), room, method="bvls").x

    def improve(self) -> float:
        """Returns the gain."""
        curvature, slope = equations = self.equations(self.point)
        for _ in range(_TRIALS):
            point = self._moved(self.point, equations, self._damping)
            foreseen = -(2 * slope + curvature @ (point - self.point)) @ (point - self.point)
            point, cost = self._corrected(point)
            if (gain := self._least - cost) > 0:
                self._damping *= 0.3 if gain > 0.6 * foreseen else 3 if gain < 0.25 * foreseen else 1
                return self._accept(point)
            self._damping = 5 * max(self._damping, 1.0)
        self._damping = 1.0
        return 0.0

    def _accept(self, point: Array) -> float:
        """An approximate cost may mislead.

        The search goes on from there all the same, and remembers its best.
        """
        before, self.point, self._least = self._least, point, self._exact_cost(point)
        if self._least > before:
            self._damping = 5 * max(self._damping, 1.0)
        if (gain := self._best_cost - self._least) > 0:
            self.best, self._best_cost = point, self._least
        return gain

    def _corrected(self, point: Array) -> tuple[Array, float]:
        """A straight move leaves a curved valley, such as a discharge's knee makes.

        The same slopes lead back.
        """
        cost = self._cost(point)
        for _ in range(_CORRECTIONS):
            nearer = self._moved(point, self.equations(point), _CORRECTING_DAMPING + self._damping)
            if (gain := cost - self._cost(nearer)) > 0:
                point, cost = nearer, cost - gain
            if gain < 0.3 * self._misfit.enough:
                break
        return point, cost


def _estimates(
    unknowns: Sequence[Unknown], point: Array, curvature: Array, at_limit: Array
) -> tuple[Estimate, ...]:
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
        Estimate(
            each, each.value(z), each.value(z - error), each.value(z + error), doubt(k), bool(at_limit[k])
        )
        for k, (each, z, error) in enumerate(zip(unknowns, point, deviation, strict=True))
    )
