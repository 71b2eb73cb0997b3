"""The thermal properties of a stack from those of its materials."""

from typing import NamedTuple

from cellfmu.cell.description.parameters import Thermal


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


def stack_of(plate_area: float, *layers: tuple[float, Substance]) -> Thermal:
    """One bare sandwich of (thickness, substance) layers, cooled on both faces."""
    stack, thickness = layered(*layers), sum(thickness for thickness, _ in layers)
    return Thermal(
        heat_capacity=stack.density * stack.specific_heat * thickness * plate_area,
        surface_area=2 * plate_area,
        conductivity=stack.conductivity,
        thickness=thickness,
    )
