"""What is asked of a charge, and the pack with its protection set to that."""

from dataclasses import dataclass, fields

from cellfmu.battery.design import PackDesign
from cellfmu.battery.variables import NO_ANODE_LIMIT, SLOTS, VARIABLES, Variable
from cellfmu.errors import InputError
from cellfmu.studies.report.wording import ZERO_CELSIUS

DRIVEN_INPUTS = ("current", "power_demand", "voltage_demand", "control_mode")

_MAX_TEMPERATURE_C, _PLATING_MARGIN_MV = 55.0, 10.0  # unless the pack has its own
_HEATER_POWER = 0.1  # W for each Wh; assumed, like the thermostat's
_LEAST_WINDOW = 0.01  # of SOC
_RANGES = {
    "from_soc": ("1", 0, 1),
    "to_soc": ("1", 0, 1),
    "charger_kw": ("kW", 1e-6, 1e6),
    "charger_a": ("A", 1e-4, 1e6),
    "max_temperature_c": ("°C", 0, 80),
    "plating_margin_mv": ("mV", -200, 200),
    "preheat_c": ("°C", -40, 80),
    "heater_kw": ("kW", 1e-6, 1e5),
}


def plating_margin(design: PackDesign, millivolts: float | None) -> float:
    """In volts: the one given, else the pack's own, else the default."""
    if millivolts is not None:
        return millivolts / 1000
    own = design.parameters.get("anode_potential_limit", NO_ANODE_LIMIT)
    return _PLATING_MARGIN_MV / 1000 if own == NO_ANODE_LIMIT else own


def _temperature_limit(design: PackDesign, celsius: float | None) -> float:
    """In kelvin, likewise. A saved pack holds every parameter, so the FMU's default is not its own."""
    if celsius is not None:
        return celsius + ZERO_CELSIUS
    own = design.parameters.get("upper_temperature_limit")
    is_default = design.aged is not None and own == VARIABLES[SLOTS["upper_temperature_limit"]].start
    return _MAX_TEMPERATURE_C + ZERO_CELSIUS if own is None or is_default else own


@dataclass(frozen=True, kw_only=True)
class Request:
    from_soc: float = 0.1
    to_soc: float = 0.8
    charger_kw: float = 350.0
    charger_a: float = 500.0
    max_temperature_c: float | None = None
    plating_margin_mv: float | None = None
    preheat_c: float | None = None
    heater_kw: float | None = None

    def __post_init__(self) -> None:
        for each in fields(self):
            if (value := getattr(self, each.name)) is not None or each.default is not None:
                unit, low, high = _RANGES[each.name]
                allowed = Variable(each.name, "parameter", unit, "", None, low, high)
                object.__setattr__(self, each.name, allowed.checked(value))
        if self.to_soc - self.from_soc < _LEAST_WINDOW - 1e-12:
            raise InputError(
                f"to_soc = {self.to_soc:g} must exceed from_soc = {self.from_soc:g} by {_LEAST_WINDOW}"
            )
        if self.heater_kw is not None and self.preheat_c is None:
            raise InputError("heater_kw is the power that preheats; give preheat_c too, or leave it out")

    def protected(self, design: PackDesign) -> PackDesign:
        """The pack at the start of the charge, with the cells' limits as those of its protection."""
        hottest = _temperature_limit(design, self.max_temperature_c)
        if self.preheat_c is not None and self.preheat_c + ZERO_CELSIUS >= hottest:
            raise InputError(
                f"preheat_c = {self.preheat_c:g} must be below the limit, {hottest - ZERO_CELSIUS:g} °C"
            )
        if self.preheat_c is not None and design.parameters.get("isothermal"):
            raise InputError("isothermal cells cannot be preheated; leave out isothermal or preheat_c")
        return design.with_parameters(
            {
                "initial_soc": self.from_soc,
                "protection": True,
                "upper_temperature_limit": hottest,
                "anode_potential_limit": plating_margin(design, self.plating_margin_mv),
                "current_limit_horizon": 0.0,
            }
        )

    def heater_power(self, design: PackDesign) -> float:
        if self.heater_kw is not None:
            return 1000 * self.heater_kw
        if design.thermostat and design.thermostat.heater_capacity:
            return design.thermostat.heater_capacity
        cell = design.cell
        voltage = (cell.minimum_voltage + cell.maximum_voltage) / 2
        return _HEATER_POWER * design.cell_count * cell.nominal_capacity_ah * voltage
