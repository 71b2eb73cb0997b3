"""What a real-time host sizes by: the worst step, at the cut-offs too.

Every repeat of a run does the same arithmetic, so a step's least time over them is free of the scheduler.
"""

import numpy as np

from benchmarks.harness import CELL, DRIVE_SOC, Row, Run, Settings, drive_cycle_currents, duration
from cellfmu.battery.pack_file import EXAMPLE_CELL, EXAMPLE_PARALLEL, EXAMPLE_SERIES

_SERIES, _PARALLEL = 96, 4
_FAST = 1e-3  # s
MOST_UNEVEN = 5  # the worst step over the mean, with `real_time`


def _worst(work: str, runs: list[Run], target: float = 0) -> Row:
    least = np.min([run.wall_times for run in runs], axis=0)
    return Row(
        work=work,
        ours=f"worst {duration(least.max())}, mean {duration(least.mean())}",
        result=f"{least.max() / least.mean():.1f} times the mean",
        target=f"at most {target} times" if target else "",
        met=not target or bool(least.max() <= target * least.mean()),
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
    """Of the example pack. The current is interpolated, so that it changes at every step."""
    series, parallel = settings.size(EXAMPLE_SERIES, EXAMPLE_PARALLEL)
    host, seconds = settings.host(series, parallel, cell=EXAMPLE_CELL), 1 if settings.quick else 20
    currents, repeats = parallel * drive_cycle_currents(CELL), settings.repeats(5)
    times = 10 + _FAST * (np.arange(round(seconds / _FAST)) + 0.5)  # from the first acceleration on
    drive, charge = np.interp(times, np.arange(len(currents)), currents), np.full(len(times), currents.min())
    usual, even = (
        host.repeat(repeats, drive, _FAST, initial_soc=DRIVE_SOC, real_time=each) for each in (0, 1)
    )
    held = host.repeat(repeats, charge, _FAST, limited=True, initial_soc=0.95, real_time=1)
    return [
        _worst(f"A 1 ms step of {series}s{parallel}p of `{EXAMPLE_CELL}`, US06 current", usual),
        _worst("The same with `real_time`", even, MOST_UNEVEN),
        _worst("With `real_time`, held at the upper cut-off", held, MOST_UNEVEN),
    ]


def run(settings: Settings) -> list[Row]:
    return _long_steps(settings) + _short_steps(settings)
