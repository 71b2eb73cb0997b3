"""From transfer functions to a state-space model: the discrete-time realisation algorithm (Lee et al. 2012).

Two things make it quick enough for hundreds of operating points. The step response comes from Bromwich's
integral along a hyperbola (Weideman and Trefethen 2007) in place of an inverse FFT; and the Hankel matrix is
sampled at times that grow geometrically, each weighted for the rows that it stands for.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import nnls

from cellfmu.cell.description.curves import Array

LONGEST = 2**18  # samples in a step response

_STRIDE, _TILT, _SIZE = 0.2, 0.8, 2.0 / LONGEST
_ANGLES = 1j * _STRIDE * (np.arange(86) + 0.5) - _TILT
# Where a transfer function must be known, in units of the sampling rate; the last stands for infinity.
FREQUENCIES = np.append(_SIZE * (1 + np.sin(_ANGLES)), 1e18)

_ROWS = np.unique(np.round(np.append(0, np.geomspace(1, LONGEST / 2 - 1, 35)))).astype(int)
_SAMPLES = np.unique(np.add.outer(np.add.outer(_ROWS, _ROWS), np.arange(3)))
_FASTEST = 3.0  # per sample
_LEAST_RATIO = 1.5  # between rates; closer ones would need large gains that cancel


def inversion(samples: Any) -> Any:
    """The matrix M such that Re(M H) is the step response at `samples`, with H given at `FREQUENCIES`.

    H may have poles only on the negative real axis, as diffusion has.
    """
    s = FREQUENCIES[:-1]
    weights = np.exp(np.outer(samples, s)) * (_STRIDE * _SIZE / np.pi * np.cos(_ANGLES) / s)
    at_once = np.asarray(samples)[:, None] == 0
    return np.hstack([np.where(at_once, 0, weights), at_once])


@cache
def _inversions() -> tuple[Any, Any]:
    return inversion(_SAMPLES), inversion(_ROWS)


def ho_kalman(step: Callable[[Any], Array], rows: Any, order: int) -> tuple[Array, Array, Array]:
    """A, B and C from the Hankel matrix at `rows`, which begin 0, 1. `step` maps samples to outputs."""
    weights = np.sqrt(np.gradient(rows))
    before, here, after = (step(np.add.outer(rows, rows) + shift) for shift in range(3))
    hankel, shifted = (
        (pulse * np.outer(weights, weights)[..., None]).transpose(0, 2, 1).reshape(-1, len(rows))
        for pulse in (here - before, after - here)
    )
    # The triangular factor has the same singular values and right vectors, and is far smaller.
    _, sizes, right = np.linalg.svd(np.linalg.qr(hankel, mode="r"))
    right, root = right[:order], np.sqrt(np.maximum(sizes[:order], 1e-12 * sizes[0]))
    left = hankel @ right.T / root**2
    a = left.T @ shifted @ right.T / np.outer(root, root)
    return a, root * right[:, 0], left[: before.shape[-1]] * root


def lag_rates(responses: Any, horizon: float, order: int) -> Array:
    """Ho and Kalman's poles for all the columns of `responses`, made real, stable and distinct."""
    steps, rows = (_inversions()[0] @ responses).real, _ROWS[: _row_count(horizon)]
    a, _, _ = ho_kalman(lambda samples: steps[np.searchsorted(_SAMPLES, samples)], rows, order)
    rates = np.sort(-np.log(np.clip(abs(np.linalg.eigvals(a)), np.exp(-_FASTEST), np.exp(-2 / rows[-1]))))
    spacing = _LEAST_RATIO ** np.arange(order)
    return np.maximum.accumulate(rates / spacing) * spacing


def _row_count(horizon: float) -> int:
    return max(int(np.searchsorted(_ROWS, horizon)) + 1, 14)


def lag_gains(responses: Any, rates: Array, horizon: float, *, positive: bool = False) -> tuple[Array, Array]:
    """Each column as  direct + Σ gain × lag,  by least squares on its step response up to its final value."""
    count = _row_count(horizon)
    steps, times = (_inversions()[1][:count] @ responses).real, _ROWS[1:count]
    weights = np.append(np.ones(len(times) - 1), 30.0)[:, None]
    lags, wanted = -np.expm1(-np.outer(times, rates)) * weights, (steps[1:] - steps[0]) * weights
    if positive:
        return np.array(
            [nnls(lags, each / abs(each).max())[0] * abs(each).max() for each in wanted.T]
        ), steps[0]
    return np.linalg.lstsq(lags, wanted)[0].T, steps[0]
