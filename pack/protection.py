"""The limits that a battery management system, or failing that physics, sets to the current."""

from numba_lanes import clamp, kernel

# Without protection a cell is followed from here to this far above its upper limit. Beyond lie copper
# dissolution and the oxidation of the electrolyte, which no cell model here describes.
PHYSICAL_FLOOR = 0.5  # V
PHYSICAL_OVERSHOOT = 1.0  # V
HIGHEST_RATE = 1000.0  # C

_TAPER = 5.0  # K before a temperature limit
_RATE_AT_TAPER = 10.0  # C


@kernel
def rate_allowed_by_temperature(margin: float) -> float:
    """The C-rate that may flow `margin` kelvin inside a limit. A taper does not chatter."""
    if margin >= _TAPER:
        return HIGHEST_RATE
    return _RATE_AT_TAPER * clamp(margin / _TAPER, 0.0, 1.0)
