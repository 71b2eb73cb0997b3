"""Packs for the tests of layout and heat."""

from dataclasses import replace

from cellfmu import Battery
from cellfmu.battery.design import PackDesign
from cellfmu.battery.layout import CellValues, Cooling, Layout
from cellfmu.battery.library import load_cell

M50 = load_cell("chen2020")
ALIKE = {"capacity_spread": 0, "resistance_spread": 0, "aging_spread": 0, "aging_factor": 0}


def pack(
    series=1, parallel=1, *, cell=M50, thermal=None, layout=None, cooling=None, cells=None, **parameters
):
    design = PackDesign(
        cell=replace(cell, thermal=replace(cell.thermal, **thermal or {})),
        series=series,
        parallel=parallel,
        parameters=parameters,
        layout=Layout(**layout or {}),
        cooling=Cooling(**cooling or {}),
        cell_values={index: CellValues(**values) for index, values in (cells or {}).items()},
    )
    return Battery.from_design(design)
