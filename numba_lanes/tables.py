"""Functions of one variable as uniform tables, and of two as maps laid out in a table."""

from typing import Annotated, NamedTuple

from numba_lanes.functions import clamp
from numba_lanes.layout import Lanes, Record, Row
from numba_lanes.primitives import ROUNDER, gather_pairs, kernel

TABLE_INTERVALS = 4096
MAP_ROWS, MAP_COLUMNS = 16, 256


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


@kernel
def look_up_map(table: Table, x: Lanes, row: Lanes) -> tuple[Lanes, Lanes]:
    """The value and its slope in `x`, between two rows. The end intervals are extended, the end rows held."""
    position, row = x * table.intervals_per_unit, clamp(row, 0.0, MAP_ROWS - 1.0)
    column = clamp(position - 0.5, 0.0, MAP_COLUMNS - 2.0) + ROUNDER
    lower = (clamp(row - 0.5, 0.0, MAP_ROWS - 2.0) + ROUNDER) - ROUNDER
    place = Place(column + lower * MAP_COLUMNS, position - (column - ROUNDER))
    value, slope = interpolate(table, place)
    upper, upper_slope = interpolate(table, Place(place.rounded + MAP_COLUMNS, place.fraction))
    return value + (upper - value) * (row - lower), slope + (upper_slope - slope) * (row - lower)
