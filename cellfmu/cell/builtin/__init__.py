"""The cells that come with cellfmu. A new one is a module here and a line below."""

from dataclasses import replace

from cellfmu.cell.builtin.chen2020 import CHEN2020
from cellfmu.cell.builtin.provenance import BuiltinCell

BUILTIN_CELLS: dict[str, BuiltinCell] = {
    "lg_m50": replace(CHEN2020, cell=replace(CHEN2020.cell, name="lg_m50")),
    "chen2020": CHEN2020,
}
