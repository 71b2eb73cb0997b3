import numpy as np
import pytest

from cellfmu.errors import InputError
from cellfmu.tables.hints import Hints
from cellfmu.tables.profiles import read_profile


@pytest.fixture
def times(saved):
    def read(heading, cells, **hints):
        text = f"{heading};current_A\n" + "".join(f"{cell};1\n" for cell in cells)
        return read_profile(saved(text), Hints(**hints)).time.tolist()

    return read


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Time (min)", "0", "1.5"),
        ("Time (h)", "0", "0,025"),
        ("timestamp", "1700000000", "1700000090"),
        ("timestamp", "1700000000000", "1700000090000"),
        ("Date Time", "45352.5", "45352.5010416667"),
        ("Time", "23:59:00", "00:00:30"),
        ("Time", "11:59:00 AM", "12:00:30 PM"),
        ("Time", "00:00.0", "01:30.0"),
        ("TestTime", "  0d 23:59:00.00", "  1d 00:00:30.00"),
        ("Total Time(h:min:s.ms)", "99:59:00.000", "100:00:30.000"),
        ("Timestamp", "2024-02-29T23:59:00Z", "2024-03-01T00:00:30.000Z"),
        ("Timestamp", "2024-03-31T01:59:00+01:00", "2024-03-31T03:00:30+02:00"),
        ("Timestamp", "2024/03/01 10:00:00", "2024/03/01 10:01:30"),
        ("Zeit", "01.02.2024 23:59:00,5", "02.02.2024 00:00:30,5"),
        ("Date_Time", "1/31/2024 11:59:00 PM", "2/1/2024 12:00:30 AM"),
        ("Date_Time", "31/01/24 23:59:00", "01/02/24 00:00:30"),
        ("Date_Time", "03/04/2024 10:00:00", "03/04/2024 10:01:30"),
        ("Time", "31-Jan-2024 23:59:00", "01-Feb-2024 00:00:30"),
        ("Time", "Jan 31, 2024 23:59:00", "Feb 1, 2024 00:00:30"),
        ("Date;Time", "2024-01-31;23:59:00", "2024-02-01;00:00:30"),
    ],
)
def test_ninety_seconds(times, heading, first, second):
    assert times(heading, [first, second]) == pytest.approx([0, 90])


def test_dates_that_read_two_ways_are_asked_about(times):
    stamps = ["01/02/2024 10:00", "02/02/2024 10:00"]
    with pytest.raises(InputError, match=r"line 3.*--dates day-first"):
        times("Date", stamps)
    assert times("Date", stamps, dates="day-first") == [0, 86400]
    assert times("Date", stamps, dates="month-first") == [0, 31 * 86400]


def test_a_clock_of_two_fields_is_asked_about(times):
    with pytest.raises(InputError, match="--unit time=min"):
        times("Time", ["0:00", "1:30"])
    assert times("Time", ["0:00", "1:30"], units={"time": "h"}) == [0, 5400]


def test_time_that_goes_back_is_refused(times):
    with pytest.raises(InputError, match=r"line 4.*earlier"):
        times("time_s", [0, 5, 4])


def test_a_bad_stamp_is_named(times):
    with pytest.raises(InputError, match=r"line 3: '2024-02-30 10:00:00'"):
        times("Time", ["2024-02-28 10:00:00", "2024-02-30 10:00:00"])


def test_rows_under_one_tick_of_a_coarse_clock_are_all_kept(times):
    assert times("time_s", np.repeat([0, 1, 2], 4)) == pytest.approx(np.arange(12) / 4)


@pytest.mark.parametrize("applies", ["after", "before"])
def test_repeated_stamps_mark_the_edges_of_steps(saved, applies):
    path = saved("time_s,current_A\n0,10\n600,10\n600,0\n900,0\n900,-5\n1800,-5\n")
    profile = read_profile(path, Hints(applies=applies))
    assert (profile.time.tolist(), profile.demand.tolist()) == ([0, 600, 900, 1800], [10, 0, -5])


def overnight(before, after):
    rows = [(t, before) for t in range(10)] + [(30000 + t, after) for t in range(10)]
    return "time_s,current_A\n" + "".join(f"{t},{current}\n" for t, current in rows)


def test_nothing_flows_while_the_logger_is_off(saved):
    profile = read_profile(saved(overnight(20, 80)))
    assert profile.demand @ np.diff(profile.time) == 9 * 20 + 9 * 80
    assert any("--gaps fill" in note for note in profile.notes)


def test_a_gap_within_a_steady_current_is_asked_about(saved):
    path = saved(overnight(2, 2))
    with pytest.raises(InputError, match=r"line 12.*--gaps rest"):
        read_profile(path)
    assert [read_profile(path, Hints(gaps=gaps)).demand[9] for gaps in ("rest", "fill")] == [0, 2]


def test_a_long_step_of_a_written_schedule_is_no_gap(saved):
    profile = read_profile(saved("time_s,current_A\n0,50\n10,0\n20,5\n7200,0\n"))
    assert profile.demand.tolist() == [50, 0, 5]
