"""Elementary functions as polynomials, good to 1e-11 or to a single's last bits: they vectorise, and need no
maths library."""

import math

from numba_lanes.layout import Lanes, Single
from numba_lanes.primitives import (
    as_lanes,
    binary_exponent,
    copy_sign,
    is_single,
    kernel,
    maximum,
    minimum,
    nearest_power_of_two,
    power_of_two,
    sqrt,
)

_LN2 = math.log(2)
_LOG2_E = 1 / _LN2
# exp is held beyond these, so that products of results neither overflow nor become slow denormals.
_REACH, _SINGLE_REACH = 200.0, 40.0


@kernel
def clamp(x: Lanes, low: Lanes, high: Lanes) -> Lanes:
    """`low` if x is NaN."""
    return minimum(maximum(x, low), high)


@kernel
def rounder(x: Lanes) -> float:
    """Adding this rounds x to a whole number, which is then the low bits."""
    return 1.5 * 2**23 if is_single(x) else 1.5 * 2**52


@kernel
def _exp_factors(x: Lanes, reach: float) -> tuple[Lanes, Lanes]:
    """m and the whole n in exp x = m 2ⁿ"""
    x, shift = clamp(x, -reach, reach), rounder(x)
    halvings = (x * _LOG2_E + shift) - shift
    r = x - halvings * _LN2
    r2 = r * r
    even, odd = 1 / 24 + r2 * (1 / 720), 1 / 6 + r2 * (1 / 120)
    if not is_single(x):
        even = 1 / 24 + r2 * (1 / 720 + r2 * (1 / 40320))
        odd = 1 / 6 + r2 * (1 / 120 + r2 * (1 / 5040 + r2 * (1 / 362880)))
    return 1.0 + r2 * (1 / 2 + r2 * even) + r * (1.0 + r2 * odd), halvings


@kernel
def exp(x: Lanes) -> Lanes:
    """Held beyond ±200, and for a `Single` beyond ±40."""
    mantissa, halvings = _exp_factors(x, _SINGLE_REACH if is_single(x) else _REACH)
    return mantissa * power_of_two(halvings)


@kernel
def wide_exp(x: Single) -> Lanes:
    """At a single's cost and precision, but with a double's range."""
    mantissa, halvings = _exp_factors(x, _REACH)
    return mantissa * power_of_two(as_lanes(halvings))


@kernel
def log(x: Lanes) -> Lanes:
    scale = nearest_power_of_two(x)
    s = (x - scale) / (x + scale)  # log(x/scale) = 2 atanh s, |s| < 0.172
    s2 = s * s
    series = 0.66653419 + s2 * 0.41287893  # minimax, like the next
    if not is_single(x):
        series = (0.666666650853 + s2 * 0.400004338731) + (s2 * s2) * (0.285320668381 + s2 * 0.236687895079)
    return (binary_exponent(scale) * _LN2 + 2.0 * s) + (s * s2) * series


@kernel
def asinh(x: Lanes) -> Lanes:
    return copy_sign(log(abs(x) + sqrt(x * x + 1.0)), x)
