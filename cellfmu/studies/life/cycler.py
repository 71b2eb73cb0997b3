"""Runs steps on the kernel, in long strides, and finds the instant at which each one ends."""

import itertools
import math
from bisect import bisect
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from cellfmu.battery.instance import Instance
from cellfmu.battery.kernel.memory import Header, OperatingPoint
from cellfmu.battery.variables import INPUTS, SLOTS, ControlMode, Status
from cellfmu.studies.life.compression import Stretch, Window, stretches_of
from cellfmu.studies.life.demands import DEMAND_INPUTS, Demand, Route, Threshold
from cellfmu.studies.life.margins import is_near_limit, is_near_plating, is_near_temperature_limit
from cellfmu.studies.life.steps import DAY
from numba_lanes.layout import fields_of
from vehicle_models.battery import is_met

_VOLTAGE, _SOURCE, _RESISTANCE, _MEAN_CURRENT, _POWER, _SOC, _STATUS = (
    SLOTS[name]
    for name in ("voltage", "source_voltage", "source_resistance", "actual_current", "power", "soc", "status")
)
_CURRENT, _SOH, _AMPLITUDE, _MODE, _POWER_DEMAND = (
    SLOTS[name] for name in ("current", "soh", "vibration_amplitude", "control_mode", "power_demand")
)
_LOOP = tuple(SLOTS[name] for name in ("chiller_power", "coolant_heater_power", "pump_power"))
_PUMP = _LOOP[-1]
_HOTTEST, _ANODE = (
    fields_of(Header)["point"].offset + fields_of(OperatingPoint)[name].offset
    for name in ("highest_temperature", "lowest_anode_potential")
)
_LIMITS = {1.0: "lower_voltage_limit", -1.0: "upper_voltage_limit"}  # by the side that they end
_HELD_BACK = int(Status.HIGH_TEMPERATURE | Status.LOW_TEMPERATURE | Status.PHYSICAL_LIMIT)

# How near to its end a step stops
_VOLTS, _SHARE_OF_CURRENT, _SHARE_OF_CAPACITY = 1e-4, 2e-3, 1e-5
_SHORTEST_STRIDE = 1e-3  # s
_FIRST_STRIDE = 1.0  # s
_LONGEST_STRIDE = 0.35  # of the nominal capacity, on discharge
_OVERSHOOT = 0.1  # V by which a stride that is taken back may pass a cell's limit
_DRIFT = 2e-3  # of its duration; a step that changes less from cycle to cycle repeats itself
_RESISTOR_CHANGE = 5e-4  # of the current through a resistance, in one stride
_REPAYMENT = 60.0  # s over which a compressed drive makes up energy, at least, so that it adds no peak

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
    loop_energies: tuple[float, ...] = (0.0, 0.0, 0.0)  # J for the chiller, the heater and the pump
    status: int = 0  # at the end
    compressed: float = 0.0  # s of a drive
    is_near_limit: bool = False  # of temperature or plating; in a compressed drive, any


class Timing(NamedTuple):
    """What one cycle's step tells the next cycle's, which spares it most of the search for its end."""

    duration: float = 0.0
    stops: Sequence[float] = ()  # s into the step; none unless the step repeats itself and has an end to seek

    def after(self, done: StepResult) -> "Timing":
        end = done.duration
        if done.ended_by == "time" or not math.isclose(end, self.duration, rel_tol=_DRIFT):
            return Timing(end)
        return Timing(end, [(1 - _DRIFT) * end, end])


class _Resistor:
    """The kernel knows no resistance, so its current is set anew for each stride, from the Thevenin pair."""

    def __init__(self, slots: Any, resistance: float) -> None:
        self._slots, self._resistance = slots, resistance
        self._current, self._stride = math.nan, _SHORTEST_STRIDE

    def connect(self, stride: float) -> float:
        """For how much of `stride` the current may be held."""
        slots = self._slots
        total = self._resistance + slots[_RESISTANCE]
        total = total if total * self._resistance > 0 else self._resistance  # a charge beyond any solution
        slots[_CURRENT] = current = slots[_SOURCE] / total
        change = abs(current / self._current - 1)
        allowed = self._stride * (min(_RESISTOR_CHANGE / change, 2.0) if change > 0 else 2.0)
        self._current, self._stride = current, min(stride, max(allowed, _SHORTEST_STRIDE))
        return self._stride


