"""From the forms in which papers give a cell to those of `Cell`."""

import math

from cellfmu.cell.mixture import Substance, layered
from cellfmu.cell.parameters import FARADAY, Thermal


def bruggeman(volume_share: float) -> float:
    return float(volume_share**1.5)


def normalised_rate(k: float, maximum_concentration: float, salt: float) -> float:
    """The `rate_constant` for i₀ = k sqrt(c_e c_s (c_max − c_s))."""
    return k * maximum_concentration * math.sqrt(salt) / FARADAY


def stack_of(plate_area: float, *layers: tuple[float, Substance]) -> Thermal:
    """One bare sandwich of (thickness, substance) layers, cooled on both faces."""
    stack, thickness = layered(*layers), sum(thickness for thickness, _ in layers)
    return Thermal(
        heat_capacity=stack.density * stack.specific_heat * thickness * plate_area,
        surface_area=2 * plate_area,
        conductivity=stack.conductivity,
        thickness=thickness,
    )
