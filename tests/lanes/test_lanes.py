import ctypes
from typing import Annotated, NamedTuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import numba_lanes as nl
from numba_lanes import WIDTH, Lanes, Record, Row, Single
from numba_lanes.compiler import entry_point
from numba_lanes.patches import find_patch

GRID = np.linspace(0, 64, nl.TABLE_INTERVALS + 1)


class Pair(NamedTuple):
    value: Lanes
    slope: Lanes


class Rough(Record):
    exp: Single
    wide_exp: Lanes
    log: Single
    value: Single
    slope: Single
    is_served: bool
    mixed: Lanes


class Sheet(Record):
    count: int
    x: Lanes
    exp: Lanes
    log: Lanes
    asinh: Lanes
    rough: Rough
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
    rough, short = sheet.rough, nl.single(x)
    rough.exp, rough.wide_exp = nl.exp(short), nl.wide_exp(short)
    rough.log = nl.log(nl.maximum(abs(short), 1e-30))
    rough.value, rough.slope = nl.look_up(sheet.table, short)
    position = short * sheet.table.intervals_per_unit
    rough.is_served = find_patch(sheet.table.patches, position, nl.single(0.0))[0]
    rough.mixed = x - short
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

    def run(x, values=GRID**2):
        memory = np.zeros(1, nl.dtype_of(Sheet))
        sheet, table = memory[0], nl.view(Sheet, memory.view(float)).table
        sheet["count"], sheet["x"] = 2, np.resize(x, WIDTH)
        table.intervals_per_unit, table.values = nl.TABLE_INTERVALS / 64, values
        nl.fill_singles(table)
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


@given(x=lane_values)
def test_singles_are_good_to_their_last_bits_and_give_way_to_doubles(evaluate, x):
    rough, short = evaluate(x)["rough"], x.astype(np.float32).astype(float)
    ulps = 2.0**-23 * (4 + abs(x))
    assert (abs(rough["exp"] / np.exp(short.clip(-40, 40)) - 1) < ulps).all()
    assert (abs(rough["wide_exp"] / np.exp(short) - 1) < ulps).all()
    np.testing.assert_allclose(rough["log"], np.log(np.maximum(abs(short), 1e-30)), rtol=2e-7, atol=1e-7)
    np.testing.assert_array_equal(rough["mixed"], x - short)


@given(centre=st.floats(-1, 65), spread=st.sampled_from([0.0, 0.05, 0.5, 20.0]))
@pytest.mark.parametrize(
    "values", [np.tanh(GRID - 20) + GRID / 9, GRID + abs(GRID % 7 - 3) / 2], ids=["smooth", "kinked"]
)
def test_a_look_up_in_single_precision_is_the_same_whichever_way_it_goes(evaluate, values, centre, spread):
    sheet = evaluate((centre + spread * np.linspace(0, 1, WIDTH)).astype(np.float32), values)
    value, slope = sheet["looked_up"]
    np.testing.assert_allclose(sheet["rough"]["value"], value, atol=3e-4)
    np.testing.assert_allclose(sheet["rough"]["slope"], slope, atol=0.03 if values[0] < 0 else 1.001)


def test_one_patch_serves_lanes_that_lie_together_on_a_smooth_stretch(evaluate):
    together = np.linspace(9.9, 10.1, WIDTH)
    assert evaluate(together)["rough"]["is_served"]
    assert not evaluate(together, abs(GRID - 10))["rough"]["is_served"]
    assert not evaluate(np.linspace(9, 12, WIDTH))["rough"]["is_served"]


@given(x=lane_values)
def test_plain_python_gives_what_the_compiled_functions_give(evaluate, x):
    sheet = evaluate(x)
    plain = [(nl.exp(each), nl.asinh(each)) for each in x]
    compiled = np.column_stack([sheet[name] for name in ("exp", "asinh")])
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
