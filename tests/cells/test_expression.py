import contextlib
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cellfmu.cell.description.curves import Held, Table
from cellfmu.cell.description.expression import Expression
from cellfmu.errors import InputError

X = np.array([0.1, 0.5, 2.0])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-x**2", -(X**2)),
        ("2**x**2", 2 ** (X**2)),
        ("2 ** -x", 2**-X),
        ("1 - x - 3", -2 - X),
        ("8 / x / 2", 4 / X),
        (" 1.5E+1\n*\texp(-.5*x) ", 15 * np.exp(-0.5 * X)),
        ("tanh(x) + cosh(x) * atan(x)", np.tanh(X) + np.cosh(X) * np.arctan(X)),
        ("1 / 4", [0.25] * 3),
        (" + ".join(["x"] * 500), 500 * X),
        ("9**9**9**9", [np.inf] * 3),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_arithmetic_follows_the_usual_precedence(text, expected):
    curve = pickle.loads(pickle.dumps(Expression(text)))
    np.testing.assert_allclose(curve(X), expected, rtol=1e-13)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("__import__('os')", "unknown name '__import__'"),
        ("x.real", "'.' is not allowed"),
        ("tan(x)", "did you mean"),
        ("x^2", r"as \*\*"),
        ("0,5 * x", "decimals with a point"),
        ("2 x", "malformed"),
        ("x(2)", "malformed"),
        ("x // 2", "malformed"),
        ("exp(*x)", "malformed"),
        ("exp", "malformed"),
        ("", "malformed"),
        ("x+" * 6000 + "x", "limit is 10,000"),
        ("exp(" * 60 + "x" + ")" * 60, "nested"),
        ("-" * 9000 + "x", "too many|nested"),
        ("(" * 4000 + "x" + ")" * 4000, "malformed|too many"),
    ],
    ids=lambda value: value[:20],
)
def test_anything_but_arithmetic_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        Expression(text)


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*"x()+-*/.10e ", "**", "exp(", "1e999"]), max_size=8).map("".join))
def test_any_text_is_a_curve_or_an_input_error(text):
    with contextlib.suppress(InputError):
        assert Expression(text)(X).shape == X.shape


def test_beyond_its_ends_a_curve_holds_or_goes_straight_on():
    points, x = ((0.0, 1.0, 2.0), (1.0, 3.0, 2.0)), np.array([-1.0, 0.5, 4.0])
    assert Table(*points)(x).tolist() == [1, 2, 2]
    assert Table(*points, extrapolate=True)(x).tolist() == [-1, 2, 0]
    assert Held(Expression("x**2"), 0.0, 3.0)(x).tolist() == [0, 0.25, 9]
