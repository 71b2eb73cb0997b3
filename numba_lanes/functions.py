"""Elementary functions as polynomials, good to 1e-11: they vectorise, and need no maths library."""

import math

from numba_lanes.layout import Lanes
from numba_lanes.primitives import (
    ROUNDER,
    binary_exponent,
    copy_sign,
    kernel,
    maximum,
    minimum,
    nearest_power_of_two,
    power_of_two,
    rough_inverse_root,
    sqrt,
)

_LN2 = math.log(2)
_LOG2_E = 1 / _LN2


@kernel
def clamp(x: Lanes, low: Lanes, high: Lanes) -> Lanes:
    """`low` if x is NaN."""
    return minimum(maximum(x, low), high)


@kernel
def exp(x: Lanes) -> Lanes:
    """Held beyond ±200, so that products of results neither overflow nor become slow denormals."""
    x = clamp(x, -200.0, 200.0)
    halvings = (x * _LOG2_E + ROUNDER) - ROUNDER
    r = x - halvings * _LN2
    r2 = r * r
    even = 1.0 + r2 * (1 / 2 + r2 * (1 / 24 + r2 * (1 / 720 + r2 * (1 / 40320))))
    odd = 1.0 + r2 * (1 / 6 + r2 * (1 / 120 + r2 * (1 / 5040 + r2 * (1 / 362880))))
    return (even + r * odd) * power_of_two(halvings)


@kernel
def log(x: Lanes) -> Lanes:
    scale = nearest_power_of_two(x)
    s = (x - scale) / (x + scale)  # log(x/scale) = 2 atanh s, |s| < 0.172
    s2 = s * s
    series = (0.666666650853 + s2 * 0.400004338731) + (s2 * s2) * (
        0.285320668381 + s2 * 0.236687895079
    )  # minimax
    return (binary_exponent(scale) * _LN2 + 2.0 * s) + (s * s2) * series


@kernel
def inverse_root(x: Lanes) -> Lanes:
    """1/√x, which leaves the processor's slow divider free: two steps of third order."""
    root = rough_inverse_root(x)
    for _ in range(2):
        miss = 1.0 - (x * root) * root
        root += (root * miss) * (0.5 + 0.375 * miss)
    return root


@kernel
def asinh(x: Lanes) -> Lanes:
    return copy_sign(log(abs(x) + sqrt(x * x + 1.0)), x)
