"""How the cells are placed, joined and cooled. None stands for a default that follows from the pack."""

from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from cellfmu.battery.variables import Variable
from cellfmu.documents import shown
from cellfmu.errors import InputError, suggestion


class Fluid(NamedTuple):
    specific_heat: float  # J/(kg K)
    conductivity: float  # W/(m K)
    viscosity: float  # Pa s


FLUIDS = {  # rounded, near 25 °C
    "glycol": Fluid(3300.0, 0.39, 3.5e-3),  # half water
    "water": Fluid(4180.0, 0.61, 8.9e-4),
    "air": Fluid(1007.0, 0.026, 1.85e-5),
}


def number(unit: str, low: float, high: float, kind: type = float) -> Any:
    return field(default=None, metadata={"range": (unit, low, high, kind)})


def switch() -> Any:
    return field(default=False, metadata={"range": ("1", None, None, bool)})


def choice(*choices: str) -> Any:
    """The first is the default."""
    return field(default=choices[0], metadata={"choices": choices})


@dataclass(frozen=True)
class Checked:
    """Checks the fields that `number`, `switch` and `choice` declare."""

    def __post_init__(self) -> None:
        for each in fields(self):
            value, choices = getattr(self, each.name), each.metadata.get("choices")
            if choices and not (isinstance(value, str) and value in choices):
                raise InputError(
                    f"{each.name} = {shown(value)} is not allowed; {suggestion(str(value)[:80], choices)}"
                )
            if "range" in each.metadata and value is not None:
                unit, low, high, kind = each.metadata["range"]
                variable = Variable(each.name, "parameter", unit, "", None, low, high, kind)
                object.__setattr__(self, each.name, kind(variable.checked(value)))


@dataclass(frozen=True, kw_only=True)
class Layout(Checked):
    modules: int | None = number("1", 1, 100_000, int)
    cell_shape: str = choice("cylindrical", "flat")
    cells_per_row: int | None = number("1", 1, 100_000, int)
    neighbour_conductance: float | None = number("W/K", 0, 1e6)
    terminals: str = choice("same_end", "opposite_ends")
    module_ports: bool = switch()
    core_conduction: bool = switch()
    simulated_series: int | None = number("1", 1, 100_000, int)
    simulated_parallel: int | None = number("1", 1, 100_000, int)


@dataclass(frozen=True, kw_only=True)
class Cooling(Checked):
    channels: str = choice("serpentine", "parallel", "serial")
    coolant: str = choice(*FLUIDS)
    wetted_area: float | None = number("m²", 1e-9, 1e4)
    contact_resistance: float | None = number("K/W", 0, 1e6)
    hydraulic_diameter: float | None = number("m", 1e-4, 0.2)


@dataclass(frozen=True, kw_only=True)
class CellValues(Checked):
    """What sets one cell apart. A factor takes the place of the one that is drawn."""

    capacity_factor: float | None = number("1", 0.01, 10)
    resistance_factor: float | None = number("1", 0.01, 100)
    aging_factor: float | None = number("1", 0, 1e3)
    initial_soc: float | None = number("1", 0, 1)
    weld_resistance: float | None = number("Ohm", 0, 1e6)
    leak_resistance: float | None = number("Ohm", 1e-4, 1e12)
    open: bool = switch()


def from_table(kind: type, table: dict[str, Any]) -> Any:
    known = [each.name for each in fields(kind)]
    for key in table:
        if key not in known:
            raise InputError(f"unknown key '{key[:80]}'; {suggestion(key[:80].lower(), known)}")
    return kind(**table)
