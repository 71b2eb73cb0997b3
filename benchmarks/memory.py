"""Resident memory per cell, and whether memory or the cost of a step grows with simulated time."""

import gc
import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import psutil

from benchmarks.harness import CELL, Host, Row, Settings, drive_cycle_currents, duration

TARGET = 5000  # bytes per cell
_MOST_GROWTH, _MOST_SLOWING = 256_000, 1.2  # the noise of Python's own memory in bytes, and of the clock
_Result = TypeVar("_Result")


def _resident() -> int:
    return psutil.Process().memory_info().rss


def _in_fresh_process(function: Callable[..., _Result], *arguments: Any) -> _Result:
    """Which has no freed memory to hand to the FMU unseen."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def _held_while_running(path: Path, parallel: int) -> int:
    host, currents = Host(path), parallel * drive_cycle_currents(CELL)[5:15]
    before = _resident()
    with host.instance() as fmu:
        host.drive(fmu, currents)
        return _resident() - before


def _per_cell(settings: Settings) -> Row:
    """The library and the instance's fixed part are counted in."""
    sizes = {}
    for series, parallel in dict.fromkeys([settings.size(500, 100), settings.size(1, 50_000)]):
        held = _in_fresh_process(
            _held_while_running, settings.host(series, parallel, cell="lg_m50").path, parallel
        )
        sizes[f"{series}s{parallel}p"] = held / (series * parallel)
    return Row(
        work=f"Resident memory per cell of `lg_m50`, in {' / '.join(sizes)}",
        ours=" / ".join(f"{size / 1000:.2f} KB" for size in sizes.values()),
        target=f"at most {TARGET / 1000:g} KB",
        met=max(sizes.values()) <= TARGET,
    )


def _laps(path: Path, parallel: int, count: int) -> tuple[int, list[float], list[int]]:
    """The steps in a lap of the drive cycle; each lap's CPU time, and the memory after it."""
    host, currents = Host(path), parallel * drive_cycle_currents(CELL)
    currents -= currents.mean()
    seconds, held = [], []
    with host.instance(initial_soc=0.5) as fmu:
        for lap in range(count):
            seconds.append(host.drive(fmu, currents, start=lap * len(currents)).cpu_time)
            gc.collect(1)  # the lap's ctypes objects
            held.append(_resident())
    return len(currents), seconds, held


def _over_time(settings: Settings) -> Row:
    (series, parallel), count, few = (16, 2), *((2, 1) if settings.quick else (144, 12))
    steps, seconds, held = _in_fresh_process(_laps, settings.host(series, parallel).path, parallel, count)
    first, last, growth = min(seconds[:few]) / steps, min(seconds[-few:]) / steps, held[-1] - held[few - 1]
    return Row(
        work=f"A step of {series}s{parallel}p after {count * steps:,} steps of 1 s",
        ours=duration(last),
        peer=f"At the start: {duration(first)}",
        result=f"{last / first:.2f} times the cost; {growth / 1000:.0f} KB more memory",
        target="no growth",
        met=last / first <= _MOST_SLOWING and growth <= _MOST_GROWTH,
    )


def run(settings: Settings) -> list[Row]:
    return [_per_cell(settings), _over_time(settings)]
