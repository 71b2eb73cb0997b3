"""The kinds of file that a study leaves: a table, a summary and a page."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

_ROWS_AT_A_TIME = 20_000


def write_table(table: pd.DataFrame, path: Path) -> None:
    """A table of numbers as CSV, several times faster than pandas writes it. NaN is left blank."""
    row = ",".join("%.13g" if column == "time_s" else "%.10g" for column in table) + "\n"
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(table.columns) + "\n")
        for start in range(0, len(table), _ROWS_AT_A_TIME):
            block = table.iloc[start : start + _ROWS_AT_A_TIME].to_numpy(dtype=np.float64) + 0.0
            file.write((row * len(block) % tuple(block.ravel().tolist())).replace("nan", ""))


def write_summary(summary: Mapping[str, Any], path: Path) -> None:
    path.write_text(json.dumps(summary, indent=2) + "\n", "ascii")


def write_page(html: str, path: Path) -> None:
    path.write_text(html, "utf-8", "replace")  # a file's name may not be valid Unicode
