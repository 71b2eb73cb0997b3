"""Runs steps on the kernel, in long strides, and finds the instant at which each one ends."""

import math
from bisect import bisect
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from cellfmu.battery.instance import Instance
from cellfmu.battery.kernel.memory import Header, OperatingPoint
from cellfmu.battery.variables import INPUTS, SLOTS, Status
from cellfmu.studies.life.demands import Demand, Route
from cellfmu.studies.life.steps import DAY
from numba_lanes.layout import fields_of

_VOLTAGE, _SOURCE, _RESISTANCE, _MEAN_CURRENT, _POWER, _SOC, _STATUS = (
    SLOTS[name]
    for name in ("voltage", "source_voltage", "source_resistance", "actual_current", "power", "soc", "status")
)
_CURRENT, _SOH, _AMPLITUDE = (SLOTS[name] for name in ("current", "soh", "vibration_amplitude"))
_HOTTEST, _ANODE = (
    fields_of(Header)["point"].offset + fields_of(OperatingPoint)[name].offset
    for name in ("highest_temperature", "lowest_anode_potential")
)
_HELD_BACK = int(Status.HIGH_TEMPERATURE | Status.LOW_TEMPERATURE | Status.PHYSICAL_LIMIT)

# How near to its end a step stops
_VOLTS, _SHARE_OF_CURRENT, _SHARE_OF_CAPACITY = 1e-4, 2e-3, 1e-5
_SHORTEST_STRIDE = 1e-3  # s
_FIRST_STRIDE = 1.0  # s
_LONGEST_STRIDE = 0.35  # of the nominal capacity, on discharge
_OVERSHOOT = 0.1  # V by which a stride that is taken back may pass a cell's limit
_DRIFT = 2e-3  # of its duration; a step that changes less from cycle to cycle repeats itself

End = tuple[str, Callable[[], float]]  # its name, and how far off it is, in tolerances


@dataclass(slots=True)
class StepResult:
    """Discharge is positive."""

    ended_by: str = "time"  # or voltage, current, soc; limit if a cell's came first; timeout
    duration: float = 0.0
    charge: float = 0.0  # C
    discharged: float = 0.0  # C, without what came back
    energy: float = 0.0  # J
    limited: float = 0.0  # s in which the pack gave less than was asked
    temperature_max: float = 0.0
    anode_potential_min: float = math.inf


class Timing(NamedTuple):
    """What one cycle's step tells the next cycle's, which spares it most of the search for its end."""

    duration: float = 0.0
    stops: Sequence[float] = ()  # s into the step; none unless the step repeats itself and has an end to seek

    def after(self, done: StepResult) -> "Timing":
        end = done.duration
        if done.ended_by == "time" or not math.isclose(end, self.duration, rel_tol=_DRIFT):
            return Timing(end)
        return Timing(end, [(1 - _DRIFT) * end, end])


