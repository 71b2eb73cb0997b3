"""A sweep's one table: a row for each case, with its settings and its figures."""

import csv
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from cellfmu.studies.sweep.plan import Settings
from cellfmu.studies.sweep.values import as_text
from cellfmu.studies.sweep.worker import Result


@dataclass(frozen=True)
class Table:
    names: Sequence[str]  # of the settings
    cases: Sequence[Settings]
    results: Sequence[Result]

    def failures(self) -> list[tuple[int, str]]:
        """The number and the error of each case that failed."""
        return [(number, each.error) for number, each in enumerate(self.results, start=1) if each.error]

    def write(self, path: Path) -> None:
        figures = list(dict.fromkeys(name for result in self.results for name in result.figures))
        headings = [f"{name}_result" if name in self.names else name for name in figures]
        with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(["case", *map(_field, self.names), *headings, "warnings", "error"])
            for number, (case, result) in enumerate(zip(self.cases, self.results, strict=True), start=1):
                settings = (_field(case.get(name, "")) for name in self.names)
                values = (_number(result.figures.get(name)) for name in figures)
                writer.writerow([number, *settings, *values, _field(result.warnings), _field(result.error)])


def _field(value: object) -> str:
    """A spreadsheet would run text that begins like a formula."""
    is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return ("'" if is_formula else "") + as_text(value).replace("\r", " ")


def _number(value: float | None) -> str:
    return "" if value is None or math.isnan(value) else f"{value:z.10g}"
