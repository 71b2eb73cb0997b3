"""Conduction through a cell's thickness: a slab with even heating, which loses the heat q at its faces.

    T(x) = mean − Σ (−1)ⁿ aₙ cos(nπx/L),    daₙ/dt = (2R q/(nπ)² − aₙ) (nπ)²/(R C),    R = L/(λ A)

with x from the middle, L half the thickness and A both faces. Modes beyond the first few follow q at once.
"""

import math
from typing import Annotated

from numba_lanes import Lanes, Record, Row, exp, kernel

MODES = 4

_RATES = tuple((n * math.pi) ** 2 for n in range(1, MODES + 1))
_SURFACE_REST = 1 / 3 - sum(2 / rate for rate in _RATES)
_CORE_REST = 1 / 6 - sum(2 / rate * (-1) ** index for index, rate in enumerate(_RATES))


class Profile(Record):
    modes: Annotated[Row[Lanes], MODES]
    outflow: Lanes


class Slab(Record):
    resistance: float  # R; 0 for one temperature per cell
    step_resistance: float  # fall of the surface by the end of the step, per watt
    decay: Annotated[Row[float], MODES]
    gain: Annotated[Row[float], MODES]


@kernel
def prepare_slab(slab: Slab, duration_per_capacity: float) -> None:
    slab.step_resistance = slab.resistance * _SURFACE_REST
    mode = 0
    for rate in _RATES:
        slab.decay[mode] = decay = exp(-rate * duration_per_capacity / slab.resistance)
        slab.gain[mode] = (1.0 - decay) * 2.0 * slab.resistance / rate
        slab.step_resistance += slab.gain[mode]
        mode += 1  # noqa: SIM113


@kernel
def surface_lag(slab: Slab, profile: Profile) -> Lanes:
    """Of the surface below the mean at the end of the step, if no more heat left."""
    lag = slab.decay[0] * profile.modes[0]
    for mode in range(1, MODES):
        lag += slab.decay[mode] * profile.modes[mode]
    return lag


@kernel
def advance_profile(slab: Slab, profile: Profile, outflow: Lanes) -> None:
    profile.outflow = outflow
    for mode in range(MODES):
        profile.modes[mode] = slab.decay[mode] * profile.modes[mode] + slab.gain[mode] * outflow


@kernel
def core_and_surface(slab: Slab, profile: Profile, mean: Lanes) -> tuple[Lanes, Lanes]:
    core = mean + slab.resistance * _CORE_REST * profile.outflow
    surface = mean - slab.resistance * _SURFACE_REST * profile.outflow
    for mode in range(MODES):
        core += (-1.0 if mode % 2 else 1.0) * profile.modes[mode]
        surface -= profile.modes[mode]
    return core, surface
