"""Scalar-looking Python that numba compiles to vector code over flat memory.

A `Lanes` value is `WIDTH` doubles that go through the same arithmetic. Functions marked `@kernel` are plain
Python, and run as such on floats, until `numba_lanes.compiler` is imported; only that imports numba.
"""

from numba_lanes.functions import asinh, clamp, exp, inverse_root, log
from numba_lanes.layout import POINTER, WIDTH, HostRecord, Lanes, Record, Row, dtype_of, size_of, view
from numba_lanes.primitives import (
    all_lanes,
    as_lanes,
    call_host,
    copy_sign,
    floats_at,
    kernel,
    lane_max,
    lane_min,
    lane_sum,
    lanes_at,
    maximum,
    minimum,
    record_at,
    row_at,
    select,
    sqrt,
    write_through,
)
from numba_lanes.tables import (
    MAP_COLUMNS,
    MAP_ROWS,
    TABLE_INTERVALS,
    Table,
    interpolate,
    locate,
    look_up,
    look_up_map,
)

__all__ = [
    "MAP_COLUMNS",
    "MAP_ROWS",
    "POINTER",
    "TABLE_INTERVALS",
    "WIDTH",
    "HostRecord",
    "Lanes",
    "Record",
    "Row",
    "Table",
    "all_lanes",
    "as_lanes",
    "asinh",
    "call_host",
    "clamp",
    "copy_sign",
    "dtype_of",
    "exp",
    "floats_at",
    "interpolate",
    "inverse_root",
    "kernel",
    "lane_max",
    "lane_min",
    "lane_sum",
    "lanes_at",
    "locate",
    "log",
    "look_up",
    "look_up_map",
    "maximum",
    "minimum",
    "record_at",
    "row_at",
    "select",
    "size_of",
    "sqrt",
    "view",
    "write_through",
]
