"""Writing a cell as a BPX 1.x file that loads as the same cell again."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from cellfmu.cell import bpx_keys as keys
from cellfmu.cell.additions import MECHANISMS
from cellfmu.cell.bpx_checks import RELATIVE_CONCENTRATIONS, STOICHIOMETRIES
from cellfmu.cell.builtin import builtin_of
from cellfmu.cell.curves import Array, Constant, Curve, Held, Table
from cellfmu.cell.expression import Expression
from cellfmu.cell.parameters import Cell
from cellfmu.cell.quantities import EXTRAPOLATED
from cellfmu.files import atomic_path

_SCHEMA = "1.1.0"
_DENSITY, _SPECIFIC_HEAT = 2000.0, 1000.0


def write_bpx(cell: Cell, path: Path | str) -> None:
    text = json.dumps(_document(cell), indent=2, allow_nan=False, default=float)
    with atomic_path(Path(path)) as temporary:
        temporary.write_text(text + "\n", encoding="ascii", newline="\n")


def _document(cell: Cell) -> dict[str, Any]:
    own: dict[str, Any] = {"format": keys.OWN_FORMAT, "thermal.emissivity": cell.thermal.emissivity}
    blocks = {"Cell": _general(cell)}
    for name, (section, fields) in keys.SECTIONS.items():
        values, holds = _part(cell, name, fields)
        blocks[section] = values
        own |= holds
    for name in MECHANISMS:
        if (mechanism := getattr(cell, name)) is not None:
            own |= _part(cell, name, {f"{name}.{field}": field for field in vars(mechanism)})[0]
    blocks["User-defined"] = {keys.OWN_PREFIX + key: value for key, value in own.items()}
    return {"Header": _header(cell), "Parameterisation": blocks, "State": _state(cell)}


def _header(cell: Cell) -> dict[str, str]:
    remarks = (
        "Written by cellfmu. Volume, density and specific heat capacity are nominal: only their product, "
        "the heat capacity, is the cell's."
    )
    builtin = builtin_of(cell)
    return {
        "BPX": _SCHEMA,
        "Title": cell.description or cell.name,
        "Description": " ".join((remarks, *cell.notes)),
        **({"References": "; ".join(builtin.references)} if builtin else {}),
        "Model": "DFN",
    }


def _general(cell: Cell) -> dict[str, Any]:
    return {
        **{key: getattr(cell, field) for key, field in keys.CELL.items()},
        keys.PAIRS: 1,
        keys.SURFACE_AREA: cell.thermal.surface_area,
        keys.VOLUME: cell.thermal.heat_capacity / (_DENSITY * _SPECIFIC_HEAT),
        keys.DENSITY: _DENSITY,
        keys.SPECIFIC_HEAT: _SPECIFIC_HEAT,
    }


def _state(cell: Cell) -> dict[str, Any]:
    initial = {
        keys.INITIAL_SOC: cell.initial_soc,
        keys.INITIAL_TEMPERATURE: cell.initial_temperature,
        keys.INITIAL_CONCENTRATION: cell.electrolyte.initial_concentration,
    }
    return {
        "Initial conditions": {key: value for key, value in initial.items() if value is not None},
        "Thermal environment": {keys.HEAT_TRANSFER: cell.thermal.heat_transfer_coefficient},
    }


def _part(cell: Cell, name: str, fields: Mapping[str, str]) -> tuple[dict[str, Any], dict[str, float]]:
    """The values of one part under their keys, and where its curves are held."""
    grid = RELATIVE_CONCENTRATIONS * cell.electrolyte.initial_concentration
    values: dict[str, Any] = {}
    holds: dict[str, float] = {}
    for key, field in fields.items():
        if (value := getattr(getattr(cell, name), field)) is None:
            continue
        x = grid if name == "electrolyte" else STOICHIOMETRIES
        if isinstance(value, Held) and name in keys.SECTIONS:
            low, high = max(value.low, -1e99), min(value.high, 1e99)  # JSON has no infinity
            holds |= {f"{name}.{field}.low": low, f"{name}.{field}.high": high}
            x, value = np.unique(np.clip(x, low, high)), value.curve
        if callable(value):
            value = _curve(value, x, extrapolate=field in EXTRAPOLATED)
        values[key] = int(value) if isinstance(value, bool) else value  # BPX has no true and false
    return values, holds


def _curve(curve: Curve, x: Array, *, extrapolate: bool) -> float | str | dict[str, list[float]]:
    """As it is where BPX can say it, and otherwise as a fine table."""
    if isinstance(curve, Constant):
        return curve.value
    if isinstance(curve, Expression) and curve.is_standard_bpx:
        return curve.text
    if isinstance(curve, Table) and curve.extrapolate == extrapolate:
        return {"x": list(curve.x), "y": list(curve.y)}
    x = _refined(curve, x)
    return {"x": x.tolist(), "y": curve(x).tolist()}


def _refined(curve: Curve, x: Array) -> Array:
    """`x` with intervals halved until straight lines are within 1e-6 of the curve's typical size."""
    tolerance = 1e-6 * np.median(np.abs(curve(x))) or math.inf
    for _ in range(5):
        middle = (x[:-1] + x[1:]) / 2
        x = np.union1d(x, middle[np.abs(curve(middle) - np.interp(middle, x, curve(x))) > tolerance])
    return x
