"""The three files of a drive or a profile."""

import json
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd

from cellfmu.files import atomic_path
from cellfmu.studies.outcome import Outcome
from cellfmu.studies.run_report import run_report

FORMAT = 1
FILES = ("results.csv", "summary.json", "report.html")
_ROWS_AT_A_TIME = 20_000


def write_results(outcome: Outcome, folder: Path, notes: Sequence[str]) -> list[Path]:
    """Write all three files before any replaces its old one."""
    pack = {"name": outcome.pack.name, "series": outcome.pack.series, "parallel": outcome.pack.parallel}
    summary = {"format": FORMAT, "pack": pack, **outcome.summary}
    summary |= {"warnings": outcome.warnings(), "notes": list(notes)}
    html = run_report(outcome, notes)
    files = [folder / name for name in FILES]
    with ExitStack() as stack:
        write_table(outcome.table, stack.enter_context(atomic_path(files[0])))
        stack.enter_context(atomic_path(files[1])).write_text(json.dumps(summary, indent=2) + "\n", "ascii")
        stack.enter_context(atomic_path(files[2])).write_text(html, "utf-8", "replace")
    return files


def write_table(table: pd.DataFrame, path: Path) -> None:
    """A table of numbers as CSV, several times faster than pandas writes it. NaN is left blank."""
    row = ",".join("%.13g" if column == "time_s" else "%.10g" for column in table) + "\n"
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(table.columns) + "\n")
        for start in range(0, len(table), _ROWS_AT_A_TIME):
            block = table.iloc[start : start + _ROWS_AT_A_TIME].to_numpy(dtype=np.float64) + 0.0
            file.write((row * len(block) % tuple(block.ravel().tolist())).replace("nan", ""))
