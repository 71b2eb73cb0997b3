"""What stress costs: the material that breaks off, and the lithium that film on fresh surface binds.

It is on whenever `fatigue`, `swelling` or `silicon` is. The fresh film adds to the SEI's resistance, evenly
through the electrode, and does not slow the SEI's growth.
"""

from typing import Any

from cellfmu.cell.description import parameters
from cellfmu.cell.description.parameters import FARADAY
from cellfmu.cell.physics.aging.active_material import lose_material
from cellfmu.cell.physics.aging.report import Report
from cellfmu.cell.physics.aging.sei import SOLVENT_POTENTIAL
from cellfmu.cell.physics.work import Cell, step_mean
from numba_lanes import Lanes, Record, Row, as_lanes, kernel, single, size_of

REPORTS = (
    Report("lithium_loss_broken_material", "1", "The part of lithium_loss in material that stress broke off"),
    Report(
        "lithium_loss_fresh_film", "1", "The part of lithium_loss in film on cracked or stretched surface"
    ),
    Report("resistance_growth_fresh_film", "1", "The part of resistance_growth that this film causes"),
)


class Constants(Record):
    volume_per_charge: float
    resistance_per_charge: float  # of one volume's film


class State(Record):
    broken_lithium: Lanes
    bound_lithium: Lanes
    current: Lanes  # into the film of all volumes, mean over the last step


def is_wanted(model: Any) -> bool:
    return bool(model.has_breakage)


def describe(cell: parameters.Cell, model: Any, constants: Any) -> int:
    if cell.sei is not None:
        area, count = model.negative.area, model.negative.layer.end
        constants.volume_per_charge = cell.sei.molar_volume / (2 * FARADAY)
        constants.resistance_per_charge = constants.volume_per_charge / (
            cell.sei.conductivity * area**2 * count
        )
    return size_of(State)


@kernel
def bind_in_fresh_film(cell: Cell, k: int, current: Lanes) -> None:
    """`current` is positive, and that at the step's end."""
    cell.sites[k].side_current -= current
    cell.fresh_film_current += current


@kernel
def impose(cell: Cell, breakage: Constants, old: State) -> None:
    cell.fresh_film_current = 0.0
    for k in range(cell.model.volumes):
        cell.sites[k].broken = 0.0
    for k in range(cell.model.negative.layer.end):
        cell.sites[k].film_resistance += single(old.bound_lithium * breakage.resistance_per_charge)


@kernel
def advance(cell: Cell, breakage: Constants, old: State, new: State, reports: Row[Lanes]) -> None:
    model, wear, broken = cell.model, cell.wear, old.broken_lithium
    for electrode in (model.negative, model.positive):
        for k in range(electrode.layer.first, electrode.layer.end):
            broken += lose_material(cell, electrode, k, as_lanes(cell.sites[k].broken))
    new.broken_lithium = broken
    new.current = step_mean(cell, cell.fresh_film_current, old.current)
    new.bound_lithium = old.bound_lithium + new.current * cell.duration
    cell.solid_growth += new.current * (cell.duration * breakage.volume_per_charge)
    cell.side_power -= new.current * SOLVENT_POTENTIAL
    resistance = new.bound_lithium * (breakage.resistance_per_charge * model.negative.layer.share)
    wear.lost_lithium += broken + new.bound_lithium
    wear.added_resistance += resistance
    reports[0], reports[1] = broken * cell.per_fresh_lithium, new.bound_lithium * cell.per_fresh_lithium
    reports[2] = resistance * model.per_fresh_resistance
