"""From a pack's design to the numbers that the kernel runs on."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cellfmu.battery.aged import with_aged_start
from cellfmu.battery.constants import pack_constants, padded
from cellfmu.battery.design import PackDesign
from cellfmu.battery.instance import Instance, Sizes
from cellfmu.battery.kernel import memory
from cellfmu.cell.description.curves import Array
from cellfmu.cell.description.parameters import Cell
from cellfmu.cell.discretisation.discretise import Mesh, discretise
from cellfmu.cell.physics.state import CellState
from cellfmu.cell.physics.work import Stencil
from cellfmu.pack.runaway import Decomposition
from cellfmu.pack.slab import Profile
from cellfmu.pack.thermal import Response
from numba_lanes import LINE, WIDTH, size_of, view
from numba_lanes.widths import NARROW

DEFAULT_MESH = Mesh()
_SMALLEST_PART, _MOST_PARTS = 96, 128
_NEAR_CACHE, _LAST_CACHE = 2.5e6, 16e6  # bytes; assumed
_STATE_PER_THREAD = 1.4e6  # bytes; on less, a thread saves less time than starting it takes
_WIDEST_CACHED_CHUNK = 1024  # cells
_FEWEST_WIDE_CHUNKS = 32  # in a pack with fewer, their work space would show in the memory per cell


@dataclass(frozen=True)
class Model:
    design: PackDesign
    constants: Array
    sizes: Sizes


def assemble(design: PackDesign, mesh: Mesh = DEFAULT_MESH) -> Model:
    model = assemble_with(design, mesh, dc_resistance(design.cell, mesh, design.model_name))
    return replace(model, constants=with_aged_start(model.constants, design.aged)) if design.aged else model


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
    model = assemble_with(
        PackDesign(cell=cell, model=model_name, parameters=parameters), mesh, resistance=1e-3
    )
    instance = Instance(model.constants, model.sizes, model.design.start_values())
    rest = instance["voltage"]
    instance["current"] = cell.nominal_capacity_ah
    instance.step(10.0)
    return max(rest - instance["voltage"], 1e-6) / max(
        instance["actual_current"], 1e-6 * cell.nominal_capacity_ah
    )


def assemble_with(design: PackDesign, mesh: Mesh, resistance: float) -> Model:
    """For a fresh cell whose `dc_resistance` is known, roughly at least."""
    block = pack_constants(design)
    constants = view(memory.Constants, block)
    discretise(zone_of(design), mesh, constants.cell, design.model_name, in_singles=constants.cells > NARROW)
    constants.cell.dc_resistance = resistance * design.zones
    constants.cell.per_fresh_resistance = 1 / (resistance * design.cell.electrode_area)
    constants.batch_size = size_of(memory.Batch) - size_of(CellState) + constants.cell.state_size
    _plan_chunks(constants)
    constants.state_size = state_size = _lay_out_state(constants)
    constants.scratch_size = scratch_size = _lay_out_scratch(constants)
    return Model(design, block, Sizes(state_size, scratch_size, constants.columns_offset))


def zone_of(design: PackDesign) -> Cell:
    """What the kernel takes for a cell."""
    cell, zones = design.cell, design.zones
    if zones == 1:
        return cell
    return replace(
        cell, electrode_area=cell.electrode_area / zones, nominal_capacity_ah=cell.nominal_capacity_ah / zones
    )


def set_factors(model: Model, instance: Instance, capacity: float, resistance: float) -> None:
    """Make the one cell of `instance`, which has just started, differ from the model's."""
    first = view(memory.Constants, model.constants).factors_offset
    instance.state[first : first + 2 * WIDTH] = np.repeat([capacity, resistance], WIDTH)


