"""Wall time of the command line, from starting Python to its exit, and of loading a very large FMU."""

import os
import statistics
import subprocess
import sys
import time

from benchmarks.earlier import CHECKOUT
from benchmarks.harness import Host, Row, Settings, duration
from cellfmu.battery.design import MOST_CELLS
from cellfmu.fmi.platforms import host_platform

HELP, DRIVE, LARGE_PACK, FIRST_BUILD = 0.5, 10.0, 10.0, 90.0  # targets in s


def _seconds(settings: Settings, *arguments: object, refused: bool = False) -> float:
    """A full run has a cache of its own, which starts empty."""
    cache = {} if settings.quick else {"CELLFMU_CACHE": str(settings.folder / "cache")}
    command = [sys.executable, "-m", "cellfmu", *map(str, arguments)]
    began = time.perf_counter()
    done = subprocess.run(command, cwd=CHECKOUT, env=os.environ | cache, capture_output=True, check=False)
    seconds = time.perf_counter() - began
    if bool(done.returncode) != refused or (refused and b"the limit is" not in done.stderr):
        raise RuntimeError(
            f"{' '.join(command)} gave {done.returncode}: {done.stderr.decode(errors='replace')}"
        )
    return seconds


def _row(work: str, seconds: float, target: float) -> Row:
    return Row(
        work=f"{work}, wall time", ours=duration(seconds), target=f"{target:g} s", met=seconds <= target
    )


def _large_pack(settings: Settings) -> list[Row]:
    (series, parallel), path = settings.size(500, 100), settings.folder / "large.fmu"
    platform = ("--platform", host_platform()) if settings.quick else ()
    built = _seconds(settings, "build", "--series", series, "--parallel", parallel, *platform, "-o", path)
    began = time.perf_counter()
    host = Host(path)
    parsed = time.perf_counter()
    with host.instance():
        ready = time.perf_counter()
    too_many = ("--series", MOST_CELLS + 1, "--parallel", 1)
    refusal = _seconds(settings, "build", *too_many, "-o", settings.folder / "refused.fmu", refused=True)
    return [
        _row(f"`cellfmu build` of {series * parallel:,} cells", built, LARGE_PACK),
        _row("Instantiating and initializing them", ready - parsed, LARGE_PACK),
        Row(work="Before that, FMPy unpacks the FMU and parses its XML", ours=duration(parsed - began)),
        Row(work=f"Refusing {MOST_CELLS + 1:,} cells, wall time", ours=duration(refusal)),
    ]


def run(settings: Settings) -> list[Row]:
    helped = statistics.median(_seconds(settings, "--help") for _ in range(settings.repeats(5)))
    rows = [_row("`cellfmu --help`", helped, HELP)]
    if not settings.quick:
        first = _seconds(settings, "build", "-o", settings.folder / "first.fmu")
        rows.append(_row("The first `cellfmu build`, with an empty cache", first, FIRST_BUILD))
    small = ("--series", 96, "--parallel", 1, "--cycle", "us06", "--model", "spm") if settings.quick else ()
    driven = _seconds(settings, "drive", *small, "-o", settings.folder / "drive")
    return [*rows, _row("`cellfmu drive`, with a warm cache", driven, DRIVE), *_large_pack(settings)]
