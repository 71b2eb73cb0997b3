"""Fetch the next piece of work from main memory while this one is computed.

A processor keeps only so many fetches going, and stalls on more. So they are asked for a part at a time.
"""

from numba_lanes.layout import LINE
from numba_lanes.primitives import kernel, prefetch


@kernel
def fetch_part(upcoming: object, lines: int, part: int, parts: int) -> None:
    for line in range(lines * part // parts, lines * (part + 1) // parts):
        prefetch(upcoming, line * LINE)
