import ctypes
from typing import Annotated, NamedTuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import numba_lanes as nl
from numba_lanes import WIDTH, Lanes, Record, Row
from numba_lanes.compiler import entry_point


class Pair(NamedTuple):
    value: Lanes
    slope: Lanes


class Sheet(Record):
    count: int
    x: Lanes
    exp: Lanes
    log: Lanes
    asinh: Lanes
    inverse_root: Lanes
    looked_up: Pair
    multiples: Annotated[Row[Lanes], 3]
    total: float
    lowest: float
    highest: float
    all_positive: bool
    table: nl.Table


def fill_in(memory):
    sheet = nl.record_at(Sheet, memory, 0)
    x = sheet.x
    sheet.exp = nl.exp(x)
    sheet.log = nl.log(nl.maximum(abs(x), 1e-300))
    sheet.asinh = nl.asinh(x)
    sheet.inverse_root = nl.inverse_root(sheet.exp)
    value, slope = nl.look_up(sheet.table, x)
    sheet.looked_up = Pair(value, slope)
    multiple = 0.0
    for index in range(sheet.count):
        multiple += x
        sheet.multiples[index] = multiple
    sheet.total, sheet.lowest, sheet.highest = nl.lane_sum(x), nl.lane_min(x), nl.lane_max(x)
    sheet.all_positive = nl.all_lanes(x > 0.0)


@pytest.fixture(scope="module")
def evaluate():
    compiled = entry_point("void(CPointer(float64))", fill_in)

    def run(x):
        memory = np.zeros(1, nl.dtype_of(Sheet))
        sheet = memory[0]
        sheet["count"], sheet["x"] = 2, x
        sheet["table"]["intervals_per_unit"] = nl.TABLE_INTERVALS / 64
        sheet["table"]["values"] = np.linspace(0, 64, nl.TABLE_INTERVALS + 1) ** 2
        compiled.ctypes(memory.ctypes.data_as(ctypes.POINTER(ctypes.c_double)))
        return sheet

    return run


lane_values = arrays(float, WIDTH, elements=st.floats(-199, 199), fill=st.nothing())


@given(x=lane_values)
def test_elementary_functions_match_numpy(evaluate, x):
    sheet = evaluate(x)
    np.testing.assert_allclose(sheet["exp"], np.exp(x), rtol=2e-11)
    np.testing.assert_allclose(sheet["log"], np.log(np.maximum(abs(x), 1e-300)), atol=1e-11)
    np.testing.assert_allclose(sheet["asinh"], np.arcsinh(x), atol=1e-11)
    np.testing.assert_allclose(sheet["inverse_root"], sheet["exp"] ** -0.5, rtol=1e-11)


@given(x=lane_values)
def test_plain_python_gives_what_the_compiled_functions_give(evaluate, x):
    sheet = evaluate(x)
    plain = [(nl.exp(each), nl.asinh(each), nl.inverse_root(nl.exp(each))) for each in x]
    compiled = np.column_stack([sheet[name] for name in ("exp", "asinh", "inverse_root")])
    np.testing.assert_allclose(plain, compiled, rtol=1e-12, atol=1e-14)


@given(x=lane_values)
def test_records_rows_and_reductions(evaluate, x):
    sheet = evaluate(x)
    np.testing.assert_array_equal(sheet["multiples"], [x, 2 * x, 0 * x])
    assert sheet["total"] == pytest.approx(x.sum(), abs=1e-10)
    assert (sheet["lowest"], sheet["highest"], sheet["all_positive"]) == (x.min(), x.max(), all(x > 0))


def test_tables_interpolate_and_extend_their_end_intervals(evaluate):
    x = np.array([0.3, 1, 17.77, 63.999, -5, 100, np.nan, np.inf])
    value, slope = evaluate(x)["looked_up"]
    np.testing.assert_allclose(value[:4], x[:4] ** 2, atol=1e-4)
    np.testing.assert_allclose(slope[:4], 2 * x[:4], atol=0.016)
    np.testing.assert_allclose(value[4:6], [-5 / 64, 64**2 + 36 * (128 - 1 / 64)])
    assert np.isfinite(slope).all()  # even NaN and infinity read inside the table
