"""From a file's bytes to rows of text: encodings, separators and workbooks."""

import codecs
import csv
import datetime
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import ParseError

from cellfmu.errors import InputError, suggestion
from cellfmu.tables.numerals import StoredNumber, StoredPercentage
from cellfmu.tables.percentages import column_number, percentage_cells

MOST_BYTES = 500_000_000
MOST_SHEET_CELLS = 50_000_000

Row = tuple[int, list[str]]  # its line number and its cells

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_UNMARKED_ENCODINGS = ("utf-8", "cp1252", "gb18030", "cp932", "cp949", "mac_roman", "cp850")
_TELLING_TEXT = re.compile("(?<!Â)°[CF]|℃|(?<!Â)[µμ]A|时间|电流|电压|温度|時間|電流|電圧")
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# The EPA's schedules have a tab between the numbers, but some have only a space between the headings.
_EPA_HEADINGS = re.compile(r"^(Test Time, secs) +(?=Target Speed)", re.MULTILINE | re.IGNORECASE)
# A date keeps its time of day, and a heading its bracketed unit.
_SPACES = re.compile(r"\s+(?![\s(\[]|\d+:\d\d)")


@dataclass(frozen=True)
class Source:
    """One way to see the file as rows: a sheet of a workbook, or text cut at one separator."""

    rows: Callable[[], Iterator[Row]]
    sheet: str | None = None


def sources(path: Path, sheet: str | None) -> list[Source]:
    """Every way to see the file, the likeliest first."""
    data = _read(path)
    if data.startswith(_WORKBOOK_SIGNATURES):
        return _sheets(path, data, sheet)
    encoding = _encoding(data)
    opening = data[:65536].decode(encoding, errors="replace")
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", opening)) > len(opening) / 50:
        raise InputError(f"{path} is neither text nor a workbook; export it as CSV or xlsx")
    lines = partial(_lines, data, encoding)
    delimited = [Source(partial(_delimited_rows, path, lines, separator)) for separator in "\t;,|"]
    return [*delimited, Source(partial(_spaced_rows, lines))]


def _read(path: Path) -> bytes:
    if path.is_dir():
        raise InputError(f"{path} is a folder; give a CSV, TSV or xlsx file")
    try:
        with path.open("rb") as file:
            data = None if path.stat().st_size > MOST_BYTES else file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from error
    if data is None or len(data) > MOST_BYTES:
        raise InputError(f"{path} is over the limit of {MOST_BYTES // 10**6} MB; split it or drop columns")
    if not data:
        raise InputError(f"{path} is empty; export it again")
    return data


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    opening = data[:65536]
    for zeros, encoding in ((opening[1::2], "utf-16-le"), (opening[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    # Digits are the same in all of these, so the right one is the one in which the headings make sense.
    return max(
        _UNMARKED_ENCODINGS, key=lambda name: len(_TELLING_TEXT.findall(opening.decode(name, "replace")))
    )


def _lines(data: bytes, encoding: str) -> Iterator[str]:
    text = io.TextIOWrapper(io.BytesIO(data), encoding=encoding, errors="replace")
    for line in text.readlines(1000):
        yield _EPA_HEADINGS.sub("\\1\t", line)
    yield from text


def _delimited_rows(path: Path, lines: Callable[[], Iterable[str]], separator: str) -> Iterator[Row]:
    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    first_line = 1
    try:
        for cells in reader:
            if reader.line_num > first_line and _swallows_rows(cells, separator):
                raise csv.Error
            yield first_line, cells
            first_line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{path}, line {first_line}: a quotation mark is never closed, or the line is far too long"
        ) from error


def _swallows_rows(cells: list[str], separator: str) -> bool:
    return any(re.search(rf"\n\d[^\n]*{re.escape(separator)} *-?\d", cell) for cell in cells)


def _spaced_rows(lines: Callable[[], Iterable[str]]) -> Iterator[Row]:
    for number, line in enumerate(lines(), 1):
        text = line.strip().lstrip("#% ")
        plain = ":" not in text and "(" not in text and "[" not in text
        yield number, text.split() if plain else _SPACES.split(text)


def _sheets(path: Path, data: bytes, chosen: str | None) -> list[Source]:
    from python_calamine import CalamineError, CalamineWorkbook

    unreadable = InputError(f"{path} is damaged, locked by a password or no workbook; save it as xlsx or CSV")
    try:
        if data.startswith(b"PK"):
            _check_workbook_size(path, data)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except (CalamineError, zipfile.BadZipFile) as error:
        raise unreadable from error
    if chosen is not None and chosen not in workbook.sheet_names:
        raise InputError(f"{path} has no sheet '{chosen}'; {suggestion(chosen, workbook.sheet_names)}")
    loaded, percentages = {}, {}

    def rows(name: str) -> Iterator[Row]:
        try:
            if name not in loaded:
                percentages[name] = percentage_cells(data, name)
                loaded[name] = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        except (CalamineError, zipfile.BadZipFile, ParseError, KeyError) as error:
            raise unreadable from error
        for number, cells in enumerate(loaded[name], 1):
            texts = [_cell_text(cell) for cell in cells]
            for k in percentages[name].get(number, ()):
                if k < len(texts) and isinstance(texts[k], StoredNumber):
                    texts[k] = StoredPercentage(texts[k])
            yield number, texts

    return [Source(partial(rows, name), name) for name in workbook.sheet_names if chosen in (None, name)]


def _check_workbook_size(path: Path, data: bytes) -> None:
    """A sheet is loaded as a full rectangle, however few of its cells are used."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            with archive.open(member) as file:
                corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', file.read(4096))
            columns = column_number(corner[1]) if corner else 0
            if member.file_size > 4 * MOST_BYTES or (corner and columns * int(corner[2]) > MOST_SHEET_CELLS):
                raise InputError(
                    f"{path} has a sheet over the limit of {MOST_SHEET_CELLS:,} cells; "
                    "delete what lies outside the table, or save it as CSV"
                )


def _cell_text(cell: object) -> str:
    if isinstance(cell, datetime.timedelta):
        return f"0:00:{cell.total_seconds():09.6f}"
    return StoredNumber(f"{cell:.15g}") if isinstance(cell, float) else str(cell)
