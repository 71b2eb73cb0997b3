"""A drive in a few long stretches of constant power, which the kernel crosses in long steps.

The drive is cut into equal windows, so that the state of charge and the slow gradients in the particles keep
their course. Each window becomes

    a low power, then its highest power, then all of its braking,

which keep its duration, its energy in each direction, the integral of the power's square (the heat), and its
mean vibration. The peak lasts longer than on the road, and ends at the window's lowest charge, so it comes
nearer to the pack's limits. Of the orders of the three, this one, the road's own, stresses the particles most
nearly as the drive does.
"""

import itertools
from typing import NamedTuple

import numpy as np

from cellfmu.cell.description.curves import Array
from cellfmu.studies.life.demands import Route

Stretch = tuple[float, float, float]  # its duration, power and vibration amplitude

_NEGLIGIBLE = 1e-6  # s of a stretch, or share of a power; what rounding leaves


class Window(NamedTuple):
    exact: tuple[Stretch, ...]
    compressed: tuple[Stretch, ...]


def stretches_of(route: Route) -> tuple[Stretch, ...]:
    return tuple(zip(route.durations, route.powers, route.vibration_amplitudes, strict=True))


def windows_of(route: Route, length: float) -> tuple[Window, ...]:
    """Each lasts about `length` seconds."""
    stretches, ends = stretches_of(route), np.cumsum(route.durations)
    times = np.linspace(0.0, ends[-1], max(round(ends[-1] / length), 1) + 1)
    cuts = sorted({0, *np.searchsorted(ends, times[1:-1], "right").tolist(), len(stretches)})
    parts = (stretches[first:end] for first, end in itertools.pairwise(cuts))
    return tuple(Window(part, _compressed(*np.array(part).T)) for part in parts)


def _compressed(durations: Array, powers: Array, amplitudes: Array) -> tuple[Stretch, ...]:
    whole, taken, given = durations.sum(), np.maximum(powers, 0.0), np.minimum(powers, 0.0)
    returned = durations @ given
    braking_power = durations @ given**2 / returned if returned else 0.0
    braking = returned / braking_power if returned else 0.0
    left = max(whole - braking, _NEGLIGIBLE)
    peak, mean = taken.max(), durations @ taken / left
    variance = max(durations @ taken**2 / left - mean**2, 0.0)
    if peak - mean > _NEGLIGIBLE * peak:
        # The one pair of levels that has this peak, mean and variance
        low = max(mean - variance / (peak - mean), 0.0)
        at_peak = left * (mean - low) / (peak - low)
    else:
        low, at_peak = 0.0, left
    levels = ((left - at_peak, low), (at_peak, peak), (braking, braking_power))
    amplitude = float(durations @ amplitudes / whole)
    return tuple((float(span), float(power), amplitude) for span, power in levels if span > _NEGLIGIBLE)
