"""The time column: numbers, clock readings or date-time stamps, with repeats and gaps."""

import re
import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cellfmu.tables.layout import shortened
from cellfmu.tables.numerals import Floats
from cellfmu.tables.quantities import CLOCK_UNIT, DATE, TIME, squashed
from cellfmu.tables.table import Table

LONGEST_SPAN = 1e9  # s
_DAY = 86400.0
_SHORTEST_GAP = 300.0  # s
_GAP_IN_SAMPLES = 50

_DATE = re.compile(
    r"\s*(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}(?![\d,])|.*[A-Za-z]{3}.*\d{4}|\d{8}T|\d+-[A-Za-z]{3}-)"
)
_DAY_AND_MONTH = re.compile(r"\s*\d{1,2}([-/.])\d{1,2}\1(\d{4}|\d\d)(?!\d)")
_CLOCK = re.compile(
    r"\s*(?:(\d+)(?: ?d(?:ays?)?,? *|\.(?=\d+:\d+:)))?(\d+):(\d+)(?::(\d+))?(?:[.,:](\d+))?\s*([AP]M)?\s*",
    re.I,
)
_STAMP_HEADINGS = ("date", "timestamp", "absolutetime", "realtime", "dpttime", "systemtime", "unix", "epoch")


def read_times(table: Table) -> Floats:
    """Seconds that never decrease: as the file counts them, or from the first row for stamps."""
    cells = table[TIME].cells
    if _DATE.match(cells[0]):
        time = _from_stamps(table, cells)
    elif ":" in cells[0]:
        time = _from_clock(table)
    else:
        time = _from_numbers(table)
    table.require(
        TIME,
        np.diff(time, prepend=time[0]) >= 0,
        "is earlier than the row above; sort the rows, or name the total time with --column time=HEADING",
    )
    table.require(TIME, time - time[0] <= LONGEST_SPAN, "is over 30 years after the start; check --unit time")
    if time[-1] == time[0]:
        raise table.error(
            len(time) - 1, "the table spans no time; it needs at least two rows at different times"
        )
    return _spread_over_coarse_clock(table, time)


