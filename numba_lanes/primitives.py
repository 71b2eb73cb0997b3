"""What the compiler turns straight into instructions. The bodies here say what one lane does."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

from numba_lanes.layout import Lanes, Record, Row, Single

F = TypeVar("F", bound=Callable[..., Any])
R = TypeVar("R", bound=Record)

KERNELS: list[Callable[..., Any]] = []


def kernel(function: F) -> F:
    """Mark a function as callable from compiled code."""
    KERNELS.append(function)
    return function


def as_lanes(x: float) -> Lanes:
    """In double precision, and in every lane."""
    return x


def single(x: float) -> Single:
    return x


def is_single(x: Lanes) -> bool:
    """Known when the code is compiled."""
    return False


def select(condition: bool, if_true: Lanes, if_false: Lanes) -> Lanes:
    return if_true if condition else if_false


def minimum(a: Lanes, b: Lanes) -> Lanes:
    """`b` if either is NaN."""
    return a if a < b else b


def maximum(a: Lanes, b: Lanes) -> Lanes:
    """`b` if either is NaN."""
    return a if a > b else b


def sqrt(x: Lanes) -> Lanes:
    return math.sqrt(x)


def all_lanes(condition: bool) -> bool:
    return condition


def lane_sum(x: Lanes) -> float:
    return x


def lane_min(x: Lanes) -> float:
    return x


def lane_max(x: Lanes) -> float:
    return x


def truncate(x: Lanes) -> Lanes:
    """The whole part, for |x| < 2³¹."""
    return float(int(x))


def copy_sign(size: Lanes, sign: Lanes) -> Lanes:
    return math.copysign(size, sign)


def gather_pairs(row: Row[float], rounded: Lanes) -> tuple[Lanes, Lanes]:
    """The two numbers from the index in the low bits of `rounded` on. A pair of singles counts as one."""
    index = int(rounded) % 2**16
    return row[index], row[index + 1]


def first_index(rounded: Lanes) -> int:
    """The low bits of the first lane."""
    return int(rounded) % 2**16


def single_at(row: Row[float], index: int) -> Single:
    """In every lane, one of the singles that lie in `row`."""
    raise TypeError("only compiled code has addresses")


def power_of_two(exponent: Lanes) -> Lanes:
    """For a whole exponent within the range of its precision."""
    return 2.0**exponent


def binary_exponent(x: Lanes) -> Lanes:
    """floor(log₂ x) of a positive, normal number."""
    return math.frexp(x)[1] - 1.0


def nearest_power_of_two(x: Lanes) -> Lanes:
    """Within a factor of √2 of a positive, normal number."""
    return power_of_two(binary_exponent(x * math.sqrt(2)))


def record_at(record: type[R], base: object, offset: int) -> R:
    """The record that begins `offset` doubles after the start of a record or row."""
    raise TypeError("only compiled code has addresses")


def row_at(record: type[R], base: object, offset: int) -> Row[R]:
    raise TypeError("only compiled code has addresses")


def lanes_at(base: object, offset: int) -> Row[Lanes]:
    raise TypeError("only compiled code has addresses")


def floats_at(base: object, offset: int) -> Row[float]:
    raise TypeError("only compiled code has addresses")


def call_host(record: object) -> None:
    """Call, with `record`, the C function whose address the host has put at its start."""
    raise TypeError("only compiled code has addresses")


def prefetch(base: object, offset: int) -> None:
    """Ask for the cache line at `offset` doubles from the start of a record or row."""


def write_through(row: Row[Lanes], index: int, value: Lanes) -> None:
    """Store straight to main memory, without first reading the line. The row must be aligned to one."""
    row[index] = value
