"""Writing a cell as a BPX 1.x file that loads as the same cell again."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cellfmu.cell.bpx import keys
from cellfmu.cell.bpx.checks import RELATIVE_CONCENTRATIONS, STOICHIOMETRIES, TEMPERATURES
from cellfmu.cell.bpx.electrode import hysteresis_curves
from cellfmu.cell.bpx.own import (
    isotherm_fields,
    isotherm_key,
    named_materials,
    optional_curves,
    switch_fields,
)
from cellfmu.cell.description.additions import MECHANISMS
from cellfmu.cell.description.curves import Array, Constant, Curve, Held, Table, Weighted
from cellfmu.cell.description.expression import Expression
from cellfmu.cell.description.parameters import Cell, Material
from cellfmu.cell.description.quantities import EXTRAPOLATED
from cellfmu.files import atomic_path

_SCHEMA = "1.1.0"
_DENSITY, _SPECIFIC_HEAT = 2000.0, 1000.0
_STANDARD_THERMAL = ("heat_capacity", "surface_area", "heat_transfer_coefficient")


def write_bpx(cell: Cell, path: Path | str, references: Sequence[str] = ()) -> None:
    text = json.dumps(_document(cell, references), indent=2, allow_nan=False, default=float)
    text = re.sub(r"\[\n[-+.,e\d\s]*\]", lambda numbers: "".join(numbers[0].split()).replace(",", ", "), text)
    with atomic_path(Path(path)) as temporary:
        temporary.write_text(text + "\n", encoding="ascii", newline="\n")


def _document(cell: Cell, references: Sequence[str]) -> dict[str, Any]:
    own: dict[str, Any] = {"format": 1}
    blocks = {"Cell": _general(cell)}
    for side, section in keys.SIDES.items():
        blocks[section] = _electrode(cell, side, own)
    if not cell.is_single_particle:
        concentrations = RELATIVE_CONCENTRATIONS * cell.electrolyte.initial_concentration
        blocks["Separator"] = _values(cell.separator, keys.LAYER)
        blocks["Electrolyte"] = _part(
            "electrolyte", cell.electrolyte, keys.ELECTROLYTE, (concentrations, TEMPERATURES), own
        )
    for name in ("thermal", *MECHANISMS):
        if (part := getattr(cell, name)) is not None:
            fields = [field for field in vars(part) if name != "thermal" or field not in _STANDARD_THERMAL]
            own |= _values(part, {f"{name}.{field}": field for field in fields}) or {name: 1}
    blocks["User-defined"] = {keys.OWN_PREFIX + key: value for key, value in own.items()}
    return {"Header": _header(cell, references), "Parameterisation": blocks, "State": _state(cell)}


def _header(cell: Cell, references: Sequence[str]) -> dict[str, str]:
    remarks = (
        "Written by cellfmu. Volume, density and specific heat capacity are nominal: only their product, "
        "the heat capacity, is the cell's. Other programs ignore cellfmu's values in User-defined."
    )
    return {
        "BPX": _SCHEMA,
        "Title": cell.description or cell.name,
        "Description": " ".join((remarks, *cell.notes)),
        **({"References": "; ".join(references)} if references else {}),
        "Model": "SPM" if cell.is_single_particle else "DFN",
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
    initial = _values(
        cell, {keys.INITIAL_SOC: "initial_soc", keys.INITIAL_TEMPERATURE: "initial_temperature"}
    )
    initial[keys.INITIAL_CONCENTRATION] = cell.electrolyte.initial_concentration
    for side, section in keys.SIDES.items():
        found = [material.hysteresis for material in getattr(cell, side).materials]
        if any(found):
            states = [hysteresis.initial_state if hysteresis else 0.0 for hysteresis in found]
            initial[keys.HYSTERESIS_STATE + section] = _by_phase(states) if states[1:] else states[0]
    environment = _values(cell, {keys.AMBIENT_TEMPERATURE: "ambient_temperature"})
    environment[keys.HEAT_TRANSFER] = cell.thermal.heat_transfer_coefficient
    return {"Initial conditions": initial, "Thermal environment": environment}


def _by_phase(values: list[Any]) -> dict[str, Any]:
    return dict(zip(keys.PHASES, values, strict=False))


def _electrode(cell: Cell, side: str, own: dict[str, Any]) -> dict[str, Any]:
    electrode = getattr(cell, side)
    materials = [
        _part(name, material, keys.MATERIAL, (STOICHIOMETRIES, STOICHIOMETRIES), own) | _hysteresis(material)
        for name, material in named_materials(side, electrode)
    ]
    layer = _values(electrode, keys.THICKNESS if cell.is_single_particle else keys.ELECTRODE)
    return layer | ({keys.BLEND: _by_phase(materials)} if electrode.blend else materials[0])


def _hysteresis(material: Material) -> dict[str, Any]:
    if material.hysteresis is None:
        return {}
    ocp, gap = material.ocp, material.hysteresis.half_gap
    branches: list[Curve] = [Weighted(ocp, gap, (1.0, sign)) for sign in (-1.0, 1.0)]
    if isinstance(gap, Weighted) and hysteresis_curves(gap.first, gap.second) == (ocp, gap):
        branches = [gap.first, gap.second]
    curves = (_curve(branch, STOICHIOMETRIES, extrapolate=True) for branch in branches)
    return {**dict(zip(keys.BRANCHES, curves, strict=True)), keys.DECAY: material.hysteresis.decay_constant}


def _values(part: object, fields: Mapping[str, str]) -> dict[str, Any]:
    """The numbers of a part under their keys. BPX has no true and false."""
    values = {key: getattr(part, field) for key, field in fields.items()}
    return {key: int(v) if isinstance(v, bool) else v for key, v in values.items() if v is not None}


def _part(
    name: str, part: object, fields: Mapping[str, str], grids: tuple[Array, Array], own: dict[str, Any]
) -> dict[str, Any]:
    """What BPX has keys for. The rest goes to `own`. `grids` are x for the curves of each kind."""

    def written(field: str, x: Array) -> Any:
        value = getattr(part, field)
        if isinstance(value, Held):
            low, high = max(value.low, -1e99), min(value.high, 1e99)  # JSON has no infinity
            own.update({f"{name}.{field}.low": low, f"{name}.{field}.high": high})
            x, value = np.unique(np.clip(x, low, high)), value.curve
        return _curve(value, x, extrapolate=field in EXTRAPOLATED) if callable(value) else value

    for field in optional_curves(part):
        if getattr(part, field) is not None:
            own[f"{name}.{field}"] = written(field, grids[1])
    for field in switch_fields(part):
        if getattr(part, field):
            own.update({f"{name}.{field}": 1, "format": keys.OWN_FORMAT})
    for field in isotherm_fields(part):
        if isotherms := getattr(part, field):
            own["format"] = keys.OWN_FORMAT
            for kelvin, curve in zip(isotherms.temperatures, isotherms.curves, strict=True):
                own[isotherm_key(f"{name}.{field}", kelvin)] = _curve(curve, grids[0], extrapolate=False)
    return {key: written(field, grids[0]) for key, field in fields.items()}


def _curve(curve: Curve, x: Array, *, extrapolate: bool) -> float | str | dict[str, list[float]]:
    """As it is where BPX can say it, and otherwise as a fine table."""
    if isinstance(curve, Constant):
        return curve.value
    if isinstance(curve, Expression) and curve.is_standard_bpx:
        return curve.text
    if isinstance(curve, Table) and curve.extrapolate == extrapolate:
        return {"x": list(curve.x), "y": list(curve.y)}
    with np.errstate(all="ignore"):
        x = _refined(curve, x[np.isfinite(curve(x))])
    return {"x": x.tolist(), "y": curve(x).tolist()}


def _refined(curve: Curve, x: Array) -> Array:
    """`x` with intervals halved until straight lines are within 1e-6 of the curve's typical size."""
    tolerance = 1e-6 * np.median(np.abs(curve(x))) or math.inf
    for _ in range(5):
        middle = (x[:-1] + x[1:]) / 2
        x = np.union1d(x, middle[np.abs(curve(middle) - np.interp(middle, x, curve(x))) > tolerance])
    return x
