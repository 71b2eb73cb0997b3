"""Where each value of a built-in or datasheet cell comes from."""

from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Literal

from cellfmu.cell.description.parameters import Cell


@dataclass(frozen=True)
class Origin:
    status: Literal["printed", "corrected", "assumed", "fitted"]
    source: str
    values: str  # names such as "negative.ocp" or "*.thickness", with spaces between


@dataclass(frozen=True, kw_only=True)
class DocumentedCell:
    cell: Cell
    good_for: str
    traps: tuple[str, ...]
    references: tuple[str, ...]
    origins: tuple[Origin, ...]  # the first that names a value counts

    def origin(self, name: str) -> Origin | None:
        matches = (o for o in self.origins if any(fnmatchcase(name, pattern) for pattern in o.values.split()))
        return next(matches, None)
