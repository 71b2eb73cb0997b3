"""A kernel is compiled at one of two widths, each in a process of its own.

The wide build works on all `WIDTH` lanes. The narrow one works on the first `NARROW` lanes of the same
memory. It takes a `Single` for a double, and packs those closer. For so few cells it is the quicker, and it
rounds far less.
"""

import sys

NARROW = 2

is_narrow = False


def choose_narrow() -> None:
    global is_narrow
    assert "numba_lanes.compiler" not in sys.modules, "the compiler has its width already"
    is_narrow = True
