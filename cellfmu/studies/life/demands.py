"""What a step asks of one particular pack, in the kernel's terms."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from cellfmu.battery.design import PackDesign
from cellfmu.battery.variables import ControlMode
from cellfmu.documents import located
from cellfmu.errors import InputError
from cellfmu.studies.life.steps import DAY, Amount, Step, step_name
from pack.protection import HIGHEST_RATE, PHYSICAL_FLOOR, PHYSICAL_OVERSHOOT

_SPENT_RATE = 0.02  # C; a charge to a state of charge that has tapered to this is given up
_CLEARANCE = 0.01  # V inside the physical limits, so that a step can be seen to pass them
_HIGHEST_CELL_VOLTAGE = 6.0


@dataclass(frozen=True)
class Route:
    """What a car asks of its pack, in stretches of constant power."""

    durations: tuple[float, ...]
    powers: tuple[float, ...]
    vibration_amplitudes: tuple[float, ...]
    vibration_frequency: float
    distance: float


@dataclass(frozen=True, kw_only=True)
class Demand:
    step: Step
    one_c: float  # A
    inputs: Mapping[str, float] = field(default_factory=dict)
    direction: float = 0.0  # 1 for discharge, −1 for charge, 0 if the pack decides
    longest: float = DAY
    voltage: float | None = None  # of the pack, at which it ends; and likewise:
    current: float | None = None
    soc: float | None = None
    cell_voltage: float | None = None  # None where protection tapers the current instead
    least_current: float | None = None  # to which it may taper
    route: Route | None = None


def demands_on(
    design: PackDesign, steps: Iterable[Step], routes: Mapping[str, Route] | None = None
) -> tuple[Demand, ...]:
    scale, demands = _Scale(design), []
    for number, step in enumerate(steps, start=1):
        with located(step_name(number, step.text)):
            if step.route and step.route not in (routes or {}):
                raise InputError("a drive needs a car; put the steps in a duty file for 'cellfmu life'")
            demands.append(_demand(step, scale, (routes or {}).get(step.route)))
    return tuple(demands)


class _Scale:
    def __init__(self, design: PackDesign) -> None:
        values = design.start_values()
        self.series, self.one_c = design.series, design.parallel * design.cell.nominal_capacity_ah
        self.lowest, self.highest = values["lower_voltage_limit"], values["upper_voltage_limit"]
        self.nominal_voltage = self.series * (self.lowest + self.highest) / 2
        # Between the ranges of a cell and of the pack
        self.divide = min((self.highest + self.series * self.lowest) / 2, _HIGHEST_CELL_VOLTAGE)
        if not values["protection"]:
            self.lowest = PHYSICAL_FLOOR + _CLEARANCE
            self.highest += PHYSICAL_OVERSHOOT - _CLEARANCE

    def value(self, amount: Amount) -> float:
        if amount.unit != "V":
            return amount.value * (self.one_c if amount.unit == "C" else 1.0)
        is_cells = amount.value <= max(self.divide, min(self.highest, self.series * self.lowest))
        cell = amount.value if is_cells else amount.value / self.series
        if not self.lowest - 1e-9 <= cell <= self.highest + 1e-9:
            pack = f" ({self.series * self.lowest:g} to {self.series * self.highest:g} V for the pack)"
            raise InputError(
                f"{amount.value:g} V is outside the cell's {self.lowest:g} to {self.highest:g} V"
                f"{pack * (self.series > 1)}; change it, or set lower_voltage_limit and upper_voltage_limit"
            )
        return cell * self.series


def _demand(step: Step, scale: _Scale, route: Route | None) -> Demand:
    ends = {"A" if end.unit == "C" else end.unit: scale.value(end) for end in step.ends}
    direction = {"discharge": 1.0, "charge": -1.0}.get(step.verb, 0.0)
    inputs, current = _inputs(step, scale, direction)
    tapers = "V" not in ends and bool(ends)
    limit = scale.lowest if direction > 0 else scale.highest
    return Demand(
        step=step,
        one_c=scale.one_c,
        inputs=inputs,
        direction=direction,
        longest=step.duration or max(DAY, 2 * 3600 * scale.one_c / current),
        voltage=ends.get("V"),
        current=ends.get("A"),
        soc=ends.get("%"),
        cell_voltage=limit if direction and not tapers else None,
        least_current=min(_SPENT_RATE * scale.one_c, current / 2) if set(ends) == {"%"} else None,
        route=route,
    )


def _inputs(step: Step, scale: _Scale, direction: float) -> tuple[dict[str, float], float]:
    """The kernel's inputs, and roughly the current's size."""
    if step.level is None:
        return {"control_mode": ControlMode.CURRENT, "current": 0.0}, scale.one_c
    value, most = scale.value(step.level), HIGHEST_RATE * scale.one_c
    if step.verb == "hold":
        return {"control_mode": ControlMode.VOLTAGE, "voltage_demand": value, "current": most}, scale.one_c
    current = value / scale.nominal_voltage if step.level.unit == "W" else value
    if not 1e-5 * scale.one_c <= current <= most:
        raise InputError(f"that is {current / scale.one_c:.3g}C for this pack; give from 1e-05C to 1000C")
    if step.level.unit == "W":
        return {"control_mode": ControlMode.POWER, "power_demand": direction * value}, current
    return {"control_mode": ControlMode.CURRENT, "current": direction * value}, current
