"""What a real-time host sizes by: the worst step, at the cut-offs too, and the cost of short steps.

Every repeat of a run does the same arithmetic, so a step's least time over them is free of the scheduler.
"""

import numpy as np

from benchmarks.harness import CELL, DRIVE_SOC, Row, Run, Settings, cpu_time, drive_cycle_currents, duration
from cellfmu.battery.pack_file import EXAMPLE_PARALLEL, EXAMPLE_SERIES

_SERIES, _PARALLEL = 96, 4


def _worst(work: str, runs: list[Run]) -> Row:
    least = np.min([run.wall_times for run in runs], axis=0)
    return Row(
        work=work,
        ours=f"worst {duration(least.max())}, mean {duration(least.mean())}",
        result=f"{least.max() / least.mean():.1f} times the mean",
    )


def _long_steps(settings: Settings) -> list[Row]:
    one_c, seconds = CELL.nominal_capacity_ah, 40 if settings.quick else 300
    low, high = (0.03, 0.97) if settings.quick else (0.12, 0.7)
    cases = (
        ("US06 current", drive_cycle_currents(CELL)[: 2 * seconds], DRIVE_SOC, False),
        ("2C into the lower cut-off and held there", np.full(seconds, 2 * one_c), low, True),
        ("1C into the upper cut-off and held there", np.full(2 * seconds, -one_c), high, True),
    )
    host, repeats = settings.host(_SERIES, _PARALLEL), settings.repeats(5)
    return [
        _worst(
            f"A 1 s step of {_SERIES}s{_PARALLEL}p, {label}",
            host.repeat(repeats, _PARALLEL * currents, limited=limited, initial_soc=soc),
        )
        for label, currents, soc, limited in cases
    ]


def _short_steps(settings: Settings) -> list[Row]:
    """The current is interpolated, so that it changes at every step of either host."""
    series, parallel = settings.size(EXAMPLE_SERIES, EXAMPLE_PARALLEL)
    host, seconds, runs = settings.host(series, parallel), 1 if settings.quick else 20, {}
    currents = parallel * drive_cycle_currents(CELL)
    for step in (1e-3, 0.1):
        times = 10 + step * (np.arange(round(seconds / step)) + 0.5)  # from the first acceleration on
        sampled = np.interp(times, np.arange(len(currents)), currents)
        runs[step] = host.repeat(settings.repeats(5), sampled, step, initial_soc=DRIVE_SOC)
    short, long = (cpu_time(each) / seconds for each in runs.values())
    cost = Row(
        work=f"A host with 1 ms steps, {series}s{parallel}p, per simulated second",
        ours=duration(short),
        peer=f"0.1 s steps: {duration(long)}",
        result=f"{short / long:.2f} times the cost",
    )
    return [cost, _worst("A 1 ms step of that host", runs[1e-3])]


def run(settings: Settings) -> list[Row]:
    return _long_steps(settings) + _short_steps(settings)
