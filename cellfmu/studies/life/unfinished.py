"""The file from which an interrupted run goes on: a saved state, with the study and its progress.

It needs none of the input files. Its members under `run/` also hold the kernel's memory, which only the same
release uses.
"""

import copy
import hashlib
import json
import time
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from cellfmu.battery import state_file
from cellfmu.errors import InputError
from cellfmu.native.kernel import BATTERY_KERNEL
from cellfmu.studies.life.climate import Climate
from cellfmu.studies.life.cycler import Timing
from cellfmu.studies.life.demands import Load, Route
from cellfmu.studies.life.duty import Duty
from cellfmu.studies.life.onsets import UNMET
from cellfmu.studies.life.run import LifeRun, battery_from
from cellfmu.studies.life.study import DriveCheck, Progress, Study

_RUN, _MEMORY = "run/run.json", "run/memory.npy"
_SAVE_EVERY = 10.0  # s


def identity(run: LifeRun) -> str:
    """Of a run that has not begun: the same for the same pack and study."""
    members = state_file.pack_members(run.battery)
    parts = [
        members["design.json"],
        f"{run.battery.soh:.9f}".encode(),
        state_file.json_bytes(_data(run.study)),
    ]
    return hashlib.sha256(b"".join(parts)).hexdigest()


def finish_saving(run: LifeRun, path: Path, name: str, on_progress: Callable[[float], None] | None) -> None:
    """Finish `run`, whose identity is `name`, and keep `path` at most a few seconds behind it."""
    due, first = time.monotonic() + _SAVE_EVERY, run.checkpoint

    def save_when_due(share: float) -> None:
        nonlocal due
        if (now := time.monotonic()) >= due:
            _save(run, path, name)
            due = now + max(_SAVE_EVERY, 20 * (time.monotonic() - now))
        if on_progress:
            on_progress(share)

    try:
        run.finish(save_when_due)
    except KeyboardInterrupt:
        if run.checkpoint is not first:
            _save(run, path, name)
        raise


def _save(run: LifeRun, path: Path, name: str) -> None:
    progress, memory = run.checkpoint
    battery = copy.deepcopy(run.battery)
    battery._instance.state[:] = memory
    data = {
        "identity": name,
        "study": _data(run.study),
        "progress": vars(progress),
        "start": {
            "initial_soc": min(max(battery.soc, 0.0), 1.0),
            "initial_temperature": battery.temperature_mean,
        },
        "kernel": BATTERY_KERNEL.source_key,
    }
    members = {_RUN: state_file.json_bytes(data), _MEMORY: state_file.array_bytes(memory)}
    state_file.write_members(path, state_file.pack_members(battery) | members)


def resume(path: Path) -> tuple[LifeRun, str]:
    """The run and its identity.

    The kernel that wrote the file takes back its memory, and goes on to the same bits. Any other starts from
    the named quantities, with the cells at rest.
    """
    with state_file.opened(path) as members:
        if _RUN not in members:
            raise InputError("this run is finished; to age the pack further, give the file with --state")
        data, design = json.loads(members[_RUN]), state_file.aged_design(members)
        study, progress = _study(data["study"]), _progress(data["progress"])
        battery = battery_from(design, {**study.inputs, **data["start"]})
        memory = state_file.read_array(members[_MEMORY])
        if data["kernel"] == BATTERY_KERNEL.source_key and memory.shape == battery._instance.state.shape:
            battery._instance.state[:] = memory
        return LifeRun(battery, study, progress), data["identity"]


def _data(study: Study) -> dict[str, Any]:
    duty = study.duty
    parts = {
        "climate": duty.climate and asdict(duty.climate),
        "routes": {k: vars(v) for k, v in duty.routes.items()},
        "loads": {k: vars(v) for k, v in duty.loads.items()},
    }
    data = {key: value for key, value in (vars(duty) | parts).items() if key != "files"}
    # Without these, a run keeps the identity that it had in releases that lack them.
    unused = [key for key in ("loads", "vibration", "step_vibrations") if data[key] in (None, {})]
    return vars(study) | {"duty": {key: value for key, value in data.items() if key not in unused}}


def _study(data: dict[str, Any]) -> Study:
    duty = data["duty"]
    duty["climate"] = duty["climate"] and Climate(**duty["climate"])
    duty["routes"] = {name: Route(**route) for name, route in duty["routes"].items()}
    duty["loads"] = {name: Load(**load) for name, load in duty.get("loads", {}).items()}
    data["duty"] = Duty(**duty)
    return Study(**data)


def _progress(data: dict[str, Any]) -> Progress:
    """A file of a release that kept no onsets gives those that it can."""
    saved = Progress(**data)
    return replace(
        saved,
        loop_energies=tuple(saved.loop_energies),
        onsets=tuple(saved.onsets) or (*[UNMET] * bool(saved.limited_cycles), *saved.surprises),
        rows=tuple(saved.rows),
        timings=tuple(Timing(*each) for each in saved.timings),
        drive_checks=tuple(DriveCheck(*each) for each in saved.drive_checks),
    )
