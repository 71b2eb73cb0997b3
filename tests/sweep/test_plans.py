import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from cellfmu.studies.sweep.plan import plan_of_flags, read_plan
from cellfmu.studies.sweep.values import as_text, typed


def sampled(samples, seed=None, grid=(), **random):
    return replace(plan_of_flags(grid, list(random.items())), samples=samples, random_seed=seed).cases()


def test_a_grid_has_every_combination_with_the_last_setting_fastest():
    grid = [("a", "-0.3:0.3:3"), ("b", "1:3:2"), ("c", r"true, C:\x.csv")]
    cases = [tuple(case.values()) for case in plan_of_flags(grid, []).cases()]
    assert repr(cases) == repr(
        [(a, b, c) for a in (-0.3, 0.0, 0.3) for b in (1, 3) for c in (True, r"C:\x.csv")]
    )


@pytest.mark.parametrize(
    ("text", "peer"),
    [
        ("uniform:-2:5", stats.uniform(-2, 7)),
        ("normal:10:2", stats.norm(10, 2)),
        ("loguniform:1e-14:1e-11", stats.loguniform(1e-14, 1e-11)),
    ],
)
def test_draws_follow_their_distribution_and_not_each_other(text, peer):
    x, y = np.transpose([list(case.values()) for case in sampled(2000, x=text, y=text)])
    assert stats.kstest(x, peer.cdf).pvalue > 0.01
    assert abs(stats.spearmanr(x, y).statistic) < 0.08


def test_whole_numbers_and_choices_reach_both_ends():
    cases = sampled(100, n="integer:1:3", c="udds,us06")
    assert {tuple(case.values()) for case in cases} == {(n, c) for n in (1, 2, 3) for c in ("udds", "us06")}


def test_only_the_seed_changes_a_draw():
    first = [case["x"] for case in sampled(3, x="uniform:0:1")]
    more = [case["x"] for case in sampled(5, grid=[("g", "1,2")], w="normal:0:1", x="uniform:0:1")]
    assert first == more[:3] == more[5:8]
    assert not set(first) & {case["x"] for case in sampled(3, seed=2, x="uniform:0:1")}


@given(st.booleans() | st.integers(-(10**17), 10**17) | st.floats(allow_nan=False, allow_infinity=False))
def test_a_setting_in_the_table_reads_back(value):
    assert repr(typed(as_text(value))) == repr(value)


def test_the_manuals_plan():
    manual = (Path(__file__).parents[2] / "docs" / "sweeps.md").read_text("utf-8")
    Path("plan.toml").write_text(re.search(r"(?s)```toml\n(.*?)```", manual)[1], "utf-16")
    plan = read_plan(Path("plan.toml"))
    assert plan.names() == ["series", "parallel", "ambient_c", "initial_soc", "vehicle.mass", "cycle"]
    assert len(plan.cases()) == 36
    assert list(plan.cases()[-1].values())[:4] == [192, 10, 25, 0.9]
