"""A file's table: the wanted columns as text, and as numbers in SI units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter
from pathlib import Path

import numpy as np

from cellfmu.errors import InputError, suggestion
from cellfmu.tables.hints import Hints
from cellfmu.tables.layout import Layout, Needs, candidates, choose, find_layout, is_value, listed, shortened
from cellfmu.tables.numerals import Floats, StoredNumber, StoredPercentage, decimal_mark, parse_numbers
from cellfmu.tables.quantities import DEGREES_OF_SLOPE, Quantity, Unit, match, squashed, stated_unit

MOST_ROWS = 5_000_000

_NOT_DATA = re.compile(r"\s*(#|~|```|\x1a|(totals?|sum|summe|mean|average|min|max|end)\b)", re.IGNORECASE)
_NO_READING = {"", "nan", "na", "null", "none"}  # squashed, so '-' and '#N/A' too
_NUMBER_AND_UNIT = re.compile(r".*\d\s*([^\d\s.,)-][^\d]*?)\s*")
_PLAIN_NUMBER = re.compile(r"[^:/]*\d[^:]*")


@dataclass(frozen=True)
class Column:
    quantity: Quantity
    heading: str
    unit: str  # as the user or the file gives it; empty if neither does
    cells: Sequence[str]

    def without_unit(self, row: int) -> str:
        """A cell may repeat the column's unit, as '85%' under 'soc (%)'."""
        cell = self.cells[row]
        typed = _NUMBER_AND_UNIT.fullmatch(cell[:100])
        if typed and (unit := self.quantity.unit(typed[1])) and unit == self.quantity.unit(self.unit):
            return cell.strip().removesuffix(typed[1])
        return cell


@dataclass
class Table:
    path: Path
    hints: Hints
    headings: list[str]  # all of the file's, wanted or not
    columns: dict[str, Column]  # by the quantity's name
    lines: Sequence[int]
    notes: list[str] = field(default_factory=list)  # what was assumed, for the user to see

    def __contains__(self, quantity: Quantity) -> bool:
        return quantity.name in self.columns

    def __getitem__(self, quantity: Quantity) -> Column:
        return self.columns[quantity.name]

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.lines[row]}: {problem}")

    def cell_error(self, quantity: Quantity, row: int, problem: str) -> InputError:
        column = self[quantity]
        return self.error(
            row, f"'{shortened(column.cells[row])}' under '{shortened(column.heading)}' {problem}"
        )

    def note(self, text: str) -> None:
        self.notes.append(f"{self.path.name}: {text}")

    def unused_headings(self) -> list[str]:
        used = {column.heading for column in self.columns.values()}
        return [heading for heading in self.headings if heading and heading not in used]

    def note_unused(self) -> None:
        if unused := self.unused_headings():
            self.note(f"not used: the column{'s' if unused[1:] else ''} {listed(unused)}.")

    def has_heading(self, *names: str) -> bool:
        return any(squashed(heading) in names for heading in self.headings)

    def numbers(self, quantity: Quantity, *, blanks: bool = False) -> Floats:
        """The column as it is written. With `blanks`, a cell without a reading is NaN."""
        cells = self[quantity].cells
        values = parse_numbers(cells, self._decimal_mark)
        if len(unread := np.flatnonzero(np.isnan(values))):
            values[unread] = parse_numbers(
                [self[quantity].without_unit(row) for row in unread.tolist()], self._decimal_mark
            )
        for row in np.flatnonzero(np.isnan(values)).tolist():
            if not (blanks and squashed(cells[row]) in _NO_READING):
                problem = "is not a number" if cells[row].strip() else "is empty"
                raise self.cell_error(quantity, row, f"{problem}; correct it or delete the row")
        return values

    def unit(self, quantity: Quantity, default: str | None = None) -> Unit:
        column = self[quantity]
        text = column.unit or default
        if not quantity.units:
            return Unit(1.0)
        if text and (unit := quantity.unit(text)):
            return unit
        problem = f"has the unknown unit '{shortened(text)}'" if text else "has no unit"
        first, *others = quantity.usual_units
        raise InputError(
            f"{self.path}: the column '{shortened(column.heading)}' {problem}; "
            f"give it with --unit {quantity.name}={first} (or {', '.join(others)})"
        )

    def values(self, quantity: Quantity, *, default_unit: str | None = None, blanks: bool = False) -> Floats:
        """The column in SI units."""
        unit = self.unit(quantity, default_unit)
        with np.errstate(over="ignore"):
            return self.numbers(quantity, blanks=blanks) * unit.factor + unit.offset

    def require(self, quantity: Quantity, allowed: np.ndarray, problem: str) -> None:
        if not allowed.all():
            raise self.cell_error(quantity, int(allowed.argmin()), problem)

    @cached_property
    def _decimal_mark(self) -> str:
        numeric = [
            column
            for column in self.columns.values()
            if column.quantity.units and (not column.cells[0] or _PLAIN_NUMBER.fullmatch(column.cells[0]))
        ]
        if mark := decimal_mark([column.cells for column in numeric], self.hints.decimal):
            return mark
        quantity, row = next(
            (c.quantity, k) for c in numeric for k, text in enumerate(c.cells) if "," in text
        )
        raise self.cell_error(
            quantity,
            row,
            "could have a decimal or a thousands comma; give --decimal comma or --decimal point",
        )


