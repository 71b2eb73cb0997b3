"""The aging mechanisms, gathered. They act in this order.

A mechanism is a module named like its field in `Cell`, with two records, `Constants` and `State`, and

    describe(cell, constants)            fills the constants, and returns the length of the state's last row
    start(cell, constants, new)          makes the fresh state
    impose(cell, constants, old)         adds its effects to the cell before a step is solved
    advance(cell, constants, old, new, reports)
                                         ages by the solved step, adds to `cell.wear` and writes its `REPORTS`

A mechanism that a cell lacks takes neither time nor memory.
"""

from collections.abc import Callable
from types import ModuleType

from cellfmu.cell.physics.aging import sei, vibration
from cellfmu.cell.physics.aging.report import Report
from cellfmu.cell.physics.work import Cell
from numba_lanes import WIDTH, kernel, lanes_at, record_at

MECHANISMS: tuple[ModuleType, ...] = (sei, vibration)

REPORTS: tuple[Report, ...] = tuple(report for module in MECHANISMS for report in module.REPORTS)

_Hook = Callable[[Cell], None]


@kernel
def _nothing(cell: Cell) -> None:
    pass


def _followed_by(earlier: tuple[_Hook, _Hook, _Hook], index: int) -> tuple[_Hook, _Hook, _Hook]:
    earlier_start, earlier_impose, earlier_advance = earlier
    module = MECHANISMS[index]
    constants, state = module.Constants, module.State
    start, impose, advance = module.start, module.impose, module.advance
    first_report = WIDTH * sum(len(each.REPORTS) for each in MECHANISMS[:index])

    @kernel
    def start_all(cell: Cell) -> None:
        earlier_start(cell)
        place = cell.model.mechanisms[index]
        if place.is_on:
            start(
                cell, record_at(constants, place.constants, 0), record_at(state, cell.new, place.state_offset)
            )

    @kernel
    def impose_all(cell: Cell) -> None:
        earlier_impose(cell)
        place = cell.model.mechanisms[index]
        if place.is_on:
            impose(
                cell, record_at(constants, place.constants, 0), record_at(state, cell.old, place.state_offset)
            )

    @kernel
    def advance_all(cell: Cell) -> None:
        earlier_advance(cell)
        place = cell.model.mechanisms[index]
        if place.is_on:
            old, new = (
                record_at(state, cell.old, place.state_offset),
                record_at(state, cell.new, place.state_offset),
            )
            advance(
                cell,
                record_at(constants, place.constants, 0),
                old,
                new,
                lanes_at(cell.wear.reports, first_report),
            )

    return start_all, impose_all, advance_all


_hooks: tuple[_Hook, _Hook, _Hook] = (_nothing, _nothing, _nothing)
for _index in range(len(MECHANISMS)):
    _hooks = _followed_by(_hooks, _index)
start_aging, impose_aging, advance_aging = _hooks
