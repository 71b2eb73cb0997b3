import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cellfmu.studies.profile_run import plan_steps
from cellfmu.tables.profiles import Profile


@given(st.lists(st.tuples(st.floats(1e-3, 1e6), st.sampled_from([0.0, -3.0, 7.5])), min_size=1, max_size=9))
def test_dividing_keeps_the_charge_the_instants_and_the_readings(intervals):
    spans, demand = np.array(intervals).T
    time = np.append(0, np.cumsum(spans))
    plan = plan_steps(Profile(time, demand, voltage=time + 1))
    assert plan.demand @ np.diff(plan.time) == pytest.approx(demand @ spans, abs=1e-6)
    assert np.array_equal(plan.time[~np.isnan(plan.voltage)], time)
    assert len(plan.time) < 41_000
