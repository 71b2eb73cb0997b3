"""A strict little importer for tests: variables by name, and the FMU's log kept as a list."""

import shutil
import zipfile
from pathlib import Path
from typing import NamedTuple

import fmpy
import pytest
from fmpy import fmi2

from cellfmu.battery.design import PackDesign
from cellfmu.battery.kernel.memory import Constants
from cellfmu.battery.library import load_cell
from cellfmu.battery.model import assemble
from cellfmu.fmi.build import build_fmu
from cellfmu.fmi.platforms import host_platform
from numba_lanes import view


class LogLine(NamedTuple):
    status: int
    category: str
    text: str


def design_of(series=2, parallel=3, cell_variables="local", **parameters):
    return PackDesign(
        cell=load_cell("lg_m50"),
        series=series,
        parallel=parallel,
        cell_variables=cell_variables,
        parameters=parameters,
    )


def program(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


class UnpackedFmu:
    def __init__(self, design, folder: Path, platforms=None, **options):
        self.design = design
        self.path = build_fmu(
            design, folder / "pack.fmu", platforms=platforms or [host_platform()], **options
        )
        self.folder = folder / "unpacked"
        with zipfile.ZipFile(self.path) as archive:
            archive.extractall(self.folder)
        self.description = fmpy.read_model_description(self.folder)
        self.variables = {variable.name: variable for variable in self.description.modelVariables}

    def binary(self, platform):
        (path,) = (self.folder / "binaries" / platform).iterdir()
        return path

    def instantiate(self, logging=False):
        return FMU2Instance(self, logging)

    def start(self, start_time=0.0, stop_time=None, **values):
        return self.instantiate().start(start_time, stop_time, **values)


class FMU2Instance(fmi2.FMU2Slave):  # FMPy tells the FMI version by the start of the name
    def __init__(self, fmu, logging):
        identifier = fmu.description.coSimulation.modelIdentifier
        super().__init__(
            guid=fmu.description.guid, modelIdentifier=identifier, unzipDirectory=str(fmu.folder)
        )
        self.variables, self.time = fmu.variables, 0.0
        log = self.log = []
        callbacks = fmi2.fmi2CallbackFunctions()
        callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(
            lambda _, name, status, category, text: log.append(
                LogLine(status, (category or b"").decode(), text.decode())
            )
        )
        self.instantiate(callbacks=callbacks, loggingOn=logging)

    def __getitem__(self, name):
        variable = self.variables[name]
        return getattr(self, f"get{variable.type}")([variable.valueReference])[0]

    def set(self, **values):
        for name, value in values.items():
            variable = self.variables[name]
            getattr(self, f"set{variable.type}")([variable.valueReference], [value])

    def start(self, start_time=0.0, stop_time=None, **values):
        self.set(**values)
        self.setupExperiment(startTime=start_time, stopTime=stop_time)
        self.enterInitializationMode()
        self.exitInitializationMode()
        self.time = start_time
        return self

    def step(self, duration, count=1, **inputs):
        self.set(**inputs)
        for _ in range(count):
            self.doStep(self.time, duration)
            self.time += duration
        return self

    def results(self):
        return {name: self[name] for name, v in self.variables.items() if v.causality in ("output", "local")}

    def saved(self):
        state = self.getFMUstate()
        data = self.serializeFMUstate(state)
        self.freeFMUstate(state)
        return data

    def restore(self, data):
        state = self.deSerializeFMUstate(data)
        self.setFMUstate(state)
        self.freeFMUstate(state)
        return self

    def refusal(self, call, *arguments, **values):
        """The one message of a call that must return fmi2Error and change nothing."""
        before, lines = self.saved(), len(self.log)
        with pytest.raises(fmpy.fmi1.FMICallException) as raised:
            call(*arguments, **values)
        assert raised.value.status == fmi2.fmi2Error
        (line,) = self.log[lines:]
        assert line[:2] == (fmi2.fmi2Error, "logStatusError")
        assert self.saved() == before
        return line.text


def pulses(instance, count=20):
    """The results of a short run with a changing current."""
    for index in range(count):
        instance.step(1.0, current=[12.0, -6.0, 0.0, 25.0][index % 4])
    return instance.results()


def useful_threads(design):
    return view(Constants, assemble(design).constants).useful_threads
