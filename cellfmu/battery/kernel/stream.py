"""A step solved a batch at a time, for groups too wide to keep in work space and for `real_time`.

The current is shared out beforehand, by the lines of the last step, and each batch is solved for its part.
If the new lines then share it otherwise, the pass is repeated. The lines of all cells lie in the state.
"""

from cellfmu.battery.kernel.access import old_batch, spare_column, use_stream_branches
from cellfmu.battery.kernel.batch import own_wiring
from cellfmu.battery.kernel.chunk import share_among_cells, try_chunk
from cellfmu.battery.kernel.memory import Battery, Part
from numba_lanes import WIDTH, as_lanes, kernel, lane_max, lanes_at, maximum

LARGEST_MISS = 1e-3  # V between parallel cells; the next step makes up for it
_LEAST_RESISTANCE = 1e-9  # Ω; a fresh state knows none yet


@kernel
def begin_stream(battery: Battery) -> None:
    use_stream_branches(battery, 0)
    for index in range(battery.batches):
        old = old_batch(battery, index)
        resistance = maximum(old.resistance, _LEAST_RESISTANCE)
        source = old.cell.voltage + resistance * (old.cell.current - old.leak)
        lanes_at(battery.branches.source_voltage, 0)[index] = source
        lanes_at(battery.branches.conductance, 0)[index] = 1.0 / (resistance + own_wiring(battery, index))
    share_among_cells(battery, 0, battery.cells)


@kernel
def solve_batch(battery: Battery, part: Part, index: int) -> bool:
    use_stream_branches(battery, index)
    return try_chunk(battery, part, index, WIDTH)


@kernel
def end_pass(battery: Battery) -> tuple[float, float, float]:
    """Share the current anew. Returns by how many volts the pass missed that, and the groups' line."""
    use_stream_branches(battery, 0)
    currents, given = lanes_at(battery.branches.current, 0), lanes_at(spare_column(battery, 2), 0)
    for index in range(battery.batches):
        given[index] = currents[index]
    voltage, resistance = share_among_cells(battery, 0, battery.cells)
    miss = as_lanes(0.0)
    for index in range(battery.batches):
        conductance = lanes_at(battery.branches.conductance, 0)[index]
        miss = maximum(miss, abs(currents[index] - given[index]) / conductance)
    return lane_max(miss), voltage, resistance
