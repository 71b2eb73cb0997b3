"""Finding out before slow work whether its results can be written. Nothing is left behind."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from cellfmu.errors import InputError


def check_folder(folder: Path) -> None:
    """The folder takes new files, or can be made."""
    try:
        existing = next(place for place in (folder, *folder.absolute().parents) if place.exists())
        if not existing.is_dir():
            raise InputError(f"cannot write in {folder}: {existing} is a file; choose another place with -o")
        # Not tempfile.TemporaryFile, which on Windows retries almost for ever when access is denied.
        probe = existing / f".{os.urandom(6).hex()}"
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise InputError(
            f"cannot write in {folder}: {error.strerror}; choose another place with -o"
        ) from error


def check_file(file: Path) -> None:
    """The file can be made or replaced. On Windows, one that is open in a spreadsheet cannot."""
    check_folder(file.parent)
    try:
        if file.is_dir():
            raise InputError(f"cannot write {file}: it is a folder; choose another place with -o")
        if file.is_file():
            file.open("r+b").close()
    except OSError as error:
        raise InputError(
            f"cannot write {file}: {error.strerror}; close it if it is open, or choose another place with -o"
        ) from error


def check_results(folder: Path, names: Iterable[str], input_files: Sequence[Path] = ()) -> None:
    """Each of these files can be written in the folder, and none of them is an input."""
    for file in (folder / name for name in names):
        check_file(file)
        if file.exists() and any(source.exists() and source.samefile(file) for source in input_files):
            raise InputError(f"the results would replace the input {file}; choose another folder with -o")
