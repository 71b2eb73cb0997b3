"""Calendar aging: the SEI's growth while the cell rests.

It is the same reaction, at ψ ≈ U. Kamal 2018's storage constants (eq. 42-44, Table 5) are another rate
constant and diffusivity for the same film, so at rest they replace the cycling pair and add nothing to it.
"""

from typing import Any

from cellfmu.cell.description import parameters
from cellfmu.cell.physics.aging.report import Report
from cellfmu.cell.physics.work import Cell
from numba_lanes import Lanes, Record, Row, kernel, select, size_of

REPORTS = (Report("lithium_loss_calendar", "1", "The part of lithium_loss_sei that was lost at rest"),)

_RESTING_RATE = 0.01  # C


class Constants(Record):
    rate_factor: float
    slowness_factor: float
    resting_current: float


class State(Record):
    lost_lithium: Lanes


def describe(cell: parameters.Cell, model: Any, constants: Any) -> int:
    calendar, sei = cell.calendar, cell.sei
    assert calendar is not None
    if sei is not None:
        constants.rate_factor = (calendar.rate_constant or sei.rate_constant) / sei.rate_constant
        constants.slowness_factor = sei.solvent_diffusivity / (
            calendar.solvent_diffusivity or sei.solvent_diffusivity
        )
    constants.resting_current = _RESTING_RATE * cell.nominal_capacity_ah / cell.electrode_area
    return size_of(State)


@kernel
def impose(cell: Cell, calendar: Constants, old: State) -> None:
    is_resting = abs(cell.current_density) < calendar.resting_current
    cell.solvent_rate_factor *= select(is_resting, calendar.rate_factor, 1.0)
    cell.solvent_slowness_factor *= select(is_resting, calendar.slowness_factor, 1.0)


@kernel
def advance(cell: Cell, calendar: Constants, old: State, new: State, reports: Row[Lanes]) -> None:
    is_resting = abs(cell.current_density) < calendar.resting_current
    new.lost_lithium = old.lost_lithium + select(is_resting, cell.film_charge, 0.0)
    reports[0] = new.lost_lithium * cell.per_fresh_lithium
