"""Ctrl-C and `kill` as a KeyboardInterrupt that cannot get lost.

Python drops an exception that is raised in a finalizer, and some libraries clear one. So the signal is
remembered too, and long work raises it again when it next reports progress.
"""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_received: list[int] = []


@contextmanager
def remembered() -> Iterator[None]:
    with ExitStack() as restore:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                if signal.getsignal(number) is not signal.SIG_IGN:  # as a background job has it
                    restore.callback(signal.signal, number, signal.signal(number, _interrupt))
            report = sys.unraisablehook
            restore.callback(setattr, sys, "unraisablehook", report)
            sys.unraisablehook = lambda lost: None if lost.exc_type is KeyboardInterrupt else report(lost)
            restore.callback(_received.clear)
        yield


def raise_if_lost() -> None:
    if _received and sys.exception() is None:
        raise KeyboardInterrupt


def _interrupt(number: int, _: Any) -> None:
    _received.append(number)
    raise KeyboardInterrupt