class Cycler:
    """Run steps inside `with cycler.connected()`."""

    def __init__(self, instance: Instance, series: int) -> None:
        self.instance, self._series = instance, series
        self.clock = 0.0  # s since a midnight
        self.longest_stride = math.inf
        self.last_time = math.inf  # of the clock; no step goes on beyond it
        self.ambient: Callable[[float], float] | None = None  # of the clock
        self.on_stride: Callable[[float], None] | None = None  # is told the clock
        self.windows: Mapping[str, Sequence[Window]] = {}  # of the routes that are to be compressed
        self._slots: Any = instance.state.data  # several times quicker to index than the array
        self._before = instance.state.copy()
        self._stride_limit, self._follows_climate = math.inf, True  # in the present step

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
    def _setting(self, values: Mapping[str, float]) -> Iterator[None]:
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
        period = demand.step.period if self.on_stride else None  # it serves only those who watch
        self._stride_limit = min(self.longest_stride, period or math.inf)
        self._follows_climate = demand.step.temperature is None
        result = StepResult(temperature_max=self.instance["temperature_max"])
        # Protection would bend the voltage just where its crossing is sought.
        limits = {
            _LIMITS[side]: self.instance[_LIMITS[side]] - side * _OVERSHOOT for side in demand.cell_limits
        }
        with self._setting({**demand.conditions, **limits}):
            if demand.route:
                result = self._drive(demand, demand.route, result)
            elif demand.columns:
                self._repeat(demand, result)
            else:
                self._follow(demand, self._ends(demand), self._time_for(demand), result, stops)
        is_timed = demand.step.is_timed or not demand.thresholds or self.is_out_of_time
        if result.ended_by == "time" and not is_timed:
            result.ended_by = "timeout"
        result.status = int(self._slots[_STATUS])
        result.is_near_limit |= is_near_temperature_limit(self.instance)
        result.is_near_limit |= is_near_plating(self.instance, result.anode_potential_min)
        return result

    def add_heat(self, joules: float) -> None:
        """Evenly to all cells, in a second of rest that neither ages them nor moves the clock."""
        rest = {"control_mode": ControlMode.CURRENT, "current": 0.0, "aging_factor": 0.0}
        with self._setting({**rest, "external_heat": self.instance["external_heat"] + joules}):
            self.instance.step(1.0)

    @property
    def is_out_of_time(self) -> bool:
        return self.clock > self.last_time - _SHORTEST_STRIDE

    def _time_for(self, demand: Demand) -> float:
        span = demand.longest
        if demand.step.time_of_day is not None:
            span = DAY - (self.clock - demand.step.time_of_day + 0.5) % DAY + 0.5
        return min(span, self.last_time - self.clock)

    def _follow(
        self, demand: Demand, ends: list[End], span: float, result: StepResult, stops: Sequence[float] = ()
    ) -> None:
        if ends:
            self._approach(ends, span, demand, result, stops)
            return
        strides = max(math.ceil(span / self._stride_limit), 1)
        for _ in range(strides):
            self._advance(span / strides)
            self._count(span / strides, result, self._is_held_back(demand))

    def _repeat(self, demand: Demand, result: StepResult) -> None:
        """A load, once or until the step ends."""
        ends, left, rows = self._ends(demand), self._time_for(demand), range(len(demand.durations))
        with self._setting({name: self.instance[name] for name in demand.columns.keys() - DEMAND_INPUTS}):
            for row in itertools.chain.from_iterable(itertools.repeat(rows)) if demand.step.has_end else rows:
                for name, values in demand.columns.items():
                    self.instance[name] = values[row]
                span = min(demand.durations[row], left)
                self._follow(demand, ends, span, result)
                left -= span
                if left <= 1e-9 or result.ended_by != "time":
                    return

    def _is_held_back(self, demand: Demand) -> bool:
        """In the last stride. Only a load counts protection's taper, which other steps expect."""
        slots = self._slots
        if demand.columns and slots[_MODE] == ControlMode.CURRENT:
            return not is_met(slots[_CURRENT], slots[_MEAN_CURRENT])
        if demand.columns and slots[_MODE] == ControlMode.POWER:
            return not is_met(slots[_POWER_DEMAND], slots[_POWER])
        return demand.step.verb != "rest" and bool(int(slots[_STATUS]) & _HELD_BACK)

    def _approach(
        self, ends: list[End], left: float, demand: Demand, result: StepResult, stops: Sequence[float]
    ) -> None:
        """The secant method in time. A stride that passes the end is taken back.

        `margin` is how far off the end is now. `passed_at` seconds from now, it is known to be `passed_by`.
        """
        state, before = self.instance.state, self._before
        stride, margin, passed_at, passed_by = _FIRST_STRIDE, math.nan, math.inf, 0.0
        resistor = demand.resistance and _Resistor(self._slots, demand.resistance)
        while left > 1e-9:
            stride = min(stride, left, self._stride_limit)
            stride = resistor.connect(stride) if resistor else stride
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
            self._count(stride, result, self._is_held_back(demand))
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

    def _safe_stride(self, demand: Demand) -> float:
        """The voltage falls off a cliff near empty, and steps beyond it are dear."""
        slots = self._slots
        room = min(0.55 * slots[_SOC] * slots[_SOH], _LONGEST_STRIDE) if demand.direction > 0 else 0.5
        return max(room, 0.005) * 3600 * demand.one_c / (abs(slots[_MEAN_CURRENT]) + 1e-9 * demand.one_c)

    def _ends(self, demand: Demand) -> list[End]:
        ends = [self._end(threshold, demand) for threshold in demand.thresholds]
        if demand.least_current:
            ends.append(("limit", self._end(Threshold("size", demand.least_current, 1.0), demand)[1]))
        sought = {each.side for each in demand.thresholds if each.quantity == "voltage"}
        for side, limit in demand.cell_limits.items():
            slot = SLOTS["cell_voltage_min" if side > 0 else "cell_voltage_max"]
            ends.append(("voltage" if side in sought else "limit", self._distance(slot, limit, side, _VOLTS)))
        return ends

    def _end(self, threshold: Threshold, demand: Demand) -> End:
        quantity, value, side = threshold
        if quantity == "size":
            return "current", lambda: math.log(abs(self.current) / value + 1e-3) / _SHARE_OF_CURRENT
        if quantity == "current":
            tolerance = _SHARE_OF_CURRENT * max(abs(value), 1e-3 * demand.one_c)
            return "current", lambda: side * (self.current - value) / tolerance
        tolerance = _SHARE_OF_CAPACITY if quantity == "soc" else _VOLTS * self._series
        return quantity, self._distance(SLOTS[quantity], value, side, tolerance)

    def _distance(self, slot: int, value: float, side: float, tolerance: float) -> Callable[[], float]:
        slots = self._slots
        per_unit = (side or math.copysign(1.0, slots[slot] - value)) / tolerance
        return lambda: (slots[slot] - value) * per_unit

    def _drive(self, demand: Demand, route: Route, result: StepResult) -> StepResult:
        """A compressed window that comes near a limit is taken back, and driven second by second."""
        state, on_road, owed = self.instance.state, not demand.step.vibration, 0.0
        with self._setting({"vibration_frequency": route.vibration_frequency, "vibration_amplitude": 0.0}):
            if demand.step.route not in self.windows:
                self._drive_exactly(stretches_of(route), result, on_road)
                return result
            for window in self.windows[demand.step.route]:
                self._before[:], clock, tried = state, self.clock, replace(result)
                if (left := self._drive_compressed(window.compressed, tried, on_road, owed)) is not None:
                    result, owed = tried, left
                    continue
                state[:], self.clock, result.is_near_limit = self._before, clock, True
                self._drive_exactly(window.exact, result, on_road)
        return result

    def _drive_exactly(self, stretches: Sequence[Stretch], result: StepResult, on_road: bool) -> None:
        for stride, power, amplitude in stretches:
            self._count(stride, result, not self._draw(stride, power, amplitude * on_road))

    def _drive_compressed(
        self, stretches: Sequence[Stretch], result: StepResult, on_road: bool, owed: float
    ) -> float | None:
        """Returns the energy that is still `owed`, or None near a limit.

        The voltage sags while a current is held, so a long stretch gives too little. The next make that up.
        """
        for stride, power, amplitude in stretches:
            asked = max(power + owed / max(stride, _REPAYMENT), 0.0) if power >= 0.0 else power
            if not self._draw(stride, asked, amplitude * on_road) or is_near_limit(self.instance):
                return None
            self._count(stride, result, False)
            result.compressed += stride
            owed += (power - self._slots[_POWER]) * stride
        return owed

    def _draw(self, stride: float, power: float, amplitude: float) -> bool:
        """Whether the pack gave it. A current from the Thevenin pair costs half as much as a power."""
        slots = self._slots
        source, resistance = slots[_SOURCE], slots[_RESISTANCE]
        spare = source * source - 4 * resistance * power
        current = 2 * power / (source + math.sqrt(spare)) if spare > 0 else source / (2 * resistance)
        slots[_CURRENT], slots[_AMPLITUDE] = current, amplitude
        self._advance(stride)
        return power <= 0.0 or (spare > 0 and slots[_MEAN_CURRENT] > 0.999 * current)

    def _advance(self, stride: float) -> None:
        if self.ambient and self._follows_climate:
            self.instance["ambient_temperature"] = self.ambient(self.clock + stride / 2)
        self.instance.step(stride)

    def _count(self, stride: float, result: StepResult, is_limited: bool) -> None:
        slots = self._slots
        self.clock += stride
        result.duration += stride
        result.charge += (charge := slots[_MEAN_CURRENT] * stride)
        result.energy += slots[_POWER] * stride
        if charge > 0.0:
            result.discharged += charge
        result.temperature_max = max(result.temperature_max, slots[_HOTTEST])
        result.anode_potential_min = min(result.anode_potential_min, slots[_ANODE])
        if slots[_PUMP]:
            spent = zip(result.loop_energies, _LOOP, strict=True)
            result.loop_energies = tuple(energy + slots[slot] * stride for energy, slot in spent)
        if is_limited:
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
