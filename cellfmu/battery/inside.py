"""Find one cell in a pack's state."""

from cellfmu.battery.kernel import memory
from cellfmu.battery.kernel.cell_values import simulated_cell
from cellfmu.cell.description.curves import Array
from cellfmu.cell.description.parameters import Cell
from cellfmu.cell.state.profiles import Inside, inside_of
from cellfmu.cell.state.stored import StoredCell
from numba_lanes import WIDTH, size_of, view
from numba_lanes.layout import fields_of


def read_inside(cell: Cell, constants_block: Array, state: Array, index: int) -> Inside:
    return inside_of(cell, *find_cell(constants_block, state, index))


def find_cell(constants_block: Array, state: Array, index: int) -> tuple[StoredCell, float, float, float]:
    """Its state, its temperature, and its factors of size and resistance."""
    constants = view(memory.Constants, constants_block)
    index = int(simulated_cell(constants, index))
    batch, lane = divmod(index, WIDTH)
    live = view(memory.Header, state).clock.live_copy
    start = constants.batches_offset + (live * constants.batches + batch) * constants.batch_size
    stored = StoredCell(constants.cell, state[start + fields_of(memory.Batch)["cell"].offset :], lane)
    warmth = constants.warmth_offset + (live * constants.batches + batch) * size_of(memory.Warmth)
    temperature = view(memory.Warmth, state, warmth).temperature[lane]
    factors = state[constants.factors_offset + index :: constants.batches * WIDTH]
    size, resistance_factor = factors[:2]
    return stored, float(temperature), float(size), float(resistance_factor)
