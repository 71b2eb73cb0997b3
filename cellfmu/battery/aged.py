"""From a running pack to its aged cells, and from those to the constants of a pack that starts aged."""

import numpy as np

from cellfmu.battery.kernel import memory
from cellfmu.cell.description.curves import Array
from cellfmu.cell.state.aged import AgedCells, read_cells, start_table
from cellfmu.errors import InputError
from numba_lanes import WIDTH, view
from numba_lanes.layout import fields_of


def read_aged(constants_block: Array, state: Array) -> AgedCells:
    constants = view(memory.Constants, constants_block)
    batches, size = constants.batches, constants.batch_size
    start = constants.batches_offset + view(memory.Header, state).clock.live_copy * batches * size
    live = state[start : start + batches * size].reshape(batches, -1, WIDTH)
    by_cell = live[:, fields_of(memory.Batch)["cell"].offset // WIDTH :].transpose(0, 2, 1)
    return read_cells(constants.cell, by_cell.reshape(batches * WIDTH, -1)[: constants.cells])


def with_aged_start(constants_block: Array, aged: AgedCells) -> Array:
    """The constants, followed by what `kernel.aged_start` reads."""
    constants = view(memory.Constants, constants_block)
    positions, table = start_table(aged, constants.cell)
    if len(table) != constants.cells:
        raise InputError(f"the saved state is of {len(table):,} cells; keep the series and parallel it has")
    table = np.pad(table, ((0, -len(table) % WIDTH), (0, 0)), mode="edge")
    head = np.concatenate([constants_block, positions.astype(np.float64)])
    head = np.pad(head, (0, -len(head) % WIDTH))
    block = np.concatenate([head, table.reshape(-1, WIDTH, table.shape[1]).transpose(0, 2, 1).ravel()])
    place = view(memory.Constants, block).aged
    place.count, place.positions_offset, place.values_offset = len(positions), len(constants_block), len(head)
    return block
