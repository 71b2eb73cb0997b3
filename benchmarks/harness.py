"""What the benchmarks share: a row of the table, the loads, and an FMU stepped as a host steps it."""

import ctypes
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import fmpy
import numpy as np
from fmpy.fmi2 import FMU2Slave

from benchmarks.earlier import Earlier
from cellfmu import Battery
from cellfmu.battery.design import PackDesign
from cellfmu.battery.library import load_cell
from cellfmu.cell.description.curves import Array
from cellfmu.cell.description.parameters import Cell
from cellfmu.fmi.build import build_fmu
from cellfmu.fmi.platforms import host_platform
from vehicle_models import builtin_cycle

CELL = load_cell("chen2020")  # the LG M50 as published, which every peer can run too
WITHOUT_SEI = replace(CELL, sei=None)
NOMINAL: dict[str, Any] = {
    "capacity_spread": 0.0,
    "resistance_spread": 0.0,
    "aging_spread": 0.0,
    "emissivity": 0.0,
}
DRIVE_SOC = 0.7
_PEAK_C_RATE = 2.0
_WATCHED = ("voltage", "temperature_mean", "actual_current")


@dataclass(frozen=True, kw_only=True)
class Row:
    work: str
    ours: str
    peer: str = ""
    result: str = ""
    target: str = ""
    met: bool = True


@dataclass(frozen=True)
class Run:
    cpu_time: float  # s, of all steps
    wall_times: Array  # s, of each step
    voltages: Array
    is_limited: bool  # the current that flowed was not always the one asked for


class Host:
    """One FMU, loaded by FMPy."""

    def __init__(self, path: Path) -> None:
        description = fmpy.read_model_description(str(path), validate=False)
        self.path = path
        self._variables = {variable.name: variable for variable in description.modelVariables}
        self._arguments = {
            "guid": description.guid,
            "modelIdentifier": description.coSimulation.modelIdentifier,
            "unzipDirectory": fmpy.extract(str(path), tempfile.mkdtemp(dir=path.parent)),
        }

    @contextmanager
    def instance(self, **values: float) -> Iterator[FMU2Slave]:
        fmu = FMU2Slave(instanceName="benchmark", **self._arguments)
        fmu.instantiate()
        try:
            fmu.setDebugLogging(True, ["logStatusError"])  # FMPy would print warnings into the table
            fmu.setupExperiment(startTime=0.0)
            for name, value in values.items():
                variable = self._variables[name]
                getattr(fmu, f"set{variable.type}")([variable.valueReference], [value])
            fmu.enterInitializationMode()
            fmu.exitInitializationMode()
            yield fmu
            fmu.terminate()
        finally:
            fmu.freeInstance()

    def results(self, fmu: FMU2Slave) -> bytes:
        """The bits of every real variable."""
        references = [v.valueReference for v in self._variables.values() if v.type == "Real"]
        return np.array(fmu.getReal(references)).tobytes()

    def references(self) -> Any:
        """Of the current, and of the three outputs that are read."""
        return np.array([self._variables[name].valueReference for name in ("current", *_WATCHED)], np.uint32)

    def drive(self, fmu: FMU2Slave, currents: Array, step: float = 1.0, start: float = 0.0) -> Run:
        """A step is three calls: set the current, step, and read voltage, temperature and current.

        They go straight to the library, since FMPy's wrappers cost more than a small pack's step.
        """
        set_real, do_step, get_real = (fmu.dll[f"fmi2{name}"] for name in ("SetReal", "DoStep", "GetReal"))
        set_real.argtypes = get_real.argtypes = (ctypes.c_void_p,) * 2 + (ctypes.c_size_t, ctypes.c_void_p)
        do_step.argtypes = (ctypes.c_void_p, ctypes.c_double, ctypes.c_double, ctypes.c_int)
        references = self.references()
        values = np.empty((len(currents), len(references)))  # a row a step: the input, then the outputs
        values[:, 0] = currents
        inputs, outputs, first = references.ctypes.data, references[1:].ctypes.data, values.ctypes.data
        rows = range(first, first + values.nbytes, values.strides[0])
        component, count, now, failed = fmu.component, len(_WATCHED), time.perf_counter, 0
        began, stamps = time.process_time(), [now()]
        for i, row in enumerate(rows):
            failed |= set_real(component, inputs, 1, row)
            failed |= do_step(component, start + i * step, step, 1)
            failed |= get_real(component, outputs, count, row + 8)
            stamps.append(now())
        cpu_time = time.process_time() - began
        if failed:
            raise RuntimeError(f"{self.path.name} refused a call")
        is_limited = not np.allclose(values[:, -1], currents, rtol=1e-6, atol=1e-6)
        return Run(cpu_time, np.diff(stamps), values[:, 1], is_limited)

    def repeat(
        self, count: int, currents: Array, step: float = 1.0, *, limited: bool = False, **values: float
    ) -> list[Run]:
        """The same run on `count` new instances. `limited` says whether it is meant to meet a limit."""
        runs = []
        for _ in range(count):
            with self.instance(**values) as fmu:
                runs.append(self.drive(fmu, currents, step))
        if runs[0].is_limited != limited:
            raise RuntimeError(f"{self.path.name} met {'no' if limited else 'a'} limit: not the work meant")
        return runs


