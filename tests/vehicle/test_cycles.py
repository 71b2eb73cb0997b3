import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vehicle_models import BUILTIN_CYCLES, DriveCycle, VehicleError, builtin_cycle
from vehicle_models.cycles import schedule


@pytest.mark.parametrize(
    ("name", "seconds", "kilometres"),
    [("wltc_3b", 1800, 23.266), ("udds", 1369, 11.990), ("hwfet", 765, 16.507), ("us06", 600, 12.888)],
)
def test_published_duration_and_distance(name, seconds, kilometres):
    cycle = builtin_cycle(name)
    assert cycle.duration == seconds
    assert cycle.distance / 1000 == pytest.approx(kilometres, abs=5e-4)


def test_wltc_checksum():
    assert builtin_cycle("WLTC").speed.sum() * 3.6 == pytest.approx(83758.6, abs=1e-6)


@pytest.mark.parametrize("name", BUILTIN_CYCLES)
def test_every_sample_matches_the_reference_table(name, shared_data):
    reference = pd.read_csv(shared_data / "drive_cycles" / f"{name}.csv")
    np.testing.assert_allclose(builtin_cycle(name).speed, reference["speed_m_per_s"], atol=1e-3)


@given(
    st.lists(st.tuples(st.floats(0.01, 2000), st.just(0.0) | st.floats(0, 60)), min_size=2, max_size=12),
    st.floats(0.5, 5),
)
def test_a_schedule_keeps_the_distance_and_the_step(samples, step):
    spans, speed = np.transpose(samples)
    cycle = DriveCycle("random", np.cumsum(spans), speed)
    plan = schedule(cycle, step)
    steps = np.diff(plan.time)
    assert (plan.time[0], plan.time[-1]) == (cycle.time[0], cycle.time[-1])
    assert (steps > 0).all()
    assert (steps[~plan.parked[1:]] <= step * (1 + 2e-6)).all()
    assert not plan.speed[plan.parked].any()
    assert np.trapezoid(plan.speed, plan.time) == pytest.approx(cycle.distance, abs=1e-6)


def test_a_night_is_the_same_whether_logged_or_not():
    gap = DriveCycle("gap", [0, 10, 30010, 30020], [5, 0, 0, 5])
    logged = DriveCycle("logged", [0, *range(10, 30011), 30020], [5, *[0] * 30001, 5])
    np.testing.assert_array_equal(schedule(gap, 1).time, schedule(logged, 1).time)
    assert len(schedule(gap, 1).time) == 221


def test_a_gap_in_a_log_is_not_driven():
    assert DriveCycle("log", [0, 30000], [0.5, 4]).distance == pytest.approx(0.25 + 8)
    assert DriveCycle("cruise", [0, 3600], [30, 30]).distance == 108000


@pytest.mark.parametrize(
    ("time", "speed", "grade", "message"),
    [
        ([0], [0], None, "two samples"),
        ([0, 1, 1], [0, 1, 2], None, "sample 3; it must increase"),
        ([0, 1], [0, -1], None, "speed is -1 at sample 2"),
        ([0, 1], [0, np.nan], None, "speed is nan"),
        ([0, 1], [0, 131], None, "m/s"),
        ([0, 1], [0, 1], [0, 5], "not %"),
        ([0, 1, 2], [0, 1], None, "differ in length"),
        ([0, 1], ["slow", "fast"], None, "other than numbers"),
    ],
)
def test_bad_cycles_are_refused(time, speed, grade, message):
    with pytest.raises(VehicleError, match=message):
        DriveCycle("bad", time, speed, grade)


def test_too_many_steps_are_refused_before_any_is_made():
    with pytest.raises(VehicleError, match="limit is 1,000,000"):
        schedule(DriveCycle("milliseconds", [0, 1e11], [20, 20]), 1)


def test_a_misspelt_cycle_gets_a_suggestion():
    with pytest.raises(VehicleError, match="did you mean 'us06'"):
        builtin_cycle("uso6")
