"""A pack's whole design, cell included, as JSON data and back.

An object is stored by the names of its class and its fields. A field that a later release adds needs a
default; one that it renames must still be read here.
"""

import dataclasses
import typing
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from cellfmu.battery.design import PackDesign
from cellfmu.battery.variables import PARAMETERS
from cellfmu.cell.description import curves, expression
from cellfmu.errors import InputError


def encode_design(design: PackDesign) -> Any:
    """Every parameter is written out, so that a later release's defaults do not change the pack."""
    values = design.start_values()
    parameters = {each.name: each.kind(values[each.name]) for each in PARAMETERS}
    if "initial_temperature" not in design.parameters:  # it is left to follow the ambient
        del parameters["initial_temperature"]
    return _encoded(dataclasses.replace(design, parameters=parameters, model=design.model_name, aged=None))


def decode_design(data: Any) -> PackDesign:
    design = _decoded(data)
    if not isinstance(design, PackDesign):
        raise TypeError("not a design")
    return design


@cache
def _classes() -> dict[str, type]:
    """The curves, and whatever a design's annotations lead to. No other class is ever made from a file."""
    found: dict[str, type] = {}
    waiting = [PackDesign, *vars(curves).values(), expression.Expression]
    while waiting:
        kind = waiting.pop()
        if not (isinstance(kind, type) and dataclasses.is_dataclass(kind)):
            waiting += typing.get_args(kind)
        elif kind.__name__ not in found:
            found[kind.__name__] = kind
            waiting += typing.get_type_hints(kind).values()
    return found


def _encoded(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, tuple | list):
        return [_encoded(each) for each in value]
    if isinstance(value, Mapping):
        return {"entries": [[_encoded(key), _encoded(each)] for key, each in value.items()]}
    name = type(value).__name__
    if not dataclasses.is_dataclass(value) or _classes().get(name) is not type(value):
        raise InputError(f"a cell that holds a Python {name} cannot be saved; give an expression or a table")
    fields = (field.name for field in dataclasses.fields(value) if field.init)
    # What is None by default is left out, so that earlier releases read what does not use later fields.
    used = (
        each
        for each in fields
        if getattr(value, each) is not None or getattr(type(value), each, 0) is not None
    )
    return {"class": name} | {each: _encoded(getattr(value, each)) for each in used}


def _decoded(data: Any) -> Any:
    if isinstance(data, list):
        return tuple(map(_decoded, data))
    if not isinstance(data, dict):
        return data
    if "class" not in data:
        return dict(_decoded(data["entries"]))
    name, fields = data["class"], {key: value for key, value in data.items() if key != "class"}
    known = {field.name for field in dataclasses.fields(_classes()[name])} if name in _classes() else set()
    for unknown in sorted(fields.keys() - known):
        raise InputError(f"it has {name}.{unknown}, which this release does not know; upgrade cellfmu")
    return _classes()[name](**{key: _decoded(value) for key, value in fields.items()})
