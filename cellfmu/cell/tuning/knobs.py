"""The unknowns by which a cell is fitted in stages, each with how far it is expected to move."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from cellfmu.cell.description.parameters import Cell
from cellfmu.cell.tuning.adjustable import unknown_of
from cellfmu.estimation import Unknown

Part = Literal["size", "balance", "hysteresis", "kinetics", "transport", "temperature", "heat"]

SIDES = ("negative", "positive")
CAPACITY, LOADING = "capacity", "loading"  # factors: on the charge between the limits, and on both coatings
NEGATIVE_FULL, POSITIVE_LEVEL = "negative.maximum_stoichiometry", "positive.ocp level"

# The states of charge at which each curve is changed. Between them the change is interpolated.
KNOTS: dict[str, Sequence[float]] = {
    "negative.ocp slope": (0, 0.01, 0.025, 0.05, 0.08, 0.12, 0.17, 0.24, 0.35, 0.55, 0.8),
    "positive.ocp slope": (
        0,
        0.04,
        0.1,
        0.18,
        0.26,
        0.34,
        0.42,
        0.5,
        0.58,
        0.65,
        0.72,
        0.79,
        0.86,
        0.92,
        0.97,
        1,
    ),
    "negative.hysteresis.half_gap": (0.02, 0.1, 0.25, 0.6),
    "positive.hysteresis.half_gap": (0.1, 0.5, 0.9),
    "negative.rate_factor": (0, 0.1, 0.3, 1),
    "positive.rate_factor": (0, 0.1, 0.2, 0.4, 0.75, 1),
    "negative.diffusivity": (0, 0.15, 0.4, 0.7, 1),
    "positive.diffusivity": (0, 0.08, 0.18, 0.4, 0.7, 1),
    "positive.entropic_coefficient": (0, 0.2, 0.4, 0.6, 0.8, 1),
}

_HIGHEST_ENERGY = 1e5  # J/mol
_COATINGS = (15e-6, 200e-6)  # m
_HIGHEST_TORTUOSITY = 10.0
_FULLEST_NEGATIVE = 0.96


class Knob(NamedTuple):
    unknown: Unknown
    parts: tuple[Part, ...]
    is_factor: bool = True


def knot_names(curve: str) -> list[str]:
    return [f"{curve} at {100 * soc:g} %" for soc in KNOTS[curve]]


def _factor(name: str, spread: float, *parts: Part, low: float = 0.0, high: float = math.inf) -> Knob:
    return Knob(Unknown(name, 1.0, spread, low=min(low, 0.9), high=max(high, 1.1), is_hemmed=True), parts)


def _knots(curve: str, spread: float, part: Part) -> Iterator[Knob]:
    return (_factor(name, spread, part) for name in knot_names(curve))


def _value(
    cell: Cell, name: str, spread: float, *parts: Part, low: float = 0, high: float = math.inf
) -> Knob:
    """One of the cell's own values, or a factor on its curve. Only rates may go far."""
    unknown, is_factor = unknown_of(cell, name)
    low, high = (
        max(unknown.low, min(low, 0.9 * unknown.prior)),
        min(unknown.high, max(high, 1.1 * unknown.prior)),
    )
    unknown = replace(unknown, spread=spread, logarithmic=True, low=low, high=high, is_hemmed=spread < 1)
    return Knob(unknown, parts, is_factor)


def _energy(cell: Cell, stem: str, spread: float) -> Iterator[Knob]:
    knob = _value(cell, f"{stem}activation_energy", spread, "temperature", high=_HIGHEST_ENERGY)
    if knob.unknown.prior > 0:  # without one, the property follows temperature in some other way
        yield knob


def knobs_of(cell: Cell, coarse: dict[str, tuple[float, float]]) -> Iterator[Knob]:
    """`cell` has every part that is to be tuned.

    `coarse` has the share and size of an electrode's larger particles.
    """
    yield _factor(CAPACITY, 0.2, "size", "balance")
    yield _value(cell, "contact.resistance", 1.0, "size", "kinetics")
    yield from _energy(cell, "contact.", 0.6)
    yield _value(cell, "negative.thickness", 0.08, "balance")
    if not cell.negative.blend:
        full = cell.negative.maximum_stoichiometry
        unknown = Unknown(
            NEGATIVE_FULL, full, 0.012, False, high=max(_FULLEST_NEGATIVE, full), is_hemmed=True
        )
        yield Knob(unknown, ("balance",), is_factor=False)
    for side in SIDES:
        yield from _of_electrode(cell, side)
        if side in coarse:
            share, ratio = coarse[side]
            yield Knob(
                Unknown(f"{side}.coarse share", share, 0.4, high=0.95, is_hemmed=True), ("transport",), False
            )
            yield Knob(
                Unknown(f"{side}.coarse radius ratio", ratio, 0.5, is_hemmed=True), ("transport",), False
            )
    if not cell.is_single_particle:
        yield from _of_electrolyte(cell)
    yield _value(cell, "thermal.heat_capacity", 0.05, "heat")


def _of_electrode(cell: Cell, side: str) -> Iterator[Knob]:
    electrode = getattr(cell, side)
    for material in (side, *(f"{side}.blend.{k + 1}" for k in range(len(electrode.blend)))):
        yield _value(cell, f"{material}.rate_constant", 1.0, "size", "kinetics")
        yield _value(cell, f"{material}.diffusivity", 1.2, "size", "transport")
        yield from _energy(cell, f"{material}.rate_", 0.2)
        yield from _energy(cell, f"{material}.diffusivity_", 0.25)
    if cell.double_layer and getattr(cell.double_layer, f"{side}_capacitance"):
        yield _value(cell, f"double_layer.{side}_capacitance", 0.7, "kinetics")
    if electrode.blend:  # its materials' curves cannot be told apart
        return
    yield from _knots(f"{side}.ocp slope", 0.45, "balance")
    yield from _knots(f"{side}.rate_factor", 0.6, "kinetics")
    yield from _knots(f"{side}.diffusivity", 0.7, "transport")
    if electrode.hysteresis:
        yield _factor(f"{side}.hysteresis.half_gap", 0.8, "hysteresis")
        yield from _knots(f"{side}.hysteresis.half_gap", 0.6 if side == "negative" else 0.3, "hysteresis")
        if electrode.hysteresis.decay_constant:
            yield _value(cell, f"{side}.hysteresis.decay_constant", 0.6, "hysteresis")
    if side == "positive":
        yield Knob(Unknown(POSITIVE_LEVEL, 0.0, 0.04, False, is_hemmed=True), ("balance",), is_factor=False)
        for name in knot_names("positive.entropic_coefficient"):
            yield Knob(Unknown(name, 0.0, 1e-4, False, is_hemmed=True), ("heat",), is_factor=False)


def _of_electrolyte(cell: Cell) -> Iterator[Knob]:
    coatings = (cell.negative.thickness, cell.positive.thickness)
    yield _factor(
        LOADING, 0.18, "transport", low=_COATINGS[0] / min(coatings), high=_COATINGS[1] / max(coatings)
    )
    for side in SIDES:
        porosity = getattr(cell, side).porosity
        name = f"{side}.transport_efficiency"
        yield _value(cell, name, 0.2, "transport", low=porosity / _HIGHEST_TORTUOSITY, high=porosity)
    yield _value(cell, "electrolyte.diffusivity", 0.25, "transport")
    if cell.electrolyte.thermodynamic_factor:
        yield _value(cell, "electrolyte.thermodynamic_factor", 0.2, "transport")
    for stem in ("conductivity_", "diffusivity_"):
        yield from _energy(cell, f"electrolyte.{stem}", 0.12)
