"""`cellfmu life` with no flags: ten years of the default duty, from starting Python to its exit."""

import time
from pathlib import Path

from benchmarks.earlier import CHECKOUT, run_in
from benchmarks.harness import Row, Settings, gain

TARGET = 5  # times as fast as at c3fba82


def _seconds(checkout: Path, output: Path, *flags: object) -> float:
    run_in(checkout, "-c", "import cellfmu; cellfmu.Battery()")  # the model is compiled beforehand
    began = time.perf_counter()
    run_in(checkout, "-m", "cellfmu", "life", *flags, "-o", output)
    return time.perf_counter() - began


def run(settings: Settings) -> list[Row]:
    flags = ("--years", 0.01) if settings.quick else ()
    checkouts = [CHECKOUT, *([settings.earlier.checkout] if settings.earlier else [])]
    seconds = [
        _seconds(each, settings.folder / f"life{index}", *flags) for index, each in enumerate(checkouts)
    ]
    return [
        gain("`cellfmu life`: ten years of daily driving on 384 cells, wall time", seconds, settings, TARGET)
    ]
