"""Scalar-looking Python that numba compiles to vector code over flat memory.

A `Lanes` value is `WIDTH` doubles that go through the same arithmetic. Functions marked `@kernel` are plain
Python, and run as such on floats, until `numba_lanes.compiler` is imported; only that imports numba.
"""

from numba_lanes.functions import asinh, clamp, exp, log
from numba_lanes.layout import POINTER, WIDTH, Lanes, Record, Row, dtype_of, size_of, view
from numba_lanes.primitives import (
    all_lanes,
    as_lanes,
    call_host,
    floats_at,
    kernel,
    lane_max,
    lane_min,
    lane_sum,
    lanes_at,
    maximum,
    minimum,
    prefetch,
    record_at,
    row_at,
    select,
    sqrt,
)
from numba_lanes.tables import TABLE_INTERVALS, Table, look_up

__all__ = [
    "POINTER",
    "TABLE_INTERVALS",
    "WIDTH",
    "Lanes",
    "Record",
    "Row",
    "Table",
    "all_lanes",
    "as_lanes",
    "asinh",
    "call_host",
    "clamp",
    "dtype_of",
    "exp",
    "floats_at",
    "kernel",
    "lane_max",
    "lane_min",
    "lane_sum",
    "lanes_at",
    "log",
    "look_up",
    "maximum",
    "minimum",
    "prefetch",
    "record_at",
    "row_at",
    "select",
    "size_of",
    "sqrt",
    "view",
]
