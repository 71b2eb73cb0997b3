"""Finding the table in a file: its separator or sheet, its headings and its first row."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from cellfmu.errors import InputError, suggestion
from cellfmu.tables.hints import Hints
from cellfmu.tables.quantities import Quantity, match, squashed, stated_unit
from cellfmu.tables.sources import Row, Source, sources

MOST_TITLE_ROWS = 1000
_MOST_ROWS_UNDER_HEADINGS = 3  # units, a rule, a translation
_VALUE = re.compile(r"\s*[-+−(]?[.,]?\d|\s*[A-Za-z]{3,9}\.? \d{1,2},? \d{4}")

Needs = Sequence[Sequence[Quantity]]  # the table must have one quantity of each group


@dataclass(frozen=True)
class Layout:
    source: Source
    headings: list[str]
    units: list[str]  # the row under the headings, or blanks
    first_line: int


def is_value(cell: str) -> bool:
    return _VALUE.match(cell) is not None


def candidates(quantity: Quantity, headings: Sequence[str], hints: Hints) -> list[int]:
    """The columns whose headings name the quantity best."""
    if quantity.name in hints.columns:
        chosen = hints.columns[quantity.name].strip()
        exact = [k for k, heading in enumerate(headings) if heading.strip() == chosen]
        return exact or [k for k, heading in enumerate(headings) if squashed(heading) == squashed(chosen)]
    ranks = {k: found.rank for k, heading in enumerate(headings) if (found := match(quantity, heading))}
    return [k for k, rank in ranks.items() if rank == min(ranks.values())]


def choose(group: Sequence[Quantity], headings: Sequence[str], hints: Hints) -> tuple[Quantity, list[int]]:
    """The first of the alternatives that the table has, and the columns that could hold it."""
    group = [quantity for quantity in group if quantity.name in hints.columns] or group
    for quantity in group:
        if columns := candidates(quantity, headings, hints):
            return quantity, columns
    for quantity in group:
        may_guess = quantity.known_by_unit and quantity.name not in hints.columns
        if may_guess and (columns := [k for k, text in enumerate(headings) if stated_unit(quantity, text)]):
            return quantity, columns
    return group[0], []


def find_layout(path: Path, needs: Needs, hints: Hints) -> Layout:
    openings = [(source, _opening(source)) for source in sources(path, hints.sheet)]
    layouts = [layout for source, rows in openings if (layout := _layout(source, rows, needs, hints))]
    if not layouts:
        raise _nothing_found(path, [rows for _, rows in openings], needs, hints)
    if len(sheets := [layout.source.sheet for layout in layouts if layout.source.sheet]) > 1:
        raise InputError(f"{path} has such a table on the sheets {listed(sheets)}; choose one with --sheet")
    return layouts[0]


def _opening(source: Source) -> list[Row]:
    """The first rows that are not blank. Text cut at the wrong separator may break off early."""
    rows: list[Row] = []
    with suppress(*(() if source.sheet else (InputError,))):
        for line, cells in islice(source.rows(), MOST_TITLE_ROWS + 1 + _MOST_ROWS_UNDER_HEADINGS):
            if any(cell.strip() for cell in cells):
                rows.append((line, cells))
    return rows


def _could_be_headings(cells: Sequence[str]) -> bool:
    return sum(bool(cell.strip()) and not is_value(cell) for cell in cells) > max(
        1, sum(map(is_value, cells))
    )


def _layout(source: Source, rows: list[Row], needs: Needs, hints: Hints) -> Layout | None:
    for position, (_, headings) in enumerate(rows):
        if not _could_be_headings(headings):
            continue
        found = [choose(group, headings, hints)[1] for group in needs]
        if not all(found) or len(columns := {options[0] for options in found}) < len(needs):
            continue
        below = rows[position + 1 : position + 2 + _MOST_ROWS_UNDER_HEADINGS]
        for count, (line, cells) in enumerate(below):
            if any(is_value(cells[k]) for k in columns if k < len(cells)):
                if len(cells) == 1:
                    break  # the separator cuts the headings but not the numbers
                units = below[0][1] if count else []
                return Layout(source, [h.strip() for h in headings], units + [""] * len(headings), line)
    return None


def _nothing_found(path: Path, openings: list[list[Row]], needs: Needs, hints: Hints) -> InputError:
    """Say what is missing from the row that looks most like the headings."""
    example = ",".join("_".join((group[0].name, *group[0].usual_units[:1])) for group in needs)
    options = [cells for rows in openings for cells in _likely_headings(rows)]
    if not options:
        return InputError(f"{path} has no row of headings above its numbers; add one, such as {example}")
    headings = max(options, key=lambda cells: sum(bool(choose(group, cells, hints)[1]) for group in needs))
    names = [heading.strip() for heading in headings if heading.strip()]
    for group in needs:
        quantity, columns = choose(group, headings, hints)
        if columns:
            continue
        if chosen := hints.columns.get(quantity.name):
            return InputError(f"{path} has no column '{chosen}'; {suggestion(chosen, map(shortened, names))}")
        return InputError(
            f"{path} has no {' or '.join(option.name for option in group)} column among {listed(names)}; "
            f"use headings such as {example}, or name it with --column {quantity.name}=HEADING"
        )
    return InputError(f"{path} has no rows of numbers under its headings {listed(names)}")


def _likely_headings(rows: list[Row]) -> list[list[str]]:
    """The rows of words just above the first row of numbers."""
    end = next((k for k, (_, cells) in enumerate(rows) if sum(map(is_value, cells)) > 1), None)
    above = rows[:end] if end is not None or len(rows) <= _MOST_ROWS_UNDER_HEADINGS else []
    return [cells for _, cells in reversed(above[-_MOST_ROWS_UNDER_HEADINGS:]) if _could_be_headings(cells)]


def shortened(text: str) -> str:
    """A user's text, fit for a one-line message."""
    text = "".join(character if character.isprintable() else " " for character in text[:200]).strip()
    return text if len(text) <= 40 else text[:37] + "..."


def listed(names: Sequence[str]) -> str:
    return ", ".join(f"'{shortened(name)}'" for name in names[:12]) + (", ..." if len(names) > 12 else "")
