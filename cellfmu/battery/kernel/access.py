"""Finding things in the three blocks of `memory.py`."""

from cellfmu.battery.kernel.memory import (
    BRANCH_COLUMNS,
    FACTOR_COLUMNS,
    Batch,
    Battery,
    Constants,
    Header,
    Job,
    Part,
    Warmth,
)
from cellfmu.cell.physics.state import CellState
from cellfmu.cell.physics.work import Cell
from cellfmu.pack.sharing import Branches
from numba_lanes import (
    WIDTH,
    Row,
    floats_at,
    kernel,
    lanes_at,
    record_at,
    row_at,
)
from numba_lanes.layout import fields_of

_FORESIGHT = 2.0  # K
_CELL_IN_BATCH = fields_of(Batch)["cell"].offset


@kernel
def use_own_branches(battery: Battery) -> None:
    constants = battery.constants
    _place_branches(battery, floats_at(battery, constants.branches_offset), constants.branch_cells)


@kernel
def use_stream_branches(battery: Battery, first_batch: int) -> None:
    first = floats_at(battery.variables, battery.constants.stream_offset + first_batch * WIDTH)
    _place_branches(battery, first, battery.batches * WIDTH)
    battery.is_streamed = True


@kernel
def _place_branches(battery: Battery, first: Row[float], column: int) -> None:
    _place_columns(battery.branches, first, column)
    if battery.constants.zones > 1:
        _place_columns(battery.whole_cells, floats_at(first, BRANCH_COLUMNS * column), column)


@kernel
def _place_columns(branches: Branches, first: Row[float], column: int) -> None:
    branches.source_voltage = first
    branches.conductance = floats_at(first, column)
    branches.current = floats_at(first, 2 * column)
    branches.share = floats_at(first, 3 * column)
    branches.busbar_heat = floats_at(first, 4 * column)
    branches.reduction = floats_at(first, 5 * column)


@kernel
def attach(constants_block: Row[float], state: Row[float], scratch: Row[float]) -> Battery:
    battery = record_at(Battery, scratch, 0)
    battery.constants = constants = record_at(Constants, constants_block, 0)
    battery.crew.threads, battery.solutions = 1, 0
    battery.parts = row_at(Part, scratch, constants.parts_offset)
    use_pack(battery, state)
    return battery


@kernel
def use_pack(battery: Battery, state: Row[float]) -> None:
    constants = battery.constants
    use_state(battery, state, constants.cells)
    use_groups(battery, constants.group_size, constants.chunk_cells, constants.part_cells)
    battery.is_streamed, battery.branches.is_bleeding = constants.is_streamed, False
    battery.trial.foresight, battery.trial.goes_on = _FORESIGHT, False


@kernel
def use_groups(battery: Battery, size: int, chunk_cells: int, part_cells: int) -> None:
    """Each of `size` stands for a real parallel group."""
    constants, branches, abreast = battery.constants, battery.branches, battery.constants.parallel / size
    battery.group_size, battery.simulated_share = size, size / constants.parallel
    battery.chunk_cells, battery.part_cells, battery.is_streamed = chunk_cells, part_cells, False
    use_own_branches(battery)
    branches.busbar, branches.crossing = constants.collector_resistance, constants.tab_crossing
    cells = battery.whole_cells if constants.zones > 1 else branches
    cells.busbar = battery.variables.busbar_resistance * abreast * abreast if size > constants.zones else 0.0
    cells.crossing = constants.crossing


@kernel
def job_of(battery: Battery) -> Job:
    """Only with `real_time` does it outlast a step."""
    if battery.variables.real_time:
        return record_at(Job, battery.variables, battery.constants.job_offset)
    return record_at(Job, battery, battery.constants.scratch_job_offset)


@kernel
def use_state(battery: Battery, state: Row[float], cells: int) -> None:
    """Work on the pack's state, or on one laid out like it with fewer cells."""
    header, first = record_at(Header, state, 0), battery.constants.factors_offset
    battery.variables, battery.clock, battery.point = header.variables, header.clock, header.point
    battery.cells, battery.batches = cells, (cells + WIDTH - 1) // WIDTH
    column = battery.batches * WIDTH
    battery.capacity_factor = lanes_at(state, first)
    battery.resistance_factor = lanes_at(state, first + column)
    battery.aging_factor = lanes_at(state, first + 2 * column)
    battery.wiring = lanes_at(state, first + 3 * column)
    battery.leak_conductance = lanes_at(state, first + 4 * column)
    battery.connected = lanes_at(state, first + 5 * column)
    battery.warmth = row_at(Warmth, state, first + FACTOR_COLUMNS * column)
    battery.batch_memory = floats_at(battery.warmth[2 * battery.batches], 0)


@kernel
def spare_column(battery: Battery, index: int) -> Row[float]:
    """Scratch with an entry for every cell of the pack."""
    constants = battery.constants
    return floats_at(battery, constants.columns_offset + index * constants.batches * WIDTH)


@kernel
def factor_column(battery: Battery, index: int) -> Row[float]:
    return floats_at(battery.capacity_factor, index * battery.batches * WIDTH)


@kernel
def is_broken(battery: Battery) -> bool:
    """Whether a group is open or a cell is dead."""
    return battery.clock.is_open or battery.variables.dead_cells > 0.0


@kernel
def dead_column(battery: Battery) -> Row[float]:
    """Only where cells can run away."""
    return floats_at(battery.variables, battery.constants.runaway.dead_offset)


@kernel
def batch_in(constants: Constants, state: object, copy: int, index: int) -> Batch:
    return record_at(
        Batch, state, constants.batches_offset + (copy * constants.batches + index) * constants.batch_size
    )


@kernel
def warmth_in(constants: Constants, state: object, copy: int, index: int) -> Warmth:
    return row_at(Warmth, state, constants.warmth_offset)[copy * constants.batches + index]


@kernel
def old_warmth(battery: Battery, index: int) -> Warmth:
    return battery.warmth[battery.clock.live_copy * battery.batches + index]


@kernel
def new_warmth(battery: Battery, index: int) -> Warmth:
    return battery.warmth[(1 - battery.clock.live_copy) * battery.batches + index]


@kernel
def old_batch(battery: Battery, index: int) -> Batch:
    position = battery.clock.live_copy * battery.batches + index
    return record_at(Batch, battery.batch_memory, position * battery.constants.batch_size)


@kernel
def new_batch(battery: Battery, index: int) -> Batch:
    position = (1 - battery.clock.live_copy) * battery.batches + index
    return record_at(Batch, battery.batch_memory, position * battery.constants.batch_size)


@kernel
def batch_around(state: CellState) -> Batch:
    return record_at(Batch, state, -_CELL_IN_BATCH)


@kernel
def work_space(battery: Battery, slot: int) -> Cell:
    """For the batch at position `slot` of a chunk."""
    constants = battery.constants
    return record_at(Cell, battery, constants.cells_offset + slot * constants.cell.work_size)


@kernel
def repeat_last(column: Row[float], count: int) -> None:
    """Fill the last batch of a column of `count` cells."""
    for index in range(count, (count + WIDTH - 1) // WIDTH * WIDTH):
        column[index] = column[count - 1]
