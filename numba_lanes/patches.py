"""Polynomials that stand in for stretches of a table.

The lanes mostly lie close together. Then one patch serves them all, at a quarter of the cost of fetching each
lane's own values. A patch reaches only as far as it matches the table, and not at all across a kink.
"""

from functools import cache
from typing import Any

import numpy as np

from numba_lanes.functions import rounder
from numba_lanes.layout import Row, Single
from numba_lanes.primitives import all_lanes, first_index, kernel, single_at

SPACING = 8  # intervals of the table from one patch's centre to the next
PATCHES = 512
PATCH_SIZE = 8  # singles: the centre, the reach, and the coefficients of a quartic from the constant up

_REACHES = (8, 16, 32, 64)  # intervals
_SLIP = 0.01  # a patch may miss by the table's rise over this much of an interval, and by rounding
_ROUNDING = 2.0**-23


@cache
def _fitting(reach: int) -> tuple[Any, Any]:
    """The matrices from the values about a centre to the coefficients, and back."""
    scale = float(reach) ** np.arange(5)
    powers = np.vander(np.arange(-reach, reach + 1.0), 5, increasing=True)
    return np.linalg.pinv(powers / scale).T / scale, powers.T


def fitted_patches(values: Any) -> Any:
    patches = np.zeros((PATCHES, PATCH_SIZE), np.float32)
    patches[:, 0] = SPACING * np.arange(PATCHES)
    for reach in _REACHES:
        windows = np.lib.stride_tricks.sliding_window_view(values, 2 * reach + 1)[::SPACING]
        fit, powers = _fitting(reach)
        coefficients = np.einsum("pw,wc->pc", windows, fit).astype(np.float32)
        miss = abs(np.einsum("pc,cw->pw", coefficients, powers) - windows).max(axis=1)
        allowed = _SLIP * np.ptp(windows, axis=1) / (2 * reach) + _ROUNDING * abs(windows[:, reach])
        good = np.flatnonzero(miss <= allowed)
        patches[good + reach // SPACING, 1] = reach
        patches[good + reach // SPACING, 2:7] = coefficients[good]
    return patches


@kernel
def find_patch(patches: Row[float], position: Single, start: Single) -> tuple[bool, int, Single]:
    """That of the first lane at `start + position`: whether it serves all, its place, and their distances."""
    patch = PATCH_SIZE * (first_index((position + start) * (1 / SPACING) + rounder(position)) & (PATCHES - 1))
    distance = position + (start - single_at(patches, patch))
    return all_lanes(abs(distance) < single_at(patches, patch + 1)), patch, distance


@kernel
def patch_value(patches: Row[float], patch: int, distance: Single) -> tuple[Single, Single]:
    """The value, and its rise over one interval, by Horner's rule."""
    rise = single_at(patches, patch + 6)
    value = single_at(patches, patch + 5) + distance * rise
    for power in range(3):
        rise = value + distance * rise
        value = single_at(patches, patch + 4 - power) + distance * value
    return value, rise
