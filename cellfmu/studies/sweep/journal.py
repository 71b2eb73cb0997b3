"""The record of finished cases, from which a sweep resumes: a line of JSON for each, after a heading."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any

from filelock import FileLock, Timeout

from cellfmu.documents import check_format, located
from cellfmu.errors import InputError
from cellfmu.files import atomic_path
from cellfmu.studies.sweep.worker import Result

FORMAT = 1
FILE = "finished.jsonl"


class Journal:
    def __init__(self, file: IO[bytes], results: dict[int, Result]) -> None:
        self._file, self.results = file, results  # by case, counted from 0

    def add(self, case: int, result: Result) -> None:
        """A failure is not stored, so that the next run tries that case again."""
        if not result.error:
            self._file.write(_line({"case": case + 1, **asdict(result)}))
            self._file.flush()
            os.fsync(self._file.fileno())
        self.results[case] = result


@contextmanager
def open_journal(folder: Path, sweep: str) -> Iterator[Journal]:
    """`sweep` is the fingerprint of the cases."""
    path = folder / FILE
    folder.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / f".{FILE}.lock").acquire(blocking=False)
    except Timeout:
        raise InputError(f"a sweep is running in {folder}; wait, or choose another folder with -o") from None
    with lock:
        lines = path.read_bytes().splitlines() if path.exists() else []
        results = _results(lines[1:])
        if len(lines) > 1:  # a sweep that finished no case has nothing to lose
            _check_heading(path, lines[0], sweep)
        with atomic_path(path) as rewritten:  # without a line that a crash cut short
            kept = ({"case": case + 1, **asdict(result)} for case, result in results.items())
            rewritten.write_bytes(b"".join(map(_line, [{"format": FORMAT, "sweep": sweep}, *kept])))
        with path.open("ab") as file:
            yield Journal(file, results)


def _line(record: dict[str, Any]) -> bytes:
    return json.dumps(record).encode() + b"\n"


def _check_heading(path: Path, line: bytes, sweep: str) -> None:
    heading = _record(line)
    with located(path):
        check_format(heading.get("format", FORMAT), FORMAT)
    if heading.get("sweep") != sweep:
        raise InputError(
            f"{path.parent} holds a different sweep (other settings, input files or version of cellfmu); "
            "choose another folder with -o, or delete this one"
        )


def _results(lines: list[bytes]) -> dict[int, Result]:
    results = {}
    for record in map(_record, lines):
        with suppress(KeyError, TypeError):
            case = record.pop("case") - 1
            results[case] = Result(**record)
    return results


def _record(line: bytes) -> dict[str, Any]:
    with suppress(ValueError):
        if isinstance(record := json.loads(line), dict):
            return record
    return {}