def read_table(path: Path, needs: Needs, optional: Sequence[Quantity], hints: Hints) -> Table:
    """Read one quantity of each group in `needs`, and those of `optional` that the file has."""
    known = [quantity.name for group in (*needs, optional) for quantity in group]
    for name in (*hints.columns, *hints.units):
        if name not in known:
            raise InputError(f"--column and --unit know no '{name}' here; {suggestion(name, known)}")
    layout = find_layout(path, needs, hints)
    positions = _positions(path, layout, needs, optional, hints)
    lines, cells, skipped = _body(path, layout, [position for _, position in positions])
    table = Table(path, hints, layout.headings, {}, lines)
    for order, ((quantity, position), texts) in enumerate(zip(positions, cells, strict=True)):
        if order < len(needs) or any(map(str.strip, texts)):
            table.columns[quantity.name] = _column(table, layout, quantity, position, texts)
    if skipped:
        table.note(f"{len(skipped)} row(s) of totals, comments or headings left out, from line {skipped[0]}.")
    return table


def _positions(
    path: Path, layout: Layout, needs: Needs, optional: Sequence[Quantity], hints: Hints
) -> list[tuple[Quantity, int]]:
    headings = layout.headings
    found = [choose(group, headings, hints) for group in needs]
    for quantity, columns in found:
        guessed = [] if candidates(quantity, headings, hints) else list(columns)
        for k in guessed:  # by its unit, as 'external_heat_W' might be the power
            if any(other.needs_name and k in candidates(other, headings, hints) for other in optional):
                columns.remove(k)
        if not columns:
            raise InputError(f"{path} has no {quantity.name} column among {listed(headings)}; add one")
    found += [(quantity, candidates(quantity, headings, hints)) for quantity in optional]
    positions: list[tuple[Quantity, int]] = []
    for quantity, columns in found:
        if any(quantity is taken for taken, _ in positions):
            continue
        columns = [k for k in columns if k not in (position for _, position in positions)]
        if len(columns) > 1 and quantity.units and not _differ_in_unit_only(quantity, headings, columns):
            first, second = (shortened(headings[k]) for k in columns[:2])
            fix = "rename one" if first == second else f"choose with --column '{quantity.name}={first}'"
            raise InputError(f"{path}: both '{first}' and '{second}' could be the {quantity.name}; {fix}")
        if columns:
            positions.append((quantity, columns[0]))
        elif chosen := hints.columns.get(quantity.name):
            raise InputError(
                f"{path} has no column '{chosen}'; {suggestion(chosen, map(shortened, headings))}"
            )
    return positions


def _differ_in_unit_only(quantity: Quantity, headings: list[str], columns: list[int]) -> bool:
    """As 'Speed (mph)' and 'Speed (km/h)', of which either will do."""
    units = {found and quantity.unit(found.unit) for found in (match(quantity, headings[k]) for k in columns)}
    return None not in units and len(units) == len(columns)


