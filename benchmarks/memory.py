"""Memory per cell: how much more a process holds with a large pack's FMU running than with one cell's."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import psutil

from benchmarks.harness import Host, Row, Settings
from cellfmu.battery.design import PackDesign
from cellfmu.cell.library import load_cell
from cellfmu.fmi.build import build_fmu

TARGET = 8000  # bytes per cell


def _resident_growth(path: Path, current: float) -> int:
    host = Host(path)
    before = psutil.Process().memory_info().rss
    with host.instance() as fmu:
        host.drive(fmu, np.full(10, current))
        return psutil.Process().memory_info().rss - before


def _measure(design: PackDesign, settings: Settings) -> int:
    """In a fresh process, which has no freed memory to hand to the FMU unseen."""
    path = build_fmu(design, settings.folder / f"memory_{design.cell_count}.fmu")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_resident_growth, path, design.parallel * design.cell.nominal_capacity_ah).result()


def run(settings: Settings) -> list[Row]:
    # Without per-cell variables, whose parsed XML would leave the process just such freed memory.
    one = PackDesign(cell=load_cell("lg_m50"), cell_variables="none")
    many = PackDesign(cell=one.cell, series=96, parallel=30 if settings.quick else 200, cell_variables="none")
    per_cell = (_measure(many, settings) - _measure(one, settings)) / (many.cell_count - 1)
    return [
        Row(
            work=f"Resident memory per cell, {many.series}s{many.parallel}p",
            ours=f"{per_cell / 1000:.2f} KB",
            target=f"at most {TARGET / 1000:g} KB",
            met=per_cell <= TARGET,
        )
    ]
