"""Which of a cell's values a fit can adjust, by their dotted names, and the cell with new ones."""

from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import reduce
from typing import Any

import numpy as np

from cellfmu.cell.description.additions import MECHANISMS
from cellfmu.cell.description.curves import Constant, Curve, Isotherms
from cellfmu.cell.description.parameters import Cell
from cellfmu.cell.description.quantities import named_values, quantity
from cellfmu.cell.discretisation.balance import balanced
from cellfmu.cell.discretisation.equilibrium import open_circuit_voltage
from cellfmu.cell.tuning.reshaping import scaled, scaled_isotherms
from cellfmu.errors import InputError, suggestion
from cellfmu.estimation import Unknown, Values

LITHIUM = "lithium"  # no field of the cell: a factor on the lithium in its particles
MOST_UNKNOWNS = 40

_FIXED = (
    "nominal_capacity_ah *_voltage reference_temperature initial_* "
    "*imum_stoichiometry *.ocp *.entropic_coefficient *.hysteresis.initial_state *.transference_shift"
)
_IN_BALANCE = "lithium *tive.thickness *.maximum_concentration *.surface_area_density"
# Standard deviations of the logarithm. What is weighed or measured is known far better than a rate.
_SPREADS = {
    f"{_IN_BALANCE} electrode_area": 0.1,
    "*.thickness *.porosity *.particle_radius *.transference_number *_concentration *.surface_area": 0.3,
    "*.heat_capacity *.transport_efficiency *.transfer_coefficient *.potential *.emissivity": 0.5,
    "*": 1.5,
}
_ENERGY_SPREAD = 3e4  # J/mol


def _matches(name: str, patterns: str) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns.split())


def adjustable_values(cell: Cell) -> dict[str, Any]:
    values = {name: value for name, value, _ in named_values(cell) if not isinstance(value, bool)}
    return {name: value for name, value in values.items() if not _matches(name, _FIXED)} | {LITHIUM: 1.0}


def _inside(part: Any, key: str) -> Any:
    return part[int(key) - 1] if isinstance(part, tuple) else getattr(part, key)


def unknowns_of(cell: Cell, patterns: Sequence[str]) -> list[Unknown]:
    values, names = adjustable_values(cell), []
    for pattern in patterns:
        names += [name for name in values if fnmatchcase(name, pattern)] or _refuse(cell, pattern)
    names = list(dict.fromkeys(names))
    if len(names) > MOST_UNKNOWNS:
        raise InputError(f"--adjust names {len(names)} values and the limit is {MOST_UNKNOWNS}; name fewer")
    found = [unknown_of(cell, name)[0] for name in names]
    for each in found:
        if each.logarithmic and each.prior <= 0:
            raise InputError(
                f"--adjust {each.name}: it is {each.prior:g}; "
                "give it a positive first guess in the cell's or a pack file"
            )
    return found


def _refuse(cell: Cell, name: str) -> list[str]:
    part = name.partition(".")[0]
    if part in MECHANISMS and getattr(cell, part) is None:
        problem = f"the cell has no {part}; add [{part}] with first guesses in a pack file"
    elif name.endswith("imum_stoichiometry"):
        problem = (
            f"the limits follow from the electrodes' balance; adjust {LITHIUM} or a maximum_concentration"
        )
    elif name in (known for known, _, _ in named_values(cell)):
        problem = "this cannot be fitted; edit it in the cell's file"
    else:
        problem = f"the cell has no such value; {suggestion(name.lower(), adjustable_values(cell))}"
    raise InputError(f"--adjust {name[:80]}: {problem}")


def unknown_of(cell: Cell, name: str) -> tuple[Unknown, bool]:
    """Also whether it is a factor, as it is for a curve, which keeps its shape."""
    spread = next(spread for patterns, spread in _SPREADS.items() if _matches(name, patterns))
    value = adjustable_values(cell)[name]
    if name == LITHIUM or not isinstance(value, int | float | Constant):
        return Unknown(name, 1.0, spread, low=0.01, high=100.0), True
    *path, field = name.split(".")
    allowed = quantity(type(reduce(_inside, path, cell)), field)
    value = float(value.value if isinstance(value, Constant) else value)
    if field.endswith("activation_energy"):
        low = 0.0 if value >= 0 else allowed.low
        return Unknown(name, value, _ENERGY_SPREAD, False, low, allowed.high), False
    return Unknown(name, value, spread, low=allowed.low, high=allowed.high), False


def with_values(cell: Cell, values: Values) -> Cell:
    """Particles that change their radius keep their volume."""
    for name in sorted(values, key=lambda name: name.endswith("radius")):
        cell = _with(cell, name.split("."), values[name])
    return cell


def adjusted(cell: Cell, values: Values) -> Cell:
    """SOC 0 and 1 keep their voltages."""
    new = with_values(cell, {name: value for name, value in values.items() if name != LITHIUM})
    if any(_matches(name, _IN_BALANCE) for name in values):
        empty, full = open_circuit_voltage(cell, np.array([0.0, 1.0]))
        new = balanced(new, (empty, full), values.get(LITHIUM, 1.0))
    return new


def _with(part: Any, path: list[str], number: float) -> Any:
    key, *rest = path
    old = _inside(part, key)
    new = (
        _with(old, rest, number) if rest else number if isinstance(old, int | float) else _curve(old, number)
    )
    if isinstance(part, tuple):
        return (*part[: int(key) - 1], new, *part[int(key) :])
    if key == "particle_radius":
        part = replace(part, surface_area_density=part.surface_area_density * old / number)
    return replace(part, **{key: new})


def _curve(curve: Curve | Isotherms, number: float) -> Curve | Isotherms:
    """A constant becomes `number`; any other curve is multiplied by it."""
    if isinstance(curve, Isotherms):
        return scaled_isotherms(curve, number)
    return Constant(number) if isinstance(curve, Constant) else scaled(curve, number)
