"""How much active material each volume has left. It is on whenever a mechanism changes the particles' area.

Lost material takes its lithium along; the concentration in the particles that are left does not change.
"""

from typing import Annotated, Any

from cellfmu.cell.description import parameters
from cellfmu.cell.physics.aging.report import Report
from cellfmu.cell.physics.constants import Electrode
from cellfmu.cell.physics.state import particle_of
from cellfmu.cell.physics.work import Cell, note_progress
from numba_lanes import (
    Lanes,
    Record,
    Row,
    clamp,
    kernel,
    maximum,
    minimum,
    size_of,
)

REPORTS = (
    Report("material_loss_negative", "1", "Share of the negative electrode's active material that is lost"),
    Report("material_loss_positive", "1", "Share of the positive electrode's active material that is lost"),
)

_LEAST = 0.02  # of the fresh material, at the end of life
_LARGEST_LOSS = 0.005  # of what is left, in one step


class Constants(Record):
    pass


class State(Record):
    losses: Annotated[Row[Lanes], 0]


def is_wanted(model: Any) -> bool:
    return bool(model.changes_area)


def describe(cell: parameters.Cell, model: Any, constants: Any) -> int:
    return size_of(State, model.volumes)


@kernel
def lose_material(cell: Cell, electrode: Electrode, k: int, share: Lanes) -> Lanes:
    """Take `share` of the fresh material from volume `k`. Returns the lithium that it held."""
    site, lithium = cell.sites[k], 0.0
    share = clamp(share, 0.0, maximum(site.active - _LEAST, 0.0))
    site.active -= share
    for m in range(electrode.material_count):
        material = electrode.materials[m]
        lithium += material.charge * particle_of(cell.old, material, k - electrode.layer.first).mean
    return share * lithium


@kernel
def impose(cell: Cell, constants: Constants, old: State) -> None:
    for k in range(cell.model.volumes):
        cell.sites[k].active = 1.0 - old.losses[k]


@kernel
def advance(cell: Cell, constants: Constants, old: State, new: State, reports: Row[Lanes]) -> None:
    wear = cell.wear
    for report, layer in ((0, cell.model.negative.layer), (1, cell.model.positive.layer)):
        total = 0.0
        for k in range(layer.first, layer.end):
            site = cell.sites[k]
            new.losses[k] = loss = 1.0 - site.active
            total += loss
            note_progress(cell, loss - old.losses[k], _LARGEST_LOSS * site.active)
            wear.life_left = minimum(wear.life_left, site.active - 1.001 * _LEAST)
        reports[report] = total * layer.share
