"""The thermal properties of a stack from those of its materials."""

from typing import NamedTuple


class Substance(NamedTuple):
    density: float
    specific_heat: float  # J/(kg K)
    conductivity: float  # W/(m K)


def layered(*layers: tuple[float, Substance]) -> Substance:
    """A stack from (thickness, substance) pairs, which conduct one after the other."""
    total = sum(thickness for thickness, _ in layers)
    mass = sum(thickness * each.density for thickness, each in layers)
    heat_capacity = sum(thickness * each.density * each.specific_heat for thickness, each in layers)
    resistance = sum(thickness / each.conductivity for thickness, each in layers)
    return Substance(mass / total, heat_capacity / mass, total / resistance)
