"""Fetch the next piece of work from main memory while this one is computed.

A processor keeps only so many fetches going, and stalls on more. So they are asked for a few at a time.
"""

from numba_lanes.layout import WIDTH, Lanes, Record, Row
from numba_lanes.primitives import kernel, prefetch

_AT_A_TIME = 26  # cache lines, each of which holds one `Lanes`


class Upcoming(Record):
    """Two blocks of the same length."""

    first: Row[Lanes]
    second: Row[Lanes]
    length: int
    fetched: int  # of both together


@kernel
def fetch_some(upcoming: Upcoming) -> None:
    start, length = upcoming.fetched, upcoming.length
    if start >= 2 * length:
        return
    upcoming.fetched = end = start + _AT_A_TIME
    for line in range(start, min(end, length)):
        prefetch(upcoming.first, line * WIDTH)
    for line in range(max(start, length), min(end, 2 * length)):
        prefetch(upcoming.second, (line - length) * WIDTH)
