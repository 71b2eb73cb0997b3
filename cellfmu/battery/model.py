"""From a pack's design to the numbers that the kernel runs on."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cellfmu.battery.design import PackDesign
from cellfmu.battery.instance import Instance
from cellfmu.battery.kernel import memory
from cellfmu.cell.curves import Array
from cellfmu.cell.discretise import Mesh, discretise
from cellfmu.cell.parameters import Cell
from cellfmu.cell.physics.state import CellState
from numba_lanes import WIDTH, size_of, view

DEFAULT_MESH = Mesh()


@dataclass(frozen=True)
class Model:
    design: PackDesign
    constants: Array
    state_size: int  # doubles
    scratch_size: int


def assemble(design: PackDesign, mesh: Mesh = DEFAULT_MESH) -> Model:
    return _assemble(design, mesh, dc_resistance(design.cell, mesh, design.model_name))


def dc_resistance(cell: Cell, mesh: Mesh = DEFAULT_MESH, model_name: str | None = None) -> float:
    """Of the fresh cell at 25 °C and half charge, over a 10 s discharge at 1C."""
    parameters = {
        "initial_soc": 0.5,
        "isothermal": True,
        "aging_factor": 0,
        "protection": False,
        "current_limit_horizon": 0,
    }
    cell = replace(cell, ambient_temperature=None)
    model = _assemble(PackDesign(cell=cell, model=model_name, parameters=parameters), mesh, resistance=1e-3)
    instance = Instance(model.constants, model.state_size, model.scratch_size, model.design.start_values())
    rest = instance["voltage"]
    instance["current"] = cell.nominal_capacity_ah
    instance.step(10.0)
    return max(rest - instance["voltage"], 1e-6) / max(
        instance["actual_current"], 1e-6 * cell.nominal_capacity_ah
    )


def _assemble(design: PackDesign, mesh: Mesh, resistance: float) -> Model:
    block = np.zeros(size_of(memory.Constants))
    constants = view(memory.Constants, block)
    discretise(design.cell, mesh, constants.cell, design.model_name)
    constants.cell.dc_resistance = resistance
    constants.heat_capacity = design.cell.thermal.heat_capacity
    constants.surface_area = design.cell.thermal.surface_area
    constants.lane_index = np.arange(WIDTH)

    constants.series, constants.parallel, constants.cells = design.series, design.parallel, design.cell_count
    constants.batches = batches = -(-design.cell_count // WIDTH)
    constants.chunk_cells = chunk = min(math.lcm(design.parallel, WIDTH), batches * WIDTH)
    constants.batch_size = size_of(memory.Batch) - size_of(CellState) + constants.cell.state_size
    constants.factors_offset = size_of(memory.Header) + -size_of(memory.Header) % WIDTH
    constants.batches_offset = constants.factors_offset + memory.FACTOR_COLUMNS * batches * WIDTH
    constants.state_size = constants.batches_offset + 2 * batches * constants.batch_size
    constants.branches_offset = size_of(memory.Battery)
    constants.cells_offset = constants.branches_offset + memory.BRANCH_COLUMNS * chunk
    constants.columns_offset = constants.cells_offset + chunk // WIDTH * constants.cell.work_size
    constants.probe_offset = constants.columns_offset + memory.SPARE_COLUMNS * batches * WIDTH
    constants.probe_groups = min(design.series, max(2, WIDTH // design.parallel))
    probe_batches = -(-constants.probe_groups * design.parallel // WIDTH)
    per_batch = memory.FACTOR_COLUMNS * WIDTH + 2 * constants.batch_size
    scratch_size = constants.probe_offset + constants.factors_offset + probe_batches * per_batch
    return Model(design, block, int(constants.state_size), int(scratch_size))
