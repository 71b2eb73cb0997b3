"""Join the mechanisms' functions of one name into a single kernel function."""

from collections.abc import Callable, Sequence
from types import ModuleType

from cellfmu.cell.physics.work import Cell
from numba_lanes import WIDTH, kernel, lanes_at, record_at

Hook = Callable[[Cell], None]


def gathered(mechanisms: Sequence[ModuleType], name: str) -> Hook:
    return _in_turn([_call(mechanisms, i, name) for i, each in enumerate(mechanisms) if hasattr(each, name)])


def _in_turn(hooks: Sequence[Hook]) -> Hook:
    if len(hooks) == 1:
        return hooks[0]
    first, second = _in_turn(hooks[: len(hooks) // 2]), _in_turn(hooks[len(hooks) // 2 :])

    @kernel
    def both(cell: Cell) -> None:
        first(cell)
        second(cell)

    return both


def _call(mechanisms: Sequence[ModuleType], index: int, name: str) -> Hook:
    module = mechanisms[index]
    function, constants, state = getattr(module, name), module.Constants, module.State

    def start(cell: Cell) -> None:
        place = cell.model.mechanisms[index]
        if place.is_on:
            function(
                cell, record_at(constants, place.constants, 0), record_at(state, cell.new, place.state_offset)
            )

    def impose(cell: Cell) -> None:
        place = cell.model.mechanisms[index]
        if place.is_on:
            function(
                cell, record_at(constants, place.constants, 0), record_at(state, cell.old, place.state_offset)
            )

    def react(cell: Cell) -> None:
        place = cell.model.mechanisms[index]
        if place.is_on:
            old, new = (
                record_at(state, cell.old, place.state_offset),
                record_at(state, cell.new, place.state_offset),
            )
            function(cell, record_at(constants, place.constants, 0), old, new)

    def advance(cell: Cell) -> None:
        place = cell.model.mechanisms[index]
        if place.is_on:
            old, new = (
                record_at(state, cell.old, place.state_offset),
                record_at(state, cell.new, place.state_offset),
            )
            function(
                cell,
                record_at(constants, place.constants, 0),
                old,
                new,
                lanes_at(cell.wear.reports, WIDTH * place.first_report),
            )

    return kernel({"start": start, "impose": impose, "react": react, "advance": advance}[name])
