"""A car's parameters, and the presets."""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from typing import Any

from vehicle_models.cycles import MILE_PER_HOUR
from vehicle_models.errors import VehicleError, number_between, unknown

FORMAT_VERSION = 1


def _quantity(unit: str, low: float, high: float, default: Any = MISSING) -> Any:
    return field(default=default, metadata={"limits": (low, high, unit)})


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """A battery-electric car, in SI units. The road load at speed v is a + b v + c v².

    The defaults are assumed, as typical of a passenger car; docs/vehicle.md says how they were chosen.
    """

    name: str = "custom"
    mass: float = _quantity("kg", 20, 1e5)
    road_load_a: float = _quantity("N", 0, 1e4)
    road_load_b: float = _quantity("N/(m/s)", -100, 1e3)  # coast-down fits can give less than 0
    road_load_c: float = _quantity("N/(m/s)²", 0, 100)
    rotating_mass_fraction: float = _quantity("", 0, 1, 0.015)
    drivetrain_efficiency: float = _quantity("", 0.1, 1, 0.89)  # terminals to wheels, and back
    regeneration_fraction: float = _quantity("", 0, 1, 0.95)  # of the braking; friction takes the rest
    maximum_power: float = _quantity("W (not kW)", 1e3, 1e7, 150e3)  # at the wheels
    maximum_regeneration_power: float = _quantity("W", 0, 1e7, 60e3)  # at the wheels
    maximum_acceleration: float = _quantity("m/s²", 0.1, 20, 5.0)
    auxiliary_power: float = _quantity("W", 0, 1e6, 250.0)  # unless parked
    ride_frequency: float = _quantity("Hz", 0.5, 5, 1.3)  # of the body on its springs
    damping_ratio: float = _quantity("", 0.05, 2, 0.3)
    wheel_hop_frequency: float = _quantity("Hz", 5, 30, 11.0)  # of a wheel on its tyre
    unsprung_mass_fraction: float = _quantity("", 0.01, 0.5, 0.1)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise VehicleError(f"name = {self.name!r} is not allowed; give text in quotes")
        for quantity in fields(self):
            if limits := quantity.metadata.get("limits"):
                number = number_between(quantity.name, getattr(self, quantity.name), *limits)
                object.__setattr__(self, quantity.name, number)
        if self.road_load_b < 0 and self.road_load_b**2 > 4 * self.road_load_a * self.road_load_c:
            raise VehicleError(
                f"road_load_b = {self.road_load_b:g} makes the road load negative at some speed; "
                "check that all three coefficients are in SI units"
            )

    @classmethod
    def preset(cls, name: str = "nissan_leaf") -> "Vehicle":
        """One of `PRESETS`."""
        if not isinstance(name, str) or name.lower() not in _PRESETS:
            raise unknown("vehicle", name, PRESETS)
        return _PRESETS[name.lower()]

    @classmethod
    def from_mapping(cls, mapping: Mapping[str, Any]) -> "Vehicle":
        """From a vehicle file's keys: the fields, `format_version`, and `preset` to start from one."""
        values = dict(mapping)
        version = values.pop("format_version", FORMAT_VERSION)
        if isinstance(version, bool) or version != FORMAT_VERSION:
            raise VehicleError(
                f"format_version = {version!r} is not known; write {FORMAT_VERSION}, or upgrade cellfmu"
            )
        known = [quantity.name for quantity in fields(cls)] + ["preset", "format_version"]
        for key in values:
            if key not in known:
                raise unknown("key", key, known)
        if "preset" in values:
            return replace(cls.preset(values.pop("preset")), **values)
        if missing := [q.name for q in fields(cls) if q.default is MISSING and q.name not in values]:
            raise VehicleError(
                f'missing {", ".join(missing)}; add them, or start from preset = "{PRESETS[0]}"'
            )
        return cls(**values)


def _from_epa(name: str, test_weight: float, a: float, b: float, c: float, horsepower: float) -> Vehicle:
    """From the units of EPA's Test Car List: lb, lbf, mph and hp."""
    pound, pound_force = 0.45359237, 4.4482216
    return Vehicle(
        name=name,
        mass=test_weight * pound,
        road_load_a=a * pound_force,
        road_load_b=b * pound_force / MILE_PER_HOUR,
        road_load_c=c * pound_force / MILE_PER_HOUR**2,
        maximum_power=horsepower * 745.7,
    )


# US EPA, 2022 Test Car List: equivalent test weight, target coefficients A, B and C, rated power.
_PRESETS = {
    vehicle.name: vehicle
    for vehicle in (
        _from_epa("nissan_leaf", 3875, 25.89, 0.3449, 0.01945, 147),
        _from_epa("chevrolet_bolt_euv", 4000, 31.12, 0.0175, 0.02251, 200),
        _from_epa("ford_mustang_mach_e", 4750, 31.43, 0.1279, 0.02152, 266),
        _from_epa("mini_cooper_se", 3500, 27.4, 0.431, 0.01495, 181),
        _from_epa("tesla_model_3", 4250, 37.17, 0.047, 0.0144, 257),
        _from_epa("tesla_model_s", 4750, 28.99, 0.4592, 0.0111, 662),
        _from_epa("volvo_xc40_recharge", 5000, 30.9, 0.4793, 0.02025, 402),
    )
}
PRESETS = tuple(_PRESETS)
