"""Try one step of every cell at a given pack current. The live state is left as it is.

The pack is cut into parts by its size alone, and their sums are added in order. So the result is the same,
bit for bit, however many threads take the parts.
"""

from cellfmu.battery.kernel.access import use_own_branches
from cellfmu.battery.kernel.chunk import try_chunk
from cellfmu.battery.kernel.memory import Battery
from cellfmu.battery.kernel.stream import LARGEST_MISS, begin_stream, end_pass, solve_batch
from cellfmu.battery.kernel.tally import clear_tally, merge_tally
from numba_lanes import WIDTH, Row, call_host, floats_at, kernel, record_at, size_of

_HEAD_SIZE = size_of(Battery)
# A stream's lines are only as exact as each batch's solution, so its later passes may miss by more.
_MOST_PASSES, _LENIENCE = 12, 4.0


@kernel
def _try_part(battery: Battery, index: int, end: int) -> None:
    """`end` is the cell before which to stop at the latest."""
    constants, part = battery.constants, battery.parts[index]
    part.voltage = part.resistance = 0.0
    clear_tally(part.tally, constants.cell.report_count)
    first = start = index * battery.part_cells
    end = min(end, start + battery.part_cells)
    part.is_solved = True
    while first < end and part.is_solved:
        if battery.is_streamed:
            part.is_solved = solve_batch(battery, part, first // WIDTH)
        else:
            part.is_solved = try_chunk(battery, part, first // WIDTH, min(battery.chunk_cells, end - first))
        if first == start:
            part.sample_voltage, part.sample_resistance = part.voltage, part.resistance
        first += battery.chunk_cells


def work(scratch: Row[float], part: int) -> None:
    """What the host's threads call, each with scratch of its own."""
    battery = record_at(Battery, scratch, 0)
    _try_part(battery, part, battery.cells)


@kernel
def _share_among_threads(battery: Battery, parts: int) -> None:
    crew = battery.crew
    crew.parts = parts
    crew.first_space, crew.space_size = battery.constants.scratch_size, battery.constants.columns_offset
    for thread in range(crew.threads - 1):
        space = floats_at(battery, crew.first_space + thread * crew.space_size)
        for index in range(_HEAD_SIZE):
            space[index] = floats_at(battery, 0)[index]
        use_own_branches(record_at(Battery, space, 0))
    call_host(crew)


@kernel
def _try_parts(battery: Battery) -> tuple[bool, float, float]:
    """Whether they have a solution, and the voltage and resistance of all simulated groups."""
    trial, reports = battery.trial, battery.constants.cell.report_count
    parts = (battery.cells + battery.part_cells - 1) // battery.part_cells
    is_shared = battery.crew.threads > 1 and parts > 1
    if is_shared:
        _share_among_threads(battery, parts)
    voltage = resistance = 0.0
    clear_tally(trial.tally, reports)
    for index in range(parts):
        if not is_shared:
            _try_part(battery, index, battery.cells)
        part = battery.parts[index]
        if not part.is_solved:
            return False, voltage, resistance
        voltage, resistance = voltage + part.voltage, resistance + part.resistance
        merge_tally(trial.tally, part.tally, reports)
    trial.sample_voltage = battery.parts[0].sample_voltage
    trial.sample_resistance = battery.parts[0].sample_resistance
    return True, voltage, resistance


@kernel
def set_pack_line(battery: Battery, voltage: float, resistance: float) -> None:
    """From that of the simulated groups."""
    in_line = battery.constants.series / (battery.cells // battery.group_size)
    battery.trial.voltage = voltage * in_line
    battery.trial.resistance = resistance * in_line * battery.simulated_share


@kernel
def try_step(battery: Battery) -> bool:
    """Whether the step that `battery.trial` describes has a solution."""
    if battery.is_streamed:
        begin_stream(battery)
    allowed = battery.trial.tolerance
    for _ in range(_MOST_PASSES):
        is_solved, voltage, resistance = _try_parts(battery)
        if not is_solved:
            return False
        miss = 0.0
        if battery.is_streamed:
            miss, voltage, resistance = end_pass(battery)
        if miss < allowed:
            set_pack_line(battery, voltage, resistance)
            return True
        allowed = min(_LENIENCE * allowed, LARGEST_MISS)
    return False


@kernel
def estimate_step(battery: Battery) -> bool:
    """Like `try_step`, but find only the voltage and the resistance, from how the first chunk's change."""
    trial, point, part = battery.trial, battery.point, battery.parts[0]
    if point.sample_resistance == 0.0:  # a stream has no such sample
        return False
    _try_part(battery, 0, min(battery.chunk_cells, battery.cells))
    ratio = point.resistance / point.sample_resistance
    trial.voltage = point.voltage + (part.voltage - point.sample_voltage) * ratio / battery.simulated_share
    trial.resistance = part.resistance * ratio
    return part.is_solved
