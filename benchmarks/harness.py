"""What the benchmarks share: a row of the table, and an FMU stepped as a host steps it."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import fmpy
import numpy as np
from fmpy.fmi2 import FMU2Slave

from cellfmu.cell.curves import Array


@dataclass(frozen=True)
class Settings:
    folder: Path  # for FMUs; removed after the run
    quick: bool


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
    cpu_times: Array  # s, of each step
    voltages: Array


class Host:
    """One FMU through FMPy, at its start values."""

    def __init__(self, path: Path) -> None:
        description = fmpy.read_model_description(str(path), validate=False)
        self._references = {v.name: v.valueReference for v in description.modelVariables}
        self._arguments = {
            "guid": description.guid,
            "modelIdentifier": description.coSimulation.modelIdentifier,
            "unzipDirectory": fmpy.extract(str(path), tempfile.mkdtemp(dir=path.parent)),
        }

    @contextmanager
    def instance(self) -> Iterator[FMU2Slave]:
        fmu = FMU2Slave(instanceName="benchmark", **self._arguments)
        fmu.instantiate()
        try:
            fmu.setupExperiment(startTime=0.0)
            fmu.enterInitializationMode()
            fmu.exitInitializationMode()
            yield fmu
            fmu.terminate()
        finally:
            fmu.freeInstance()

    def drive(self, fmu: FMU2Slave, currents: Array, step: float = 1.0) -> Run:
        """Time each step whole: setting the current, stepping, and reading voltage and temperature."""
        inputs = [self._references["current"]]
        outputs = [self._references[name] for name in ("voltage", "temperature_mean", "actual_current")]
        cpu_times, values = [], []
        for i, current in enumerate(currents.tolist()):
            start = time.process_time()
            fmu.setReal(inputs, [current])
            fmu.doStep(i * step, step)
            values.append(fmu.getReal(outputs))
            cpu_times.append(time.process_time() - start)
        voltages, _, flowed = np.transpose(values)
        if not np.allclose(flowed, currents, rtol=1e-6, atol=1e-6):
            raise RuntimeError("the pack limited the current, so it did not do the benchmark's work")
        return Run(np.array(cpu_times), voltages)


def duration(seconds: float) -> str:
    scale, unit = next(
        pair for pair in ((1.0, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")) if seconds >= pair[0]
    )
    return f"{seconds / scale:.3g} {unit}"
