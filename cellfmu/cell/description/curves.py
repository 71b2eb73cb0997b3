"""A property as a function of one variable, or of that and temperature."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def read_uniform(values: Array, x: Any) -> Any:
    """At `x`, from `values` that are evenly spaced from 0 to 1."""
    return np.interp(x, np.linspace(0, 1, len(values)), values)


class Curve(Protocol):
    def __call__(self, x: Array, /) -> Array: ...


@dataclass(frozen=True)
class Constant:
    value: float

    def __call__(self, x: Array, /) -> Array:
        return np.full_like(x, self.value, dtype=np.float64)


@dataclass(frozen=True)
class Table:
    """Straight lines between points, `x` rising. Beyond the ends it holds its value or goes straight on."""

    x: tuple[float, ...]
    y: tuple[float, ...]
    extrapolate: bool = False

    def __call__(self, x: Array, /) -> Array:
        inside = np.interp(x, self.x, self.y)
        if not self.extrapolate:
            return inside
        first_slope = (self.y[1] - self.y[0]) / (self.x[1] - self.x[0])
        last_slope = (self.y[-1] - self.y[-2]) / (self.x[-1] - self.x[-2])
        below, above = np.minimum(x - self.x[0], 0.0), np.maximum(x - self.x[-1], 0.0)
        return inside + first_slope * below + last_slope * above


@dataclass(frozen=True)
class Held:
    """A curve that is trusted from `low` to `high` only, and keeps its last value beyond."""

    curve: Curve
    low: float
    high: float

    def __call__(self, x: Array, /) -> Array:
        return self.curve(np.clip(x, self.low, self.high))


@dataclass(frozen=True)
class Weighted:
    """The sum of two curves, each times its weight."""

    first: Curve
    second: Curve
    weights: tuple[float, float]

    def __call__(self, x: Array, /) -> Array:
        with np.errstate(all="ignore"):
            return self.weights[0] * self.first(x) + self.weights[1] * self.second(x)


@dataclass(frozen=True)
class Isotherms:
    """A curve at each of some rising temperatures: joined by straight lines, and held beyond the ends."""

    temperatures: tuple[float, ...]
    curves: tuple[Curve, ...]

    def at(self, x: Array, temperature: float) -> Array:
        position = float(np.interp(temperature, self.temperatures, range(len(self.curves))))
        below = min(int(position + 1e-9), len(self.curves) - 1)
        values, share = self.curves[below](x), position - below
        return values + share * (self.curves[below + 1](x) - values) if share > 1e-9 else values
