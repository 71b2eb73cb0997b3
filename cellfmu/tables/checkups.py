"""Tables of aging check-ups: a row gives a test's conditions, how far it had come, and the cell's health."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cellfmu.errors import InputError
from cellfmu.tables.hints import NO_HINTS, Hints
from cellfmu.tables.numerals import Floats
from cellfmu.tables.quantities import FRACTION_UNITS, TEMPERATURE, TIME, Quantity, Unit
from cellfmu.tables.table import Table, read_table

_YEAR = 365.25 * 86400
_SHARES = ("percent", "fraction")
_SOH = Quantity(
    "soh", "soh stateofhealth capacityretention retention relativecapacity", FRACTION_UNITS, _SHARES
)
_SOC = Quantity("soc", "soc storagesoc", FRACTION_UNITS, _SHARES)
_SOC_MIN = Quantity("soc_min", "socmin minsoc soclow lowersoc", FRACTION_UNITS, _SHARES)
_SOC_MAX = Quantity("soc_max", "socmax maxsoc sochigh uppersoc", FRACTION_UNITS, _SHARES)
_CHARGE_RATE = Quantity("charge_rate", "chargerate chargecrate", {"c": Unit(1.0)}, ("C",))
_DISCHARGE_RATE = Quantity("discharge_rate", "dischargerate dischargecrate", {"c": Unit(1.0)}, ("C",))
_THROUGHPUT = Quantity(
    "throughput",
    "throughput chargethroughput",
    {"ah": Unit(1.0), "mah": Unit(1e-3), "kah": Unit(1e3)},
    ("Ah", "mAh"),
)
_AGE = Quantity(
    "time",
    "time age elapsedtime elapsed testtime",
    {name: unit for name, unit in TIME.units.items() if unit.factor > 0}
    | dict.fromkeys(("week", "weeks"), Unit(7 * 86400.0))
    | dict.fromkeys(("year", "years"), Unit(_YEAR)),
    ("days", "h"),
)


@dataclass(frozen=True)
class Checkups:
    """A value for each row. In storage `soc_min` is `soc_max`, and the rates and the throughput are 0."""

    temperature: Floats  # K
    soc_min: Floats
    soc_max: Floats
    charge_rate: Floats  # C
    discharge_rate: Floats
    throughput: Floats  # Ah
    time: Floats  # s; 0 where it is not known
    soh: Floats
    notes: tuple[str, ...]


def read_checkups(path: Path, hints: Hints = NO_HINTS) -> Checkups:
    optional = [_SOC_MIN, _SOC_MAX, _SOC, _CHARGE_RATE, _DISCHARGE_RATE, _THROUGHPUT, _AGE]
    table = read_table(path, [[_SOH], [TEMPERATURE], [_SOC_MIN, _SOC]], optional, hints)
    everywhere = np.ones(len(table.lines), dtype=bool)
    temperature = _needed(table, TEMPERATURE, everywhere, 200.0, 400.0, "-73 to 127 °C")
    soh = _needed(table, _SOH, everywhere, 0.3, 1.2, "30 to 120 %")
    has_soc = ~np.isnan(_given(table, _SOC))
    storage_soc = _needed(table, _SOC, has_soc, 0.0, 1.0, "0 to 100 %")
    low, high = (
        storage_soc + _needed(table, limit, ~has_soc, 0.0, 1.0, "0 to 100 %")
        for limit in (_SOC_MIN, _SOC_MAX)
    )
    cycled = high != low
    if cycled.any():
        table.require(_SOC_MAX, ~cycled | (high > low + 0.009), "must be soc_min, or at least 1 % above it")
    if _THROUGHPUT in table:
        table.require(
            _THROUGHPUT, cycled | ~(_given(table, _THROUGHPUT) > 0), "needs a soc_max above soc_min"
        )
    return Checkups(
        temperature=temperature,
        soc_min=low,
        soc_max=high,
        charge_rate=_needed(table, _CHARGE_RATE, cycled, 0.01, 20.0, "0.01 to 20 C"),
        discharge_rate=_needed(table, _DISCHARGE_RATE, cycled, 0.01, 20.0, "0.01 to 20 C"),
        throughput=_needed(table, _THROUGHPUT, cycled, 0.0, 1e9, "0 to 1e9 Ah"),
        time=_needed(table, _AGE, ~cycled | ~np.isnan(_given(table, _AGE)), 0.0, 30 * _YEAR, "0 to 30 years"),
        soh=soh,
        notes=tuple(table.notes),
    )


def _given(table: Table, quantity: Quantity) -> Floats:
    if quantity not in table:
        return np.full(len(table.lines), np.nan)
    default = "C" if quantity in (_CHARGE_RATE, _DISCHARGE_RATE) else None
    if quantity.units is FRACTION_UNITS and not table[quantity].unit:
        largest = np.nanmax(table.numbers(quantity, blanks=True), initial=0.0)
        default = "percent" if largest > 2 else "fraction"
    return table.values(quantity, default_unit=default, blanks=True)


def _needed(
    table: Table, quantity: Quantity, rows: NDArray[np.bool_], low: float, high: float, span: str
) -> Floats:
    """The values on `rows`, each of which must have one, and 0 on the others."""
    if quantity not in table:
        if rows.any():
            raise InputError(
                f"{table.path} has no column '{quantity.name}', which line {table.lines[int(rows.argmax())]} "
                f"needs; add it, or name it with --column {quantity.name}=HEADING"
            )
        return np.zeros(len(rows))
    values = _given(table, quantity)
    table.require(quantity, ~rows | ((values >= low) & (values <= high)), f"must be from {span}")
    return np.where(rows, values, 0.0)