@dataclass(frozen=True)
class Settings:
    folder: Path  # for FMUs; removed after the run
    quick: bool
    pybamm_compile: bool = False
    liionpack_python: Path | None = None
    earlier: Earlier | None = None
    _hosts: dict[tuple[int, int, str, str], Host] = field(default_factory=dict)

    def repeats(self, count: int) -> int:
        return 1 if self.quick else count

    def size(self, series: int, parallel: int) -> tuple[int, int]:
        """A quick run makes do with one pack for all the large ones."""
        return (96, 4) if self.quick and series * parallel > 96 * 4 else (series, parallel)

    def host(self, series: int, parallel: int, model: str = "dfn", cell: str = CELL.name) -> Host:
        """The FMU of a pack, built once."""
        if (key := (series, parallel, model, cell)) not in self._hosts:
            # Single cells' variables cost a step nothing, but a large pack's are slow for FMPy to parse.
            shown: Literal["local", "none"] = "local" if series * parallel < 5000 else "none"
            design = PackDesign(
                cell=load_cell(cell), series=series, parallel=parallel, model=model, cell_variables=shown
            )
            path = self.folder / f"{len(self._hosts)}.fmu"
            self._hosts[key] = Host(build_fmu(design, path, platforms=[host_platform()]))
        return self._hosts[key]

    def hosts_then_and_now(self, series: int, parallel: int, cell: str) -> list[Host]:
        """Ours, and the earlier commit's if there is one."""
        hosts = [self.host(series, parallel, cell=cell)]
        if self.earlier is None:
            return hosts
        if (key := (series, parallel, self.earlier.name, cell)) not in self._hosts:
            path = self.folder / f"{len(self._hosts)}.fmu"
            self._hosts[key] = Host(self.earlier.build(cell, series, parallel, host_platform(), path))
        return [*hosts, self._hosts[key]]


def cell_step(host: Host, pack: tuple[int, int], currents: Array, repeats: int = 1, **values: Any) -> float:
    """The least CPU seconds of one cell's 1 s step, where `currents` are one cell's."""
    series, parallel = pack
    runs = host.repeat(repeats, parallel * currents, initial_soc=DRIVE_SOC, **values)
    return cpu_time(runs) / (len(currents) * series * parallel)


def drive_cycle_currents(cell: Cell) -> Array:
    """One cell's current, in step with a car's power on the US06, which changes every second."""
    speed = np.asarray(builtin_cycle("us06").speed)
    mean_speed = (speed[1:] + speed[:-1]) / 2
    wheel_power = mean_speed * (1800 * np.diff(speed) + 160 + 0.35 * mean_speed**2)  # kg, N, N s²/m²
    power = np.where(wheel_power > 0, wheel_power, 0.6 * wheel_power) + 500
    return power / power.max() * _PEAK_C_RATE * cell.nominal_capacity_ah


def our_voltages(currents: Array, step: float, **values: Any) -> Array:
    """Of one nominal cell without SEI, which is what the references solve."""
    battery, voltages = Battery(WITHOUT_SEI, **NOMINAL, **values), []
    for current in currents:
        battery.step(step, current=current)
        voltages.append(battery.voltage)
    return np.array(voltages)


def cpu_time(runs: list[Run]) -> float:
    return min(run.cpu_time for run in runs)


def quickest(rounds: int, *sides: Callable[[], tuple[Any, ...]]) -> list[Any]:
    """Each side's result with its least seconds, which are its last item but one.

    Other work on a shared machine slows some runs by half. The sides take turns, so each meets a quiet spell.
    A long run seldom fits in one: it gives the seconds of its parts, whose least are averaged.
    """
    results = zip(*([side() for side in sides] for _ in range(rounds)), strict=True)
    return [
        (*runs[0][:-2], float(np.min([run[-2] for run in runs], axis=0).mean()), runs[0][-1])
        for runs in results
    ]


def error(voltages: Array, reference: Array) -> str:
    """Over the reference's length."""
    return f"{1e3 * np.sqrt(np.mean((voltages[: len(reference)] - reference) ** 2)):.2f} mV"


def race(work: str, ours: tuple[float, str], peer: tuple[str, float, str], target: float = 0) -> Row:
    """Each side is its seconds and its error, after the peer's name."""
    (our_time, our_error), (name, peer_time, peer_error) = ours, peer
    ratio = peer_time / our_time
    return Row(
        work=work,
        ours=f"{duration(our_time)}; {our_error}",
        peer=f"{name}: {duration(peer_time)}; {peer_error}",
        result=f"{float(f'{ratio:.3g}'):,g} times faster",
        target=f"{target:,} times" if target else "",
        met=bool(ratio >= target),
    )


def gain(work: str, seconds: list[float], settings: Settings, target: float = 0) -> Row:
    """`seconds` are ours, and the earlier commit's if there is one."""
    if settings.earlier is None:
        return Row(work=work, ours=duration(seconds[0]))
    ratio = seconds[1] / seconds[0]
    return Row(
        work=work,
        ours=duration(seconds[0]),
        peer=f"{settings.earlier.name}: {duration(seconds[1])}",
        result=f"{ratio:.2f} times as fast",
        target=f"{target} times" if target else "",
        met=bool(ratio >= target),
    )


def duration(seconds: float) -> str:
    units = ((1.0, "s"), (1e-3, "ms"), (1e-6, "µs"))
    scale, unit = next((pair for pair in units if seconds >= 0.9995 * pair[0]), (1e-9, "ns"))
    return f"{seconds / scale:.3g} {unit}"
