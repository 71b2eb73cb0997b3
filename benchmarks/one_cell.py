"""One cell's 1 s step on a drive cycle, called from C, as most system models use it."""

import ctypes
import time
from functools import partial
from typing import Any

from benchmarks.harness import DRIVE_SOC, Host, Row, Settings, drive_cycle_currents, gain, quickest
from cellfmu.battery.library import load_cell
from cellfmu.native.link import link_library
from cellfmu.native.targets import host_target

TARGET = 3  # times as fast as at c3fba82

_LOOP = """
#include <stddef.h>
typedef int Access(void *, const unsigned *, size_t, double *);
typedef int Step(void *, double, double, int);
#ifdef _WIN32
__declspec(dllexport)
#else
__attribute__((visibility("default")))
#endif
int drive(Access *set, Step *step, Access *get, void *fmu, const unsigned *ports, double *inputs, int count) {
    int failed = 0;
    double outputs[3];
    for (int at = 0; at < count; at++) {
        failed |= set(fmu, ports, 1, inputs + at);
        failed |= step(fmu, at, 1, 1);
        failed |= get(fmu, ports + 1, 3, outputs);
    }
    return failed;
}
"""


def _loop(settings: Settings) -> Any:
    path = settings.folder / f"loop{host_target().library_suffix}"
    path.write_bytes(link_library(host_target(), {"loop.c": _LOOP}, "loop"))
    loop = ctypes.CDLL(str(path)).drive
    loop.argtypes = (*[ctypes.c_void_p] * 6, ctypes.c_int)
    return loop


def _step(loop: Any, host: Host, cell: str, values: dict[str, float]) -> tuple[float, str]:
    currents, references = drive_cycle_currents(load_cell(cell)), host.references()
    with host.instance(initial_soc=DRIVE_SOC, **values) as fmu:
        calls = [
            ctypes.cast(fmu.dll[f"fmi2{name}"], ctypes.c_void_p) for name in ("SetReal", "DoStep", "GetReal")
        ]
        began = time.perf_counter()
        failed = loop(*calls, fmu.component, references.ctypes.data, currents.ctypes.data, len(currents))
        seconds = time.perf_counter() - began
    if failed:
        raise RuntimeError(f"{host.path.name} refused a call")
    return seconds / len(currents), cell


def run(settings: Settings) -> list[Row]:
    loop, rows = _loop(settings), []
    for work, cell, values, target in (
        ("One `lg_m50`, per 1 s step of US06, called from C", "lg_m50", {}, TARGET),
        ("The same with `current_limit_horizon = 0`", "lg_m50", {"current_limit_horizon": 0.0}, 0),
        ("One `chen2020`, likewise, with the current limits", "chen2020", {}, 0),
    ):
        sides = (partial(_step, loop, host, cell, values) for host in settings.hosts_then_and_now(1, 1, cell))
        seconds = [least for least, _ in quickest(settings.repeats(150), *sides)]
        rows.append(gain(work, seconds, settings, target))
    return rows
