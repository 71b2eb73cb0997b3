"""Fetch the next piece of work from main memory while this one is computed.

A processor keeps only so many fetches going, and stalls on more. So they are asked for a few at a time.
"""

from numba_lanes.layout import WIDTH, Lanes, Record, Row
from numba_lanes.primitives import kernel, prefetch

_AT_A_TIME = 18


class Upcoming(Record):
    lines: Row[Lanes]  # each fills a line of the cache
    count: int
    fetched: int


@kernel
def fetch_some(upcoming: Upcoming) -> None:
    end = min(upcoming.fetched + _AT_A_TIME, upcoming.count)
    for line in range(upcoming.fetched, end):
        prefetch(upcoming.lines, line * WIDTH)
    upcoming.fetched = end