def _plan_chunks(constants: Any) -> None:
    column = constants.batches * WIDTH
    chunk = min(math.lcm(constants.group_size, WIDTH), column)
    constants.is_streamed = chunk > max(_WIDEST_CACHED_CHUNK, column / _FEWEST_WIDE_CHUNKS)
    constants.chunk_cells = chunk = WIDTH if constants.is_streamed else chunk
    constants.part_cells = chunk * math.ceil(max(_SMALLEST_PART, column / _MOST_PARTS) / chunk)
    constants.probe_groups = min(constants.groups, max(2, WIDTH // constants.group_size))
    constants.branch_cells = max(chunk, _probe_cells(constants))


def _probe_cells(constants: Any) -> int:
    return padded(constants.probe_groups * min(constants.group_size, memory.MOST_SAMPLED * constants.zones))


def _branch_columns(constants: Any) -> int:
    """With zones, the whole cells have theirs too."""
    return memory.BRANCH_COLUMNS * (2 if constants.zones > 1 else 1)


def _job_size(constants: Any) -> int:
    """With the probe, in which it ends."""
    per_batch = memory.FACTOR_COLUMNS * WIDTH + 2 * (size_of(memory.Warmth) + constants.batch_size)
    return (
        padded(size_of(memory.Job)) + constants.factors_offset + _probe_cells(constants) // WIDTH * per_batch
    )


def _lay_out_state(constants: Any) -> int:
    constants.job_offset = _lay_out_cells(constants)
    constants.stream_offset = constants.job_offset + _job_size(constants)
    return constants.stream_offset + _branch_columns(constants) * constants.batches * WIDTH


def _lay_out_cells(constants: Any) -> int:
    batches, thermal = constants.batches, constants.thermal
    constants.factors_offset = padded(size_of(memory.Header))
    constants.warmth_offset = constants.factors_offset + memory.FACTOR_COLUMNS * batches * WIDTH
    constants.batches_offset = constants.warmth_offset + 2 * batches * size_of(memory.Warmth)
    thermal.profiles_offset = constants.batches_offset + 2 * batches * constants.batch_size
    profiles = 2 * batches * size_of(Profile) if thermal.slab_resistance else 0
    thermal.plates_offset = thermal.profiles_offset + profiles
    runaway, column = constants.runaway, batches * WIDTH
    runaway.dead_offset = thermal.plates_offset + (2 * column if thermal.plate_capacity else 0)
    if not runaway.is_on:
        return runaway.dead_offset
    runaway.vented_offset = runaway.dead_offset + column
    runaway.decompositions_offset = runaway.vented_offset + column
    return runaway.decompositions_offset + column * size_of(Decomposition)


def _plan_for_caches(constants: Any) -> None:
    size = 8 * constants.runaway.dead_offset  # what follows lies idle in ordinary use
    constants.lines_ahead = constants.batch_size // LINE if size > _NEAR_CACHE else 0
    if size > _LAST_CACHE and constants.chunk_cells <= _WIDEST_CACHED_CHUNK:
        constants.outbox_offset = constants.cell.work_size
        constants.cell.work_size += constants.batch_size


def _lay_out_scratch(constants: Any) -> int:
    thermal, column, margin = constants.thermal, constants.batches * WIDTH, padded(constants.thermal.row)
    chunk = constants.branch_cells
    constants.branches_offset = size_of(memory.Battery)
    constants.stencils_offset = constants.branches_offset + _branch_columns(constants) * chunk
    constants.cells_offset = constants.stencils_offset + constants.cell.volumes * size_of(Stencil)
    _plan_for_caches(constants)
    constants.columns_offset = constants.cells_offset + chunk // WIDTH * constants.cell.work_size
    thermal.temperature_offset = constants.columns_offset + memory.SPARE_COLUMNS * column + margin
    thermal.responses_offset = thermal.temperature_offset + column + margin
    thermal.contacts_offset = thermal.responses_offset + constants.batches * size_of(Response)
    thermal.rates_offset = thermal.contacts_offset + (column if thermal.is_uneven else 0)
    constants.parts_offset = thermal.rates_offset + (padded(2 * thermal.channels) if thermal.is_uneven else 0)
    parts = math.ceil(column / constants.part_cells)
    constants.useful_threads = min(parts, 8 * constants.runaway.dead_offset // _STATE_PER_THREAD)
    constants.scratch_job_offset = constants.parts_offset + parts * size_of(memory.Part)
    return constants.scratch_job_offset + _job_size(constants)
