"""Elementary functions as polynomials, good to 1e-11: they vectorise, and need no maths library."""

import math

from numba_lanes.layout import Lanes
from numba_lanes.primitives import binary_exponent, kernel, maximum, minimum, power_of_two, select, sqrt

_LN2 = math.log(2)
_LOG2_E = 1 / _LN2
_SQRT2 = math.sqrt(2)
_ROUNDER = 1.5 * 2**52  # adding and subtracting this rounds to a whole number


@kernel
def clamp(x: Lanes, low: Lanes, high: Lanes) -> Lanes:
    """`low` if x is NaN."""
    return minimum(maximum(x, low), high)


@kernel
def exp(x: Lanes) -> Lanes:
    """Held beyond ±200, so that products of results neither overflow nor become slow denormals."""
    x = clamp(x, -200.0, 200.0)
    halvings = (x * _LOG2_E + _ROUNDER) - _ROUNDER
    r = x - halvings * _LN2
    r2 = r * r
    even = 1.0 + r2 * (1 / 2 + r2 * (1 / 24 + r2 * (1 / 720 + r2 * (1 / 40320))))
    odd = 1.0 + r2 * (1 / 6 + r2 * (1 / 120 + r2 * (1 / 5040 + r2 * (1 / 362880))))
    return (even + r * odd) * power_of_two(halvings)


@kernel
def log(x: Lanes) -> Lanes:
    exponent = binary_exponent(x * _SQRT2)
    scale = power_of_two(exponent)
    s = (x - scale) / (x + scale)  # log(x/scale) = 2 atanh s, |s| < 0.172
    s2 = s * s
    series = 2.0 + s2 * (2 / 3 + s2 * (2 / 5 + s2 * (2 / 7 + s2 * (2 / 9 + s2 * (2 / 11 + s2 * (2 / 13))))))
    return exponent * _LN2 + s * series


@kernel
def asinh(x: Lanes) -> Lanes:
    magnitude = log(abs(x) + sqrt(x * x + 1.0))
    return select(x < 0.0, -magnitude, magnitude)