class Cycler:
    """Run steps inside `with cycler.connected()`."""

    def __init__(self, instance: Instance, series: int) -> None:
        self.instance, self._series = instance, series
        self.clock = 0.0  # s since a midnight
        self.longest_stride = math.inf
        self.ambient: Callable[[float], float] | None = None  # of the clock
        self.on_stride: Callable[[float], None] | None = None  # is told the clock
        self._slots: Any = instance.state.data  # several times quicker to index than the array
        self._before = instance.state.copy()

    @contextmanager
    def connected(self) -> Iterator[None]:
        """Spare the work that only a host needs, and give the inputs back afterwards."""
        with self._setting({variable.name: self.instance[variable.name] for variable in INPUTS}):
            with self._setting({"current_limit_horizon": 0.0, "min_step": 0.0}):
                yield
            if self.instance["current_limit_horizon"]:
                with self._setting({"min_step": 0.0}):
                    self.instance.step(1e-6)  # finds the current limits again

    @contextmanager
    def _setting(self, values: dict[str, float]) -> Iterator[None]:
        kept = {name: self.instance[name] for name in values}
        self._set(values)
        try:
            yield
        finally:
            self._set(kept)

    def _set(self, values: Mapping[str, float]) -> None:
        for name, value in values.items():
            self._slots[SLOTS[name]] = float(value)

    @property
    def current(self) -> float:
        """At this instant."""
        return (self._slots[_SOURCE] - self._slots[_VOLTAGE]) / self._slots[_RESISTANCE]

    def run(self, demand: Demand, stops: Sequence[float] = ()) -> StepResult:
        """The search for the end tries `stops` first, in seconds into the step."""
        self._set(demand.inputs)
        result = StepResult(temperature_max=self.instance["temperature_max"])
        if demand.route:
            self._drive(demand.route, result)
        elif demand.cell_voltage is None:
            self._follow(demand, result, stops)
        else:  # protection would bend the voltage just where its crossing is sought
            limit = "lower_voltage_limit" if demand.direction > 0 else "upper_voltage_limit"
            with self._setting({limit: self.instance[limit] - demand.direction * _OVERSHOOT}):
                self._follow(demand, result, stops)
        return result

    def _follow(self, demand: Demand, result: StepResult, stops: Sequence[float]) -> None:
        left, ends = demand.longest, self._ends(demand)
        if demand.step.time_of_day is not None:
            left = DAY - (self.clock - demand.step.time_of_day + 0.5) % DAY + 0.5
        if ends:
            self._approach(ends, left, demand, result, stops)
            return
        strides = max(math.ceil(left / self.longest_stride), 1)
        for _ in range(strides):
            self._advance(left / strides)
            self._count(left / strides, result, _HELD_BACK if demand.step.level else 0)

    def _approach(
        self, ends: list[End], left: float, demand: Demand, result: StepResult, stops: Sequence[float]
    ) -> None:
        """The secant method in time. A stride that passes the end is taken back.

        `margin` is how far off the end is now. `passed_at` seconds from now, it is known to be `passed_by`.
        """
        state, before = self.instance.state, self._before
        stride, margin, passed_at, passed_by = _FIRST_STRIDE, math.nan, math.inf, 0.0
        while left > 1e-9:
            stride = min(stride, left, self.longest_stride)
            before[:] = state
            self._advance(stride)
            found, name = min([(distance(), name) for name, distance in ends])
            if found < -1.0 and (stride > _SHORTEST_STRIDE or result.duration == 0.0):
                state[:] = before
                if stride <= _SHORTEST_STRIDE:  # it was over before it began
                    result.ended_by = name
                    return
                passed_at, passed_by, stops = stride, found, ()
                stride *= _share_to_end(margin, found) if margin > 0 else 0.03
                continue
            self._count(stride, result, _HELD_BACK if demand.step.level else 0)
            if found <= 1.0:
                result.ended_by = name
                return
            left, passed_at = left - stride, passed_at - stride
            passed_at = passed_at if passed_at > _SHORTEST_STRIDE else math.inf
            if (index := bisect(stops, result.duration + _SHORTEST_STRIDE)) < len(stops):
                ahead = stops[index] - result.duration
            else:
                ahead = min(_secant(stride, margin, found, passed_at, passed_by), self._safe_stride(demand))
            stride, margin = max(ahead, _SHORTEST_STRIDE), found
        is_timed = demand.step.duration is not None or demand.step.time_of_day is not None
        result.ended_by = "time" if is_timed else "timeout"

    def _safe_stride(self, demand: Demand) -> float:
        """The voltage falls off a cliff near empty, and steps beyond it are dear."""
        slots = self._slots
        room = min(0.55 * slots[_SOC] * slots[_SOH], _LONGEST_STRIDE) if demand.direction > 0 else 0.5
        return max(room, 0.005) * 3600 * demand.one_c / (abs(slots[_MEAN_CURRENT]) + 1e-9 * demand.one_c)

    def _ends(self, demand: Demand) -> list[End]:
        slots, direction = self._slots, demand.direction
        ends: list[End] = []
        if (voltage := demand.voltage) is not None:
            per_volt = (direction or math.copysign(1.0, slots[_VOLTAGE] - voltage)) / (_VOLTS * self._series)
            ends.append(("voltage", lambda: (slots[_VOLTAGE] - voltage) * per_volt))
        if (soc := demand.soc) is not None:
            per_share = (direction or math.copysign(1.0, slots[_SOC] - soc)) / _SHARE_OF_CAPACITY
            ends.append(("soc", lambda: (slots[_SOC] - soc) * per_share))
        if current := demand.current or demand.least_current:
            name = "current" if demand.current else "limit"
            ends.append((name, lambda: math.log(abs(self.current) / current + 1e-3) / _SHARE_OF_CURRENT))
        if (limit := demand.cell_voltage) is not None:
            slot = SLOTS["cell_voltage_min" if direction > 0 else "cell_voltage_max"]
            name = "limit" if voltage is None else "voltage"
            ends.append((name, lambda: direction * (slots[slot] - limit) / _VOLTS))
        return ends

    def _drive(self, route: Route, result: StepResult) -> None:
        """A current from the Thevenin pair costs half as much as a demand for the power itself."""
        slots = self._slots
        with self._setting({"vibration_frequency": route.vibration_frequency, "vibration_amplitude": 0.0}):
            for stride, power, amplitude in zip(
                route.durations, route.powers, route.vibration_amplitudes, strict=True
            ):
                source = slots[_SOURCE]
                spare = source * source - 4 * slots[_RESISTANCE] * power
                current = (
                    2 * power / (source + math.sqrt(spare))
                    if spare > 0
                    else source / (2 * slots[_RESISTANCE])
                )
                slots[_CURRENT], slots[_AMPLITUDE] = current, amplitude
                self._advance(stride)
                self._count(stride, result, 0)
                if power > 0.0 and not (spare > 0 and slots[_MEAN_CURRENT] > 0.999 * current):
                    result.limited += stride

    def _advance(self, stride: float) -> None:
        if self.ambient:
            self.instance["ambient_temperature"] = self.ambient(self.clock + stride / 2)
        self.instance.step(stride)

    def _count(self, stride: float, result: StepResult, limits: int) -> None:
        slots = self._slots
        self.clock += stride
        result.duration += stride
        result.charge += (charge := slots[_MEAN_CURRENT] * stride)
        result.energy += slots[_POWER] * stride
        if charge > 0.0:
            result.discharged += charge
        result.temperature_max = max(result.temperature_max, slots[_HOTTEST])
        result.anode_potential_min = min(result.anode_potential_min, slots[_ANODE])
        if limits and int(slots[_STATUS]) & limits:
            result.limited += stride
        if self.on_stride:
            self.on_stride(self.clock)


def _secant(stride: float, before: float, margin: float, passed_at: float, passed_by: float) -> float:
    """The time to the end, if the last `stride` took the margin from `before` to `margin`."""
    ahead = stride * margin / (before - margin) if before > margin else math.inf
    if ahead < passed_at:
        return ahead
    return passed_at * _share_to_end(margin, passed_by) if passed_at < math.inf else 30 * stride


def _share_to_end(margin: float, beyond: float) -> float:
    """Of the time from `margin` to `beyond`. Far beyond, protection has cut the voltage off: bisect."""
    most = 0.5 if beyond < -0.9 * _OVERSHOOT / _VOLTS else 0.999
    return min(max(margin / (margin - beyond), 0.001), most)
