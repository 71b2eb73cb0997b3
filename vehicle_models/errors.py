"""The errors that a user can mend."""

import numbers
from collections.abc import Collection
from difflib import get_close_matches


class VehicleError(ValueError):
    """A bad vehicle, cycle or FMU. The message is one line that names the cause and the fix."""


def unknown(what: str, name: object, known: Collection[str]) -> VehicleError:
    for nearest in get_close_matches(str(name), known, n=1):
        return VehicleError(f"unknown {what} {name!r}; did you mean '{nearest}'?")
    return VehicleError(f"unknown {what} {name!r}; choose from {', '.join(known)}")


def number_between(name: str, value: object, low: float, high: float, unit: str = "") -> float:
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and low <= value <= high:  # type: ignore[operator]
        return float(value)
    raise VehicleError(
        f"{name} = {value!r} is not allowed; give a number from {low:g} to {high:g} {unit}".strip()
    )
