"""Functions of one variable as uniform tables, and of two as maps laid out in a table."""

from typing import Annotated, Any

import numpy as np

from numba_lanes.functions import clamp, rounder
from numba_lanes.layout import Lanes, Record, Row
from numba_lanes.patches import PATCH_SIZE, PATCHES, find_patch, fitted_patches, patch_value
from numba_lanes.primitives import all_lanes, gather_pairs, is_single, kernel, single

TABLE_INTERVALS = 4096
MAP_ROWS, MAP_COLUMNS = 16, 256

_FROM_THE_FIRST = -0.0  # adding this is no operation, as adding 0.0 would be


class Table(Record):
    """Values from x = 0 onwards. A look-up has the precision of its x."""

    intervals_per_unit: float
    values: Annotated[Row[float], TABLE_INTERVALS + 1]
    singles: Annotated[Row[float], TABLE_INTERVALS]  # each holds two: a value, and its rise to the next
    patches: Annotated[Row[float], PATCHES * PATCH_SIZE // 2]


def fill_singles(table: Any) -> None:
    """Of a `view` of a table whose values are final."""
    with np.errstate(over="ignore", invalid="ignore"):
        pairs = np.column_stack([table.values[:-1], np.diff(table.values)]).astype(np.float32)
        table.patches = fitted_patches(table.values).view(np.float64).ravel()
    table.singles = np.nan_to_num(pairs).view(np.float64).ravel()


@kernel
def _interpolate(table: Table, position: Lanes, start: Lanes, intervals: int) -> tuple[Lanes, Lanes]:
    """The value and the rise at `position` in the `intervals` from `start` on. The end ones are extended."""
    is_rough, shift = is_single(position), rounder(position)
    if is_rough:
        is_served, patch, distance = find_patch(table.patches, single(position), single(start))
        is_inside = intervals == TABLE_INTERVALS or all_lanes(abs(2.0 * position - intervals) < intervals)
        if is_served and is_inside:  # a map's patches run on into its next row
            return patch_value(table.patches, patch, distance)
    rounded = clamp(position - 0.5, 0.0, intervals - 1.0) + shift
    left, second = gather_pairs(table.singles if is_rough else table.values, rounded + start)
    rise = second if is_rough else second - left
    return left + rise * (position - (rounded - shift)), rise


@kernel
def look_up(table: Table, x: Lanes) -> tuple[Lanes, Lanes]:
    """The value and the slope."""
    value, rise = _interpolate(table, x * table.intervals_per_unit, _FROM_THE_FIRST, TABLE_INTERVALS)
    return value, rise * table.intervals_per_unit


@kernel
def look_up_map(table: Table, x: Lanes, row: Lanes) -> tuple[Lanes, Lanes]:
    """The value and its slope in `x`, between two rows of the same precision. The end rows are held."""
    row, shift = clamp(row, 0.0, MAP_ROWS - 1.0), rounder(x)
    lower = (clamp(row - 0.5, 0.0, MAP_ROWS - 2.0) + shift) - shift
    position = x * table.intervals_per_unit
    value, rise = _interpolate(table, position, lower * MAP_COLUMNS, MAP_COLUMNS - 1)
    upper, upper_rise = _interpolate(table, position, (lower + 1.0) * MAP_COLUMNS, MAP_COLUMNS - 1)
    rise += (upper_rise - rise) * (row - lower)
    return value + (upper - value) * (row - lower), rise * table.intervals_per_unit
