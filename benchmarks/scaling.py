"""The cost of a cell in small and large packs, and a large pack on two cores."""

import math
from functools import partial

import psutil

from benchmarks.harness import (
    CELL,
    DRIVE_SOC,
    Row,
    Settings,
    cell_step,
    drive_cycle_currents,
    duration,
    quickest,
)
from cellfmu.cell.description.curves import Array

MOST_SPREAD, TWO_THREADS = 1.5, 1.6
_SMALL, _LONG, _WIDE = ((25, 4), (96, 4)), ((12500, 4),), ((96, 46), (500, 100))
_ONE_GROUP, _CELL = (1, 50_000), "lg_m50"


def _by_size(currents: Array, settings: Settings) -> list[Row]:
    """The packs take turns, so that all meet the same machine."""

    def step(pack: tuple[int, int]) -> tuple[float, tuple[int, int]]:
        repeats = settings.repeats(1 + 2000 // math.prod(pack))
        return cell_step(settings.host(*pack, cell=_CELL), pack, currents, repeats), pack

    packs = dict.fromkeys(settings.size(*pack) for pack in (*_SMALL, *_LONG, *_WIDE, _ONE_GROUP))
    least = {
        pack: seconds
        for seconds, pack in quickest(settings.repeats(7), *(partial(step, each) for each in packs))
    }
    usual = {pack: least[pack] for pack in (settings.size(*each) for each in (*_SMALL, *_LONG, *_WIDE))}
    one_group = settings.size(*_ONE_GROUP)
    return [
        _spread(usual),
        Row(work="The same in {}s{}p".format(*one_group), ours=duration(least[one_group])),
    ]


def _spread(costs: dict[tuple[int, int], float]) -> Row:
    spread = max(costs.values()) / min(costs.values())
    return Row(
        work=f"`{_CELL}`, per cell and 1 s step of US06, in {' / '.join(f'{s}s{p}p' for s, p in costs)}",
        ours=" / ".join(map(duration, costs.values())),
        result=f"within {spread:.2f} times",
        target=f"within {MOST_SPREAD} times",
        met=spread <= MOST_SPREAD,
    )


def _on_two_threads(series: int, parallel: int, currents: Array, settings: Settings) -> Row:
    """One thread and two take turns, so that both meet the same machine."""
    host, results, before = settings.host(series, parallel, cell=_CELL), set(), psutil.Process().num_threads()
    seconds: dict[int, list[float]] = {1: [], 2: []}
    for threads in (1, 2) * settings.repeats(5):
        with host.instance(initial_soc=DRIVE_SOC, threads=threads) as fmu:
            driven = host.drive(fmu, parallel * currents)
            results.add(driven.voltages.tobytes() + host.results(fmu))
        seconds[threads].append(driven.wall_times.mean())
    one, two = map(min, seconds.values())
    left = max(psutil.Process().num_threads() - before, 0)
    bits = "bit-identical" if len(results) == 1 else "results differ"
    return Row(
        work=f"`threads = 2`, {series}s{parallel}p, wall time per 1 s step",
        ours=duration(two),
        peer=f"`threads = 1`: {duration(one)}",
        result=f"{one / two:.2f} times faster; {bits}; {left} threads left",
        target=f"{TWO_THREADS} times",
        met=one / two >= TWO_THREADS and len(results) == 1 and not left,
    )


def run(settings: Settings) -> list[Row]:
    currents = drive_cycle_currents(CELL)[: 12 if settings.quick else 40]
    return [*_by_size(currents, settings), _on_two_threads(*settings.size(*_WIDE[-1]), currents, settings)]
