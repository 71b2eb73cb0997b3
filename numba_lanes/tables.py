"""Functions of one variable as uniform tables."""

from typing import Annotated

from numba_lanes.functions import clamp
from numba_lanes.layout import Lanes, Record, Row
from numba_lanes.primitives import gather_pairs, kernel, truncate

TABLE_INTERVALS = 4096


class Table(Record):
    """Values from x = 0 onwards."""

    intervals_per_unit: float
    values: Annotated[Row[float], TABLE_INTERVALS + 1]


@kernel
def look_up(table: Table, x: Lanes) -> tuple[Lanes, Lanes]:
    """Value and slope by linear interpolation; the end intervals are extended."""
    position = x * table.intervals_per_unit
    bounded = clamp(position, 0.0, TABLE_INTERVALS - 1.0)
    left, right = gather_pairs(table.values, bounded)
    index, rise = truncate(bounded), right - left
    return left + rise * (position - index), rise * table.intervals_per_unit
