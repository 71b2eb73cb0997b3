"""Least squares with priors, where some groups of errors must also stay below a limit.

Each round linearises the errors themselves and minimises the penalised cost of that model. Folding the
penalty into the errors before linearising makes them so curved that a solver stalls.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from cellfmu.cell.description.curves import Array
from cellfmu.studies.fit.solver import Unknown, Values

_PROBE = 0.05  # of a spread
_REACH = 6.0  # spreads from the prior value
_PENALTY = 6000.0  # on the square of a group's relative excess


class Group(NamedTuple):
    errors: Array  # over their expected size
    limit: float = math.inf  # of their norm


def _cost(squares: Array, limits: Array, point: Array) -> tuple[float, Array]:
    """Also its slope in each group's sum of squares."""
    excess = np.maximum(squares / limits**2 - 1, 0.0)
    cost = squares.sum() + point @ point + _PENALTY * excess @ excess
    return float(cost), 1 + 2 * _PENALTY * excess / limits**2


def _best_move(forms: Array, limits: Array, point: Array, room: Array, damping: float) -> Array:
    """Each of `forms` gives a group's sum of squares as a quadratic form in (1, move)."""

    def cost(move: Array) -> tuple[float, Array]:
        halves = forms @ np.append(1.0, move)
        value, slopes = _cost(halves @ np.append(1.0, move), limits, point + move)
        gradient = 2 * ((slopes @ halves)[1:] + point + (1 + damping) * move)
        return value + damping * float(move @ move), gradient

    return minimize(cost, 0 * point, jac=True, method="L-BFGS-B", bounds=room, options={"maxiter": 600}).x


def solve_within_limits(
    unknowns: Sequence[Unknown], groups_of: Callable[[Values], Sequence[Group]], start: Values, rounds: int
) -> dict[str, float]:
    ends = np.clip([[each.spreads(each.low), each.spreads(each.high)] for each in unknowns], -_REACH, _REACH)

    def values(point: Array) -> dict[str, float]:
        return {each.name: each.value(z) for each, z in zip(unknowns, point, strict=True)}

    def cost(groups: Sequence[Group], point: Array) -> float:
        return _cost(np.array([group.errors @ group.errors for group in groups]), limits, point)[0]

    point = np.clip([each.spreads(start[each.name]) for each in unknowns], *ends.T)
    groups, damping = groups_of(values(point)), 30.0
    limits = np.array([group.limit for group in groups])
    for _ in range(rounds):
        probes = np.where(point + _PROBE < ends[:, 1], _PROBE, -_PROBE)
        forms = _forms(groups, [groups_of(values(point + probe)) for probe in np.diag(probes)], probes)
        for _ in range(6):
            trial = point + _best_move(forms, limits, point, ends - point[:, None], damping)
            tried = groups_of(values(trial))
            if cost(tried, trial) < cost(groups, point):
                point, groups, damping = trial, tried, damping / 3
                break
            damping *= 4
        else:
            break
    return values(point)


def _forms(groups: Sequence[Group], probed: Sequence[Sequence[Group]], probes: Array) -> Array:
    forms = []
    for group, moved in zip(groups, zip(*probed, strict=True), strict=True):
        slopes = (np.array([each.errors for each in moved]) - group.errors) / probes[:, None]
        rows = np.vstack([group.errors, slopes])
        forms.append(rows @ rows.T)
    return np.array(forms)
