"""Finding a cell by its name or its file."""

import os
from pathlib import Path

from cellfmu.cell.bpx.reader import read_bpx
from cellfmu.cell.builtin import BUILTIN_CELLS
from cellfmu.cell.description.parameters import Cell
from cellfmu.documents import shown
from cellfmu.errors import InputError, suggestion


def load_cell(name_or_path: str | os.PathLike[str] | Cell, *, folder: Path = Path()) -> Cell:
    """A built-in cell by name, or the cell of a BPX file, whose path may be relative to `folder`."""
    if isinstance(name_or_path, Cell):
        return name_or_path
    name = os.fspath(name_or_path) if isinstance(name_or_path, str | os.PathLike) else ""
    if not name.strip() or "\0" in name:
        raise InputError(
            f"cell = {shown(name_or_path)} is not allowed; give a built-in cell's name or a BPX file"
        )
    if name in BUILTIN_CELLS:
        return BUILTIN_CELLS[name].cell
    path = folder / os.path.expanduser(name)  # noqa: PTH111 (Path.expanduser raises on an unknown user)
    if Path(name).name == name and not path.suffix and not os.path.isfile(path):  # noqa: PTH113 (never raises)
        raise InputError(
            f"unknown cell {name[:80]!r}, and no such BPX file; {suggestion(name.lower(), BUILTIN_CELLS)}"
        )
    return read_bpx(path)
