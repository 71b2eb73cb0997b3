"""Functions of one variable as uniform tables."""

from typing import Annotated, NamedTuple

from numba_lanes.functions import clamp
from numba_lanes.layout import Lanes, Record, Row
from numba_lanes.primitives import ROUNDER, gather_pairs, kernel

TABLE_INTERVALS = 4096


class Table(Record):
    """Values from x = 0 onwards."""

    intervals_per_unit: float
    values: Annotated[Row[float], TABLE_INTERVALS + 1]


class Place(NamedTuple):
    """The same for all tables of one span."""

    rounded: Lanes  # the interval, as `gather_pairs` takes it
    fraction: Lanes  # of the way through it


@kernel
def locate(table: Table, x: Lanes) -> Place:
    """The end intervals are extended."""
    rounded = clamp(x * table.intervals_per_unit - 0.5, 0.0, TABLE_INTERVALS - 1.0) + ROUNDER
    return Place(rounded, x * table.intervals_per_unit - (rounded - ROUNDER))


@kernel
def interpolate(table: Table, place: Place) -> tuple[Lanes, Lanes]:
    """The value and the slope."""
    left, right = gather_pairs(table.values, place.rounded)
    return left + (right - left) * place.fraction, (right - left) * table.intervals_per_unit


@kernel
def look_up(table: Table, x: Lanes) -> tuple[Lanes, Lanes]:
    return interpolate(table, locate(table, x))
