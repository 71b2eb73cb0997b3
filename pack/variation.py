"""Seeded cell-to-cell variation, in whole-number arithmetic so that every platform draws the same pack."""

from numba_lanes import Row, exp, kernel, log, sqrt

_WORD = 2**32 - 1


@kernel
def _mix(word: int) -> int:
    for _ in range(3):
        word = ((word ^ (word >> 16)) * 0x45D9F3B + 0x9E3779B9) & _WORD
    return word ^ (word >> 16)


@kernel
def standard_normal(seed: int, stream: int, index: int) -> float:
    """The sum of twelve uniform numbers: normal but for tails that end at six deviations."""
    key = _mix((_mix(_mix(seed) ^ stream) + index) & _WORD)
    total = 0
    for term in range(12):
        total += _mix((key + term * 0x3C6EF372) & _WORD)
    return total / 2.0**32 - 6.0


@kernel
def draw_factors(factors: Row[float], count: int, seed: int, stream: int, spread: float) -> None:
    """Log-normal factors with the relative deviation `spread`, scaled so that their mean is exactly one."""
    sigma = sqrt(log(1.0 + spread * spread))
    total = 0.0
    for index in range(count):
        factors[index] = exp(sigma * standard_normal(seed, stream, index))
        total += factors[index]
    for index in range(count):
        factors[index] = factors[index] * count / total
