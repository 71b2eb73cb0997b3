"""Diffusion in a sphere in the Laplace domain, and its Padé approximants (Zhao 2018 Table 3).

With u = s R²/D, the surface follows the mean stoichiometry as  surface = mean × (1 + u × offset(u)).
"""

import math
from typing import Any

import numpy as np

from cellfmu.cell.description.curves import Array

SLOWEST_RATE = 20.19  # times D/R²
_AT_ONCE = 1e12  # times D/R²


def _offset_series(terms: int) -> Array:
    """The Taylor coefficients of  offset = (1/f − 1)/u,  f = 3 (√u coth √u − 1)/u."""
    n = np.arange(terms + 1)
    sinh = np.array([1 / math.factorial(2 * k + 1) for k in range(terms + 2)])  # of sinh √u/√u
    bracket = 6 * (n + 1) * sinh[1:]  # of f sinh √u/√u
    return np.linalg.solve(np.tril(bracket[np.subtract.outer(n, n)]), sinh[:-1])[1:]


_SERIES = _offset_series(9)


def surface_offset(u: Any) -> Any:
    root = np.sqrt(u)
    with np.errstate(all="ignore"):
        exact = 1 / (3 * (root / np.tanh(root) - 1)) - 1 / u
    return np.where(abs(u) < 0.5, np.polynomial.polynomial.polyval(u, _SERIES), exact)


def pade_modes(order: int) -> tuple[Array, Array]:
    """Rates and weights with  offset = Σ weight/(u + rate).  Order 1 is the parabolic profile."""
    count = order - 1  # the mean is a state too
    if count == 0:
        return np.array([_AT_ONCE]), _AT_ONCE * _SERIES[:1]
    moments = _offset_series(2 * count)
    recurrence = moments[count - 1 + np.subtract.outer(range(count), range(count))]
    denominator = np.append(1, np.linalg.solve(recurrence, -moments[count:]))
    rates = np.sort(-1 / np.roots(denominator).real)
    return rates, rates * np.linalg.solve(np.vander(-1 / rates, increasing=True).T, moments[:count])