def _from_numbers(table: Table) -> Floats:
    column = table[TIME]
    numbers = table.numbers(TIME)
    if column.unit and TIME.unit(column.unit) is not CLOCK_UNIT:
        factor = table.unit(TIME).factor
    elif numbers[0] > 1e8:  # Unix time, in s, ms, µs or ns
        factor = 1000.0 ** -max(0, int(np.log10(numbers[0]) - 8) // 3)
    elif squashed(column.heading).startswith(_STAMP_HEADINGS) and 20_000 < numbers[0] < 80_000:
        table.note(f"'{shortened(column.heading)}' is read as a spreadsheet's dates, in days.")
        return np.round((numbers - numbers[0]) * _DAY, 3)
    elif column.unit:
        raise table.cell_error(
            TIME, 0, "is no clock reading; give its unit with --unit time=s (or min, h, d)"
        )
    else:
        factor = 1.0
        table.note(f"'{shortened(column.heading)}' is read in seconds; if it is not, give --unit time=UNIT.")
    origin = numbers[0] if abs(numbers[0]) * factor > 1e8 else 0.0
    return (numbers - origin) * factor


def _from_clock(table: Table) -> Floats:
    cells = table[TIME].cells
    if DATE in table and not squashed(table[TIME].heading).startswith(("test", "total", "prog", "elapsed")):
        dates = table[DATE].cells
        timed = any(":" in date for date in dates[:2])
        return _from_stamps(
            table, dates if timed else [f"{d} {t}" for d, t in zip(dates, cells, strict=True)]
        )
    unit = TIME.unit(table[TIME].unit)
    time = np.array(
        [_clock_seconds(table, row, cell, unit and unit.factor) for row, cell in enumerate(cells)]
    )
    if time.max() < _DAY:  # a time of day starts again at midnight
        time += _DAY * np.cumsum(np.diff(time, prepend=time[0]) < -_DAY * 0.75)
    return time - time[0] if time[0] > 60 else time


def _clock_seconds(table: Table, row: int, cell: str, leading_unit: float | None) -> float:
    parts = _CLOCK.fullmatch(cell)
    if not parts or len(cell) > 40:
        raise table.cell_error(TIME, row, "is not a time such as 1:02:03; correct it or delete the row")
    days, first, second, third, decimals, half = parts.groups()
    fraction = float(f"0.{decimals}") if decimals else 0.0
    if third is None and not half:
        if decimals or leading_unit == 60:
            return int(first) * 60 + int(second) + fraction
        if leading_unit != 3600:
            raise table.cell_error(
                TIME, row, "could start with minutes or hours; give --unit time=min or time=h"
            )
    hours = int(first) % 12 + 12 * (half.upper() == "PM") if half else int(first)
    return int(days or 0) * _DAY + hours * 3600 + int(second) * 60 + int(third or 0) + fraction


def _from_stamps(table: Table, cells: Sequence[str]) -> Floats:
    stamps = [cell.strip() for cell in cells]
    if re.search(r":\d\d,\d", stamps[0] + stamps[-1]):
        stamps = [re.sub(r"(?<=:\d\d),", ".", stamp) for stamp in stamps]
    numeric = _DAY_AND_MONTH.match(stamps[0])
    if not numeric:
        readings = [_parse_stamps(stamps, None)]
    else:
        orders = {"day-first": ("%d", "%m"), "month-first": ("%m", "%d")}
        stated = table.hints.dates or ("day-first" if numeric[1] == "." else None)
        year = "%Y" if len(numeric[2]) == 4 else "%y"
        layouts = [
            numeric[1].join((*order, year)) for name, order in orders.items() if stated in (None, name)
        ]
        readings = [_parse_stamps(stamps, layout) for layout in layouts]
    complete = [time for time in readings if not np.isnan(time).any()]
    if not complete:
        row = max(int(np.isnan(time).argmax()) for time in readings)
        raise table.cell_error(TIME, row, "is not a date and time; write it as 2024-01-31 13:45:00")
    complete = [time - time[0] for time in complete]
    complete = [time for time in complete if (np.diff(time) >= 0).all()] or complete[:1]
    if len(complete) == 2 and (differ := complete[0] != complete[1]).any():
        raise table.cell_error(
            TIME,
            int(differ.argmax()),
            "could be read two ways; give --dates day-first or --dates month-first",
        )
    return complete[0]


def _parse_stamps(stamps: list[str], date_layout: str | None) -> Floats:
    """Seconds from 2000, NaN where unreadable. Stamps without a zone are all in the same one."""
    import pandas as pd

    if date_layout:
        clocks = (
            "%H:%M:%S",
            "%H:%M:%S.%f",
            "%I:%M:%S %p",
            "%I:%M:%S.%f %p",
            "%H:%M",
            "%I:%M %p",
            "%H:%M:%S%z",
        )
        layouts = [f"{date_layout}{joint}{clock}" for joint in (" ", ", ") for clock in clocks] + [
            date_layout
        ]
    else:
        with warnings.catch_warnings(action="ignore"):
            guess = pd.tseries.api.guess_datetime_format(stamps[0])
        layouts = ["ISO8601", *([guess] if guess and not stamps[0][:4].isdigit() else []), "mixed"]
    texts = np.array(stamps, dtype=object)
    seconds = np.full(len(texts), np.nan)
    origin = pd.Timestamp("2000-01-01", tz="UTC")

    def parsed(some: np.ndarray, layout: str) -> Floats:
        with warnings.catch_warnings(action="ignore"):
            moments = pd.to_datetime(some, format=layout, errors="coerce", utc=True)
        return np.asarray((moments - origin).total_seconds())

    # Each round finds the layout of the first stamp that is left, and applies it to all that are left.
    while len(left := np.flatnonzero(np.isnan(seconds))) and _DATE.match(stamps[left[0]]):
        layout = next((one for one in layouts if not np.isnan(parsed(texts[left[:1]], one)[0])), None)
        if layout is None:
            break
        seconds[left] = parsed(texts[left], layout)
        layouts.remove(layout)
    return seconds


def _spread_over_coarse_clock(table: Table, time: Floats) -> Floats:
    """Where the clock ticks slower than the logger writes, space each tick's rows evenly."""
    ticks, first, counts = np.unique(time, return_index=True, return_counts=True)
    spacing = np.diff(ticks)
    if np.median(counts) < 2 or (np.median(counts) < 3 and (len(ticks) < 10 or np.median(spacing) > 1)):
        return time  # pairs of rows mark the edges of steps
    table.note("rows that share a time stamp are spaced evenly up to the next one.")
    tick_length = np.minimum(np.append(spacing, np.inf), np.median(spacing))
    place = np.arange(len(time)) - np.repeat(first, counts)
    return time + place * np.repeat(tick_length / counts, counts)


def find_pauses(table: Table, time: Floats, values: Floats, meaning: str) -> NDArray[np.intp]:
    """The rows after which the logger was off, so that nothing moved or flowed until the next row.

    A gap counts only in a table that is otherwise sampled regularly: a hand-written one has long steps.
    """
    intervals = np.diff(time)
    sampled = intervals[intervals > 0]
    usual = np.median(sampled)
    regular = np.count_nonzero(np.abs(sampled - usual) <= usual / 2) >= max(4, len(sampled) / 2)
    gaps = np.flatnonzero(intervals > max(_SHORTEST_GAP, _GAP_IN_SAMPLES * usual))
    if table.hints.gaps == "fill" or not len(gaps) or not (regular or table.hints.gaps):
        return gaps[:0]
    before, after = values[gaps], values[gaps + 1]
    steady = (np.abs(after - before) <= 0.02 * np.abs(before)) & (
        np.abs(before) > 0.05 * np.abs(values).max()
    )
    if steady.any() and table.hints.gaps is None:
        row = int(gaps[steady.argmax()])
        raise table.error(
            row + 1,
            f"{intervals[row] / 60:.0f} min pass with the same value before and after; "
            f"give --gaps rest if that is {meaning}, or --gaps fill if it went on",
        )
    table.note(
        f"{len(gaps)} gap(s) of {intervals[gaps].sum() / 3600:.3g} h in all, "
        f"from line {table.lines[gaps[0]]}, are taken as {meaning}; --gaps fill carries the values across."
    )
    return gaps
