"""What a user chooses when describing a pack."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from cellfmu.battery.variables import ORDERED_PARAMETERS, PARAMETERS
from cellfmu.cell.models import check_model
from cellfmu.cell.parameters import Cell
from cellfmu.errors import InputError, suggestion

MOST_CELLS = 100_000
_CONNECTION_OHM_AMPERE_HOURS = 2.5e-3  # assumed: 0.5 mΩ for a 5 Ah cell, less for a larger one


@dataclass(frozen=True, kw_only=True)
class PackDesign:
    cell: Cell
    series: int = 1
    parallel: int = 1
    model: str | None = None  # None: the cell's default
    parameters: Mapping[str, float] = field(
        default_factory=dict
    )  # start values that differ from the defaults
    cell_variables: Literal["local", "output", "none"] = "local"  # how the FMU shows per-cell values

    def __post_init__(self) -> None:
        for name, count in (("series", self.series), ("parallel", self.parallel)):
            if isinstance(count, bool) or not hasattr(count, "__index__") or count < 1:
                raise InputError(f"{name} = {count!r} is not allowed; give a whole number, 1 or more")
        if self.cell_count > MOST_CELLS:
            raise InputError(
                f"{self.series}s{self.parallel}p is {self.cell_count:,} cells and the limit is "
                f"{MOST_CELLS:,}; lower series or parallel"
            )
        check_model(self.model_name)
        if self.cell.models and self.model_name.removesuffix("_parabolic") not in self.cell.models:
            raise InputError(
                f"the {self.model_name} model needs an 'Electrolyte' and a 'Separator', which the cell "
                f"{self.cell.name} lacks; use --model {self.cell.models[0]}, or give a full parameter set"
            )
        self.start_values()

    @property
    def model_name(self) -> str:
        return next(iter(self.cell.models), "dfn") if self.model is None else self.model

    @property
    def cell_count(self) -> int:
        return int(self.series) * int(self.parallel)

    def start_values(self) -> dict[str, float]:
        """Every parameter's value: the user's, else the cell's, else the table's."""
        cell = self.cell
        connection = _CONNECTION_OHM_AMPERE_HOURS / cell.nominal_capacity_ah
        chosen = {
            "initial_soc": 0.9 if cell.initial_soc is None else cell.initial_soc,
            "initial_temperature": cell.initial_temperature or cell.ambient_temperature or 298.15,
            "connection_resistance": min(connection, 1.0) if self.cell_count > 1 else 0.0,
            "heat_transfer_coefficient": cell.thermal.heat_transfer_coefficient,
            "emissivity": cell.thermal.emissivity,
            "lower_voltage_limit": cell.minimum_voltage,
            "upper_voltage_limit": cell.maximum_voltage,
            **self.parameters,
        }
        values = {p.name: p.checked(chosen.get(p.name, p.start)) for p in PARAMETERS}
        for name in chosen.keys() - values.keys():
            raise InputError(f"unknown parameter '{name}'; {suggestion(name, values)}")
        for lower, upper in ORDERED_PARAMETERS:
            if values[lower] >= values[upper]:
                raise InputError(f"{lower} = {values[lower]:g} must be less than {upper} = {values[upper]:g}")
        if cell.ambient_temperature is not None:  # the one input whose start a cell may give
            values["ambient_temperature"] = cell.ambient_temperature
        return values
