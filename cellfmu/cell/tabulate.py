"""A cell's curves as the kernel's uniform tables."""

from typing import Any

import numpy as np

from cellfmu.cell.curves import Array, Curve
from cellfmu.cell.parameters import Electrode, Electrolyte
from cellfmu.cell.physics.constants import EDGE, EDGE_SLOPE
from numba_lanes import TABLE_INTERVALS

_STOICHIOMETRY = np.linspace(0, 1, TABLE_INTERVALS + 1)
_CONCENTRATION_RANGE = 6.0  # times the initial concentration
_TRUSTED_SWING = 2.0  # V beyond the potentials of the stoichiometry window


def fill(table: Any, values: Array, span: float = 1.0) -> None:
    table.intervals_per_unit = TABLE_INTERVALS / span
    table.values = values


def integral(values: Array) -> Array:
    return np.append(0, np.cumsum(values[1:] + values[:-1])) / (2 * TABLE_INTERVALS)


def _sample(curve: Curve, x: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.array(curve(x), dtype=float)


def _held(values: Array, good: Any) -> Array:
    """Bridge the values that are not `good`, and hold the last good one at the ends."""
    index = np.arange(len(values))
    return np.interp(index, index[good], values[good])


def ocp_values(electrode: Electrode) -> Array:
    """Fitted curves may run wild outside their window; from there they are continued by a straight line."""
    values = _sample(electrode.ocp, _STOICHIOMETRY)
    window = (electrode.minimum_stoichiometry, electrode.maximum_stoichiometry)
    first, last = (int(np.clip(round(limit * TABLE_INTERVALS), 1, TABLE_INTERVALS - 1)) for limit in window)
    for outward, sign in ((values[first + 1 :: -1], 1.0), (values[last - 1 :], -1.0)):
        wild = np.flatnonzero(~(abs(outward - outward[0]) < _TRUSTED_SWING))
        if wild.size:
            at = max(int(wild[0]), 2)
            rise = sign * max(sign * (outward[at - 1] - outward[at - 2]), 0.0)
            outward[at:] = outward[at - 1] + rise * np.arange(1, len(outward) - at + 1)
        # Outside the window the potential never turns back, which would make the cell unstable.
        outward[1:] = sign * np.maximum.accumulate(sign * outward[1:])
        outward[-1] = outward[-2] + sign * EDGE_SLOPE * EDGE
    return values


def entropic_values(electrode: Electrode) -> Array:
    values = _sample(electrode.entropic_coefficient, _STOICHIOMETRY)
    return _held(values, abs(values) < 0.01)


def diffusion_rates(electrode: Electrode) -> Array:
    values = _sample(electrode.diffusivity, np.clip(_STOICHIOMETRY, EDGE, 1 - EDGE))
    return _held(values, np.isfinite(values) & (values > 0)) / electrode.particle_radius**2


def fill_electrolyte_tables(record: Any, electrolyte: Electrolyte) -> None:
    initial = electrolyte.initial_concentration
    span = _CONCENTRATION_RANGE * initial
    concentration = span * _STOICHIOMETRY

    def transport(curve: Curve) -> Array:
        # Fitted conductivities vanish with c, and polynomials may turn negative.
        values = _sample(curve, np.clip(concentration, 0.01 * initial, concentration[-2]))
        typical = _sample(curve, np.array([initial]))[0]
        return np.clip(_held(values, np.isfinite(values)), 1e-3 * typical, 1e3 * typical)

    fill(record.resistivity, 1 / transport(electrolyte.conductivity), span)
    fill(record.diffusion_potential, span * integral(transport(electrolyte.diffusivity)), span)