def _body(path: Path, layout: Layout, positions: list[int]) -> tuple[list[int], list[list[str]], list[int]]:
    """The line numbers and the wanted columns of the rows of data, and the lines of other rows."""
    width, key, pick = len(layout.headings), positions[0], itemgetter(*positions)
    lines: list[int] = []
    picked: list[str] = []
    skipped: list[int] = []
    for line, cells in layout.source.rows():
        if line < layout.first_line:
            continue
        if len(cells) != width or not cells[key][:1].isdigit():
            if not any(cell.strip(" \t\0\xa0") for cell in cells):
                continue
            if _is_remark(cells, layout):
                skipped.append(line)
                continue
            if any(map(is_value, cells[width:])):
                raise InputError(
                    f"{path}, line {line}: {len(cells)} values under {width} headings; "
                    "if the numbers have decimal commas, save the file with semicolons between them"
                )
            cells += [""] * (width - len(cells))
        lines.append(line)
        picked += pick(cells)
        if len(lines) > MOST_ROWS:
            raise InputError(f"{path} is over the limit of {MOST_ROWS:,} rows; split it or thin it out")
    if not lines:
        raise InputError(f"{path} has no rows of numbers under its headings")
    return lines, [picked[k :: len(positions)] for k in range(len(positions))], skipped


def _is_remark(cells: list[str], layout: Layout) -> bool:
    first = next(cell for cell in cells if cell)
    is_spreadsheet_error = re.fullmatch(r"#[A-Z/0]+[!?]?|#+", first.strip()) and len(cells) > 1
    repeats_headings = [cell.strip() for cell in cells] == layout.headings
    return repeats_headings or bool(_NOT_DATA.match(first) and not is_spreadsheet_error)


def _column(table: Table, layout: Layout, quantity: Quantity, position: int, cells: list[str]) -> Column:
    heading = layout.headings[position]
    found = match(quantity, heading)
    if not found and quantity.name not in table.hints.columns:
        table.note(f"the column '{shortened(heading)}' is taken as the {quantity.name}.")
    units = [found.unit if found else stated_unit(quantity, heading), layout.units[position]]
    first = next((cell for cell in cells if cell.strip()), "")
    if (typed := _NUMBER_AND_UNIT.fullmatch(first[:100])) and quantity.unit(typed[1]):
        units.append(typed[1])
        cells = [cell.strip().removesuffix(typed[1]) if type(cell) is str else cell for cell in cells]
    known = [unit for unit in units if quantity.unit(unit)]
    stated = table.hints.units.get(quantity.name)
    if not stated and len({quantity.unit(unit) for unit in known}) > 1:
        raise InputError(
            f"{table.path}: the column '{shortened(heading)}' is also marked '{shortened(known[-1])}'; "
            f"say which is right with --unit {quantity.name}=UNIT"
        )
    unit = stated or next((unit for unit in (*known, *units) if squashed(unit)), "")
    column = Column(quantity, heading, unit, cells)
    has_percentages = quantity.unit("%") and StoredPercentage in map(type, cells)
    return _with_percentages(table, column) if has_percentages else column


def _with_percentages(table: Table, column: Column) -> Column:
    """A cell that a workbook shows as 85 % means that, whatever the unit of the plain numbers beside it."""
    plain = any(cell.strip() and not isinstance(cell, StoredPercentage) for cell in column.cells)
    text = column.unit or ("" if plain else "fraction")
    unit = column.quantity.unit(text)
    if unit is None or unit is DEGREES_OF_SLOPE:
        raise InputError(
            f"{table.path}: the column '{shortened(column.heading)}' has cells formatted as percentages; "
            f"format them as numbers, or give the others' unit with --unit {column.quantity.name}=percent "
            "(or fraction)"
        )
    cells = [
        StoredNumber(f"{float(cell) / unit.factor:.15g}") if isinstance(cell, StoredPercentage) else cell
        for cell in column.cells
    ]
    return Column(column.quantity, column.heading, text, cells)
