"""Finding a cell by its name or its file."""

import os
from pathlib import Path

from cellfmu.battery.sizing.sheet_cell import sheet_cell
from cellfmu.cell.bpx.reader import read_bpx
from cellfmu.cell.builtin import BUILTIN_CELLS
from cellfmu.cell.datasheet.reader import is_sheet, sheet_of
from cellfmu.cell.description.parameters import Cell
from cellfmu.cell.description.provenance import DocumentedCell
from cellfmu.documents import located, read_toml, shown
from cellfmu.errors import InputError, suggestion

_PACK_KEYS = frozenset({"cell", "series", "parallel"})


def load_cell(name_or_path: str | os.PathLike[str] | Cell, *, folder: Path = Path()) -> Cell:
    """A built-in cell by name, or that of a datasheet or BPX file, whose path may start at `folder`."""
    found = name_or_path if isinstance(name_or_path, Cell) else find_cell(name_or_path, folder)
    return found if isinstance(found, Cell) else found.cell


def find_cell(name_or_path: str | os.PathLike[str], folder: Path = Path()) -> Cell | DocumentedCell:
    """With the sources of its values, unless it is from a BPX file."""
    name = os.fspath(name_or_path) if isinstance(name_or_path, str | os.PathLike) else ""
    if not name.strip() or "\0" in name:
        raise InputError(
            f"cell = {shown(name_or_path)} is not allowed; give a built-in cell's name, a "
            "datasheet or a BPX file"
        )
    if name in BUILTIN_CELLS:
        return BUILTIN_CELLS[name]
    path = folder / os.path.expanduser(name)  # noqa: PTH111 (Path.expanduser raises on an unknown user)
    if Path(name).name == name and not path.suffix and not os.path.isfile(path):  # noqa: PTH113 (never raises)
        raise InputError(
            f"unknown cell {name[:80]!r}, and no such file; {suggestion(name.lower(), BUILTIN_CELLS)}"
        )
    return _read_datasheet(path) if _is_toml(path.name) else read_bpx(path)


def _is_toml(name: str) -> bool:
    return name.lower().endswith((".toml", ".toml.txt"))  # Notepad adds the second


def _read_datasheet(path: Path) -> DocumentedCell:
    document = read_toml(path)
    if not is_sheet(document) and (_PACK_KEYS & document.keys() or not document.keys() - {"format"}):
        raise InputError(
            f"{path} is not a cell: it has no chemistry. Give a pack file without --cell, "
            "or in Python use Battery.from_design(load_design(path))"
        )
    with located(path):
        sheet = sheet_of(document)
        donor = sheet.usual.donor if sheet.donor is None else sheet.donor.replace("\\", "/")
        if _is_toml(donor):
            raise InputError(
                f"donor = {shown(donor)} is not allowed; give a built-in cell's name or a BPX file"
            )
        with located("donor"):
            found = load_cell(donor, folder=path.parent)
        return sheet_cell(sheet, found, path.stem)
