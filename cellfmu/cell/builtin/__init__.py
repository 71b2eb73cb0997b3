"""The cells that come with cellfmu. A new one is a module here and a line below."""

from cellfmu.cell.builtin.chen2020 import CHEN2020
from cellfmu.cell.builtin.kamal2018 import KAMAL2018
from cellfmu.cell.builtin.lg_m50 import LG_M50, LG_M50_HEAT
from cellfmu.cell.builtin.liu2014 import LIU2014
from cellfmu.cell.builtin.provenance import BuiltinCell
from cellfmu.cell.builtin.zhao2018 import ZHAO2018
from cellfmu.cell.description.parameters import Cell

BUILTIN_CELLS: dict[str, BuiltinCell] = {
    "lg_m50": LG_M50,
    "lg_m50_heat": LG_M50_HEAT,
    "chen2020": CHEN2020,
    "zhao2018": ZHAO2018,
    "liu2014": LIU2014,
    "kamal2018": KAMAL2018,
}


def builtin_of(cell: Cell) -> BuiltinCell | None:
    """The built-in cell that `cell` is, or is a change of. A BPX file of the same name is neither."""
    builtin = BUILTIN_CELLS.get(cell.name)
    return builtin if builtin and builtin.cell.description == cell.description else None
