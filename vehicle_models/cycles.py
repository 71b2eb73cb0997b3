"""Drive cycles: speed and road grade against time."""

import math
from dataclasses import dataclass
from importlib import resources

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vehicle_models.errors import VehicleError, unknown

Array = NDArray[np.float64]

MILE_PER_HOUR = 0.44704  # m/s
_TABLE_UNITS = {"wltc_3b": 1 / 3.6, "udds": MILE_PER_HOUR, "hwfet": MILE_PER_HOUR, "us06": MILE_PER_HOUR}
BUILTIN_CYCLES = tuple(_TABLE_UNITS)

MOST_STEPS = 1_000_000
_TOP_SPEED = 120.0  # m/s
_PARKED_AFTER = 300.0  # s
_WALKING_PACE = 1.0  # m/s
_GAP_ACCELERATION = 1.0  # m/s², into and out of a gap in a log
_PARKED_STEP, _MOST_PARKED_STEPS = 60.0, 200  # s, and steps for one stay


@dataclass(frozen=True)
class Schedule:
    """A cycle at the instants where a simulation stops. Entry k of `parked` is the step that ends at k."""

    time: Array
    speed: Array
    grade: Array
    parked: NDArray[np.bool_]


class DriveCycle:
    """Speed (m/s) and grade (rise over run) against time (s), linear between samples of any spacing.

    A standstill of more than 300 s counts as parked. So does a gap of more than 300 s between two samples
    if the car is slower than 1 m/s at either, as when a logger is switched off.
    """

    def __init__(self, name: str, time: ArrayLike, speed: ArrayLike, grade: ArrayLike | None = None) -> None:
        self.name = name
        self.time = self._column("time", time, -1e12, 1e12, "s")
        self.speed = self._column("speed", speed, 0.0, _TOP_SPEED, "m/s")
        flat = np.zeros_like(self.time)
        self.grade = self._column(
            "grade", flat if grade is None else grade, -0.6, 0.6, "(rise over run, not %)"
        )
        if not len(self.time) == len(self.speed) == len(self.grade):
            raise VehicleError(f"cycle {name}: time, speed and grade differ in length; make them equal")
        for k in np.flatnonzero(np.diff(self.time) <= 0)[:1]:
            raise VehicleError(
                f"cycle {name}: time goes from {self.time[k]:.12g} to {self.time[k + 1]:.12g} s "
                f"at sample {k + 2}; it must increase"
            )

    def __repr__(self) -> str:
        return f"<DriveCycle {self.name}: {self.duration:g} s, {self.distance / 1000:.3f} km>"

    @property
    def duration(self) -> float:
        """In seconds."""
        return float(self.time[-1] - self.time[0])

    @property
    def distance(self) -> float:
        """In metres."""
        time, speed = self._with_stops()
        return float(np.trapezoid(speed, time))

    def _column(self, label: str, values: ArrayLike, low: float, high: float, unit: str) -> Array:
        try:
            column = np.array(values, dtype=float)
        except (TypeError, ValueError):
            raise VehicleError(f"cycle {self.name}: {label} holds something other than numbers") from None
        if column.ndim != 1 or len(column) < 2:
            raise VehicleError(f"cycle {self.name}: {label} needs a list of two samples or more")
        for k in np.flatnonzero(~((low <= column) & (column <= high)))[:1]:
            raise VehicleError(
                f"cycle {self.name}: {label} is {column[k]:g} at sample {k + 1}; "
                f"give a number from {low:g} to {high:g} {unit}"
            )
        column.flags.writeable = False
        return column

    def _with_stops(self) -> tuple[Array, Array]:
        """Time and speed, with samples added that bring the car to rest inside each gap."""
        time, speed = self.time, self.speed
        gaps = np.flatnonzero(
            (np.diff(time) > _PARKED_AFTER) & (np.minimum(speed[:-1], speed[1:]) < _WALKING_PACE)
        )
        stopping, leaving = gaps[speed[gaps] > 0], gaps[speed[gaps + 1] > 0] + 1
        ramp = np.maximum(speed / _GAP_ACCELERATION, 1.0)
        at_rest = np.concatenate([time[stopping] + ramp[stopping], time[leaving] - ramp[leaving]])
        time, speed = np.concatenate([time, at_rest]), np.concatenate([speed, np.zeros_like(at_rest)])
        order = np.argsort(time)
        return time[order], speed[order]


def builtin_cycle(name: str = "wltc_3b") -> DriveCycle:
    """One of `BUILTIN_CYCLES`."""
    key = {"wltc": "wltc_3b", "wltp": "wltc_3b"}.get(name.lower(), name.lower())
    if key not in _TABLE_UNITS:
        raise unknown("cycle", name, BUILTIN_CYCLES)
    lines = (
        (resources.files("vehicle_models") / "cycle_tables" / f"{key}.csv").read_text("ascii").splitlines()
    )
    time, speed = np.loadtxt(lines, delimiter=",", skiprows=1, unpack=True)
    return DriveCycle(key, time, speed * _TABLE_UNITS[key])


def schedule(cycle: DriveCycle, step: float) -> Schedule:
    """Keep every sample, and divide the intervals into steps of at most `step`, or long ones if parked."""
    time, speed = cycle._with_stops()
    kept, parked = _merge_stays(time, speed)
    knots = time[kept]
    spans = np.diff(knots)
    pieces = np.where(
        parked,
        np.minimum(np.ceil(spans / _PARKED_STEP), _MOST_PARKED_STEPS),
        np.maximum(np.ceil(spans / step - 1e-6), 1),
    )
    if pieces.sum() > MOST_STEPS:
        raise VehicleError(
            f"cycle {cycle.name} needs {math.ceil(pieces.sum()):,} steps and the limit is {MOST_STEPS:,}; "
            "shorten it, and check that its time is in seconds"
        )
    counts = pieces.astype(int)
    instants = np.interp(np.arange(counts.sum() + 1), np.concatenate([[0], np.cumsum(counts)]), knots)
    return Schedule(
        instants,
        np.interp(instants, time, speed),
        np.interp(instants, cycle.time, cycle.grade),
        np.concatenate([[False], np.repeat(parked, counts)]),
    )


def _merge_stays(time: Array, speed: Array) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which samples remain when each long standstill becomes one interval, and which intervals those are."""
    standing = (speed[:-1] == 0) & (speed[1:] == 0)
    edges = np.flatnonzero(np.diff(standing, prepend=False, append=False))
    kept, stay_begins = np.ones(len(time), bool), np.zeros(len(time), bool)
    for first, last in edges.reshape(-1, 2):
        if time[last] - time[first] > _PARKED_AFTER:
            kept[first + 1 : last] = False
            stay_begins[first] = True
    return kept, stay_begins[kept][:-1]
