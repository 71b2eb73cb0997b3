"""From the forms in which papers give a cell to those of `Cell`."""

import math

from cellfmu.cell.description.parameters import FARADAY


def bruggeman(volume_share: float) -> float:
    return float(volume_share**1.5)


def normalised_rate(k: float, maximum_concentration: float, salt: float) -> float:
    """The `rate_constant` for i₀ = k sqrt(c_e c_s (c_max − c_s))."""
    return k * maximum_concentration * math.sqrt(salt) / FARADAY
