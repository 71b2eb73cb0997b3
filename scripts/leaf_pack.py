"""`leaf_2013` in the measured 6s2p pack. Each group's capacity and wiring come from the slowest test."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from cellfmu import Battery
from cellfmu.battery.design import PackDesign
from cellfmu.battery.layout import CellValues, Layout
from cellfmu.battery.library import load_cell
from cellfmu.cell.description.curves import Array
from cellfmu.studies.fit.logs import rest_at, started
from cellfmu.studies.report.wording import ZERO_CELSIUS
from scripts.validation import model_of

RATES = ("0p3C", "1C", "2C", "2p75C")
_GROUPS, _ABREAST = 6, 2
_COLUMNS = [f"group{k + 1}_V" for k in range(_GROUPS)]


def _start_socs(table: pd.DataFrame, kelvin: float) -> list[float]:
    cell, socs = started(model_of("leaf_2013"), kelvin, {}), []
    for voltage in table.loc[0, _COLUMNS]:
        rest_at(cell, voltage)
        socs.append(cell["initial_soc"])
    return socs


def _errors(table: pd.DataFrame, capacities: Array, wiring: Array) -> Array:
    """By row and group, scaled so that a column's norm is its RMS over time."""
    kelvin = table.temperature_C[0] + ZERO_CELSIUS
    groups = zip(capacities, _start_socs(table, kelvin), strict=True)
    values = [CellValues(capacity_factor=float(capacity), initial_soc=soc) for capacity, soc in groups]
    design = PackDesign(
        cell=load_cell("leaf_2013"),
        series=_GROUPS,
        parallel=_ABREAST,
        layout=Layout(cell_shape="flat"),
        cell_values={k: values[k // _ABREAST] for k in range(_GROUPS * _ABREAST)},
    )
    pack = Battery.from_design(
        design,
        initial_temperature=kelvin,
        ambient_temperature=kelvin,
        lower_voltage_limit=2.5,
        current_limit_horizon=0,
    )
    durations, voltages = np.diff(table.time_s), []
    for duration, current in zip(durations, table.current_A[1:], strict=True):
        pack.step(float(duration), current=current)
        voltages.append(pack.cell_voltage.reshape(_GROUPS, _ABREAST).mean(axis=1) - wiring * current)
    return (voltages - table[_COLUMNS][1:].to_numpy()) * np.sqrt(durations / durations.sum())[:, None]


def _most_lead_resistance() -> float:
    """The cell's contact includes the leads of its test, which a group lacks. So wiring may undo it."""
    cell = load_cell("leaf_2013")
    assert cell.contact
    return cell.contact.resistance / cell.electrode_area / _ABREAST


def pack_errors(data: Path) -> tuple[dict[str, Array], Array, Array]:
    """Each group's RMS error in mV, by rate; then the groups' capacity factors, and their wiring in Ω."""
    tables = {rate: pd.read_csv(data / f"cells/nissan_leaf_2013/pack_6s2p_{rate}.csv") for rate in RATES}

    def values(x: Array) -> tuple[Array, Array]:
        return 1 + x[:_GROUPS], 1e-3 * x[_GROUPS:]

    slowest = tables[RATES[0]]
    owners = np.tile(np.eye(_GROUPS), (len(slowest) - 1, 2))  # each group has its own two unknowns
    found = least_squares(
        lambda x: _errors(slowest, *values(x - 1)).ravel(),
        np.ones(2 * _GROUPS),
        bounds=(np.repeat([0.0, 1 - 1e3 * _most_lead_resistance()], _GROUPS), np.inf),
        jac_sparsity=owners,
        diff_step=1e-3,
        ftol=1e-4,
    )
    capacities, wiring = values(found.x - 1)
    errors = {
        rate: 1e3 * np.linalg.norm(_errors(table, capacities, wiring), axis=0)
        for rate, table in tables.items()
    }
    return errors, capacities, wiring
