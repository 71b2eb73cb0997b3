"""Tables with a row for each of some or all of a pack's cells."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from cellfmu.errors import InputError, suggestion
from cellfmu.tables.hints import NO_HINTS, Hints
from cellfmu.tables.layout import shortened
from cellfmu.tables.numerals import Floats
from cellfmu.tables.quantities import Quantity
from cellfmu.tables.table import Table, read_table

_CELL = Quantity("cell", "cell cellnumber cellno cellindex cellid index k")
_SERIES = Quantity("series", "series seriesindex group s")
_PARALLEL = Quantity("parallel", "parallel parallelindex position p")


def read_cell_values(
    path: Path, quantities: Sequence[Quantity], series: int, parallel: int, hints: Hints = NO_HINTS
) -> tuple[dict[str, Floats], tuple[str, ...]]:
    """For each quantity in the file, a value for every cell, NaN where it gives none; and the notes.

    A row names its cell by `cell`, from 1 and along a parallel group first, or by `series` and `parallel`.
    A quantity whose first usual unit is 'fraction' needs no unit in its heading.
    """
    table = read_table(path, [[_CELL, _SERIES], quantities], [_PARALLEL, *quantities], hints)
    cells = _cell_positions(table, series, parallel)
    first_mention = np.zeros(len(cells), dtype=bool)
    first_mention[np.unique(cells, return_index=True)[1]] = True
    if not first_mention.all():
        raise table.error(int(first_mention.argmin()), "this cell has a row already; delete one of the two")
    values = {}
    for quantity in (quantity for quantity in quantities if quantity in table):
        default = "fraction" if quantity.usual_units[:1] == ("fraction",) else None
        values[quantity.name] = np.full(series * parallel, np.nan)
        values[quantity.name][cells] = table.values(quantity, default_unit=default, blanks=True)
    for heading in map(shortened, table.unused_headings()):
        table.note(f"the column '{heading}' is not used; {suggestion(heading, (q.name for q in quantities))}")
    return values, tuple(table.notes)


def _cell_positions(table: Table, series: int, parallel: int) -> np.ndarray:
    if _CELL in table:
        return _positions(table, _CELL, series * parallel)
    if _PARALLEL not in table and parallel > 1:
        raise InputError(f"{table.path} has a column 'series' but none 'parallel'; add it, or use 'cell'")
    within = _positions(table, _PARALLEL, parallel) if _PARALLEL in table else 0
    return _positions(table, _SERIES, series) * parallel + within


def _positions(table: Table, quantity: Quantity, count: int) -> np.ndarray:
    numbers = table.numbers(quantity)
    allowed = (numbers >= 1) & (numbers <= count) & (numbers == np.round(numbers))
    table.require(quantity, allowed, f"is not in this pack; give a whole number from 1 to {count}")
    return numbers.astype(np.intp) - 1
