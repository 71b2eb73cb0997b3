"""The parts of a cell that a pack file, or a BPX file's User-defined block, may add or change."""

import dataclasses
import typing
from collections.abc import Mapping
from typing import Any

from cellfmu.cell.description.parameters import Cell, Thermal
from cellfmu.cell.description.quantities import field_types, read_value
from cellfmu.documents import shown
from cellfmu.errors import InputError, suggestion

# Every optional dataclass in `Cell` is a mechanism, so a new one needs no line here.
MECHANISMS: dict[str, type] = {
    name: typing.get_args(kind)[0]
    for name, kind in field_types(Cell).items()
    if type(None) in typing.get_args(kind) and dataclasses.is_dataclass(typing.get_args(kind)[0])
}
PARTS: dict[str, type] = {"thermal": Thermal, **MECHANISMS}


def with_additions(cell: Cell, tables: Mapping[str, object]) -> Cell:
    """`cell` with a table of values laid over each named part. `False` takes a mechanism away."""
    for name in tables.keys() - PARTS.keys():
        raise InputError(f"unknown table '{name}'; {suggestion(name, PARTS)}")
    parts = {name: _part(name, getattr(cell, name), table) for name, table in tables.items()}
    thermal = tables.get("thermal")
    settled = tuple(map(assumption, thermal)) if isinstance(thermal, dict) else ()
    notes = tuple(note for note in cell.notes if not note.startswith(settled))
    return dataclasses.replace(cell, notes=notes, **parts)


def assumption(field: str) -> str:
    """How the note on an assumed thermal value begins."""
    return f"thermal.{field} is assumed to be"


def _part(name: str, present: Any, table: object) -> Any:
    if name in MECHANISMS and isinstance(table, bool):
        return _part(name, present, {}) if table else None
    if not isinstance(table, dict):
        raise InputError(f"{name} = {shown(table)} is not allowed; give a table, [{name}]")
    kind, known = PARTS[name], field_types(PARTS[name])
    for key in table:
        if key not in known:
            raise InputError(f"unknown key '{key}' in [{name}]; {suggestion(key, known)}")
    values = {key: read_value(kind, key, f"{name}.{key}", value) for key, value in table.items()}
    if present is not None:
        return dataclasses.replace(present, **values)
    if missing := [key for key in required_fields(kind) if key not in values]:
        raise InputError(f"the cell has no {name} values of its own; add {', '.join(missing)} to [{name}]")
    return kind(**values)


def required_fields(kind: type) -> list[str]:
    absent = dataclasses.MISSING
    return [f.name for f in dataclasses.fields(kind) if f.default is absent and f.default_factory is absent]
