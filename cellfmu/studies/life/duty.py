"""A duty: steps that repeat, the drives that they name, and the climate."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from cellfmu.battery.design import PackDesign
from cellfmu.battery.variables import Variable
from cellfmu.cell.discretisation.equilibrium import open_circuit_voltage
from cellfmu.documents import check_format, located, read_toml, shown
from cellfmu.errors import InputError, suggestion
from cellfmu.studies.life.climate import Climate, read_climate
from cellfmu.studies.life.demands import Demand, Route, demands_on
from cellfmu.studies.life.steps import MOST_STEPS, read_steps, step_name
from cellfmu.tables.cycles import read_cycle
from vehicle_models import BUILTIN_CYCLES, PRESETS, DriveCycle, Vehicle, VehicleError, builtin_cycle
from vehicle_models.cycles import schedule
from vehicle_models.dynamics import Stretch, electrical_power
from vehicle_models.vibration import DEFAULT_ROAD_CLASS, road_vibration

FORMAT = 1
DEFAULT_DUTY = Path(__file__).with_name("commute.toml")

_KEYS = ("format", "steps", "climate", "vehicle", "car_battery_kwh")
_CAR_BATTERY = Variable("car_battery_kwh", "parameter", "kWh", "", None, 0.1, 1e4)
_REPEAT = Variable("repeat", "parameter", "1", "", None, 1, MOST_STEPS, int)
_MOST_STRETCHES = 2_000_000


@dataclass(frozen=True, kw_only=True)
class Duty:
    name: str
    steps: tuple[str, ...]
    climate: Climate | None = None
    routes: Mapping[str, Route] = field(default_factory=dict)  # for the whole car
    car_battery_kwh: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def follows_the_clock(self) -> bool:
        return any(step.time_of_day is not None for step in read_steps(self.steps))

    def demands(self, design: PackDesign) -> tuple[Demand, ...]:
        share = _kilowatt_hours(design) / self.car_battery_kwh if self.car_battery_kwh else 1.0
        routes = {
            name: replace(route, powers=tuple(share * power for power in route.powers))
            for name, route in self.routes.items()
        }
        return demands_on(design, read_steps(self.steps), routes)


def read_duty(path: Path) -> Duty:
    document = read_toml(path)
    with located(path):
        return duty_of(document, path.stem, path.parent)


def duty_of(document: Mapping[str, Any], name: str, folder: Path) -> Duty:
    """From the keys of a duty file. Files that it names are relative to `folder`."""
    check_format(document.get("format", FORMAT), FORMAT)
    for key in document.keys() - _KEYS:
        raise InputError(f"unknown key {shown(key)} in a duty; {suggestion(key[:80].lower(), _KEYS)}")
    if isinstance(climate := document.get("climate"), dict):
        for key in climate.keys() & _KEYS:
            raise InputError(f"'{key}' does not belong in [climate]; move it to the top, above every [table]")
    given = document.get("steps", [])
    steps = read_steps(given if isinstance(given, str) else _unrolled(given))
    size = document.get("car_battery_kwh")
    routes: dict[str, Route] = {}
    notes: list[str] = []
    try:
        vehicle = _vehicle(document.get("vehicle", PRESETS[0]), folder)
        for number, step in enumerate(steps, start=1):
            if step.route and step.route not in routes:
                with located(step_name(number, step.text)):
                    cycle, assumed = _cycle(step.route, folder)
                    routes[step.route] = _route(vehicle, cycle)
                notes += assumed
            if sum(len(route.durations) for route in routes.values()) > _MOST_STRETCHES:
                raise InputError(f"the drives have more than {_MOST_STRETCHES:,} steps; shorten them")
    except VehicleError as error:
        raise InputError(str(error)) from None
    return Duty(
        name=name,
        steps=tuple(step.text for step in steps),
        climate=None if climate is None else read_climate(climate),
        routes=routes,
        car_battery_kwh=None if size is None else _CAR_BATTERY.checked(size),
        notes=tuple(notes),
    )


def _unrolled(entries: object) -> list[object]:
    if not isinstance(entries, list | tuple):
        raise InputError(f"steps = {shown(entries)} is not allowed; give a list of texts")
    steps: list[object] = []
    for entry in entries:
        if not isinstance(entry, dict):
            steps.append(entry)
        elif set(entry) == {"repeat", "steps"}:
            inner = _unrolled(entry["steps"])
            steps += inner * min(int(_REPEAT.checked(entry["repeat"])), MOST_STEPS // (len(inner) or 1) + 1)
        else:
            raise InputError('write steps that repeat as { repeat = 5, steps = ["...", "..."] }')
        if len(steps) > MOST_STEPS:
            break  # reading them says so
    return steps


def _file(name: str, folder: Path) -> Path | None:
    """A duty written on Windows must work elsewhere too."""
    path = folder / name.replace("\\", "/")
    return path if path.suffix and "\0" not in name else None


def _vehicle(name: Any, folder: Path) -> Vehicle:
    if not isinstance(name, str) or not (path := _file(name, folder)):
        return Vehicle.preset(name)
    try:
        return Vehicle.from_mapping({"name": path.stem, **read_toml(path)})
    except VehicleError as error:
        raise InputError(f"{path}: {error}") from None


def _cycle(name: str, folder: Path) -> tuple[DriveCycle, tuple[str, ...]]:
    if path := _file(name, folder):
        table = read_cycle(path)
        return DriveCycle(path.name, table.time, table.speed, table.grade), table.notes
    try:
        return builtin_cycle(name), ()
    except VehicleError:
        raise InputError(f"no such cycle or file; {suggestion(name.lower(), BUILTIN_CYCLES)}") from None


def _route(vehicle: Vehicle, cycle: DriveCycle) -> Route:
    """What the car asks for when its pack always gives it."""
    plan, vibration = schedule(cycle, 1.0), road_vibration(vehicle, DEFAULT_ROAD_CLASS)
    durations, grades = np.diff(plan.time).tolist(), ((plan.grade[1:] + plan.grade[:-1]) / 2).tolist()
    speed, distance, powers, amplitudes = float(plan.speed[0]), 0.0, [], []
    for duration, grade, target, parked in zip(
        durations, grades, plan.speed[1:].tolist(), plan.parked[1:], strict=True
    ):
        stretch = Stretch(vehicle, speed, grade, duration)
        speed = stretch.end_speed(target, vehicle.maximum_power)
        drivetrain = electrical_power(vehicle, min(stretch.wheel_power(speed), vehicle.maximum_power))
        powers.append(drivetrain + (0.0 if parked else vehicle.auxiliary_power))
        mean_speed = (stretch.start_speed + speed) / 2
        amplitudes.append(vibration.amplitude(mean_speed))
        distance += mean_speed * duration
    return Route(tuple(durations), tuple(powers), tuple(amplitudes), vibration.frequency, distance)


def _kilowatt_hours(design: PackDesign) -> float:
    """Nominal capacity times the open-circuit voltage in the middle of the window."""
    voltage = open_circuit_voltage(design.cell, np.array([0.5])).item()
    return design.cell_count * design.cell.nominal_capacity_ah * voltage / 1000
