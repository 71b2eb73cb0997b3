"""The thermal properties of a stack from those of its materials."""

from collections.abc import Sequence
from typing import NamedTuple


class Substance(NamedTuple):
    density: float
    specific_heat: float  # J/(kg K)
    conductivity: float  # W/(m K)


def _blend(parts: Sequence[tuple[float, Substance]], conductivity: float) -> Substance:
    total = sum(amount for amount, _ in parts)
    mass = sum(amount * each.density for amount, each in parts)
    heat_capacity = sum(amount * each.density * each.specific_heat for amount, each in parts)
    return Substance(mass / total, heat_capacity / mass, conductivity)


def mixed(*parts: tuple[float, Substance]) -> Substance:
    """One layer from (volume share, substance) pairs, which conduct side by side.

    Evans 2021 eq. 9 weights conductivity by mass; heat flow goes by cross-section, so volume is used.
    """
    total = sum(share for share, _ in parts)
    return _blend(parts, sum(share * each.conductivity for share, each in parts) / total)


def layered(*layers: tuple[float, Substance]) -> Substance:
    """A stack from (thickness, substance) pairs, which conduct one after the other."""
    total = sum(thickness for thickness, _ in layers)
    return _blend(layers, total / sum(thickness / each.conductivity for thickness, each in layers))
