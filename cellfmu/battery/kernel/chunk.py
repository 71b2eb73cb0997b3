"""Solve one step of a chunk: whole parallel groups in whole batches, small enough to stay in cache."""

from cellfmu.battery.kernel.access import old_batch, repeat_last, work_space
from cellfmu.battery.kernel.batch import finish_batch, from_outside, own_wiring, prepare_batch, take_share
from cellfmu.battery.kernel.memory import Battery, Part
from cellfmu.cell.physics.step import improve_guesses, linearise
from cellfmu.pack.sharing import share_current
from cellfmu.pack.zones import feed_zones, join_zones
from numba_lanes import (
    WIDTH,
    Lanes,
    all_lanes,
    floats_at,
    kernel,
    lanes_at,
)
from numba_lanes.upcoming import fetch_part

_FETCHES = 3  # parts in which the next batch is asked for
_MOST_ITERATIONS = 40
# Where a curve has a kink, rounding can keep one of many cells from a close tolerance. This one then does.
_PATIENCE, _FALLBACK_TOLERANCE = 12, 1e-4  # iterations, V


@kernel
def try_chunk(battery: Battery, part: Part, first_batch: int, cells: int) -> bool:
    """In a stream, the currents are given."""
    trial, branches = battery.trial, battery.branches
    batches, voltage, resistance = (cells + WIDTH - 1) // WIDTH, 0.0, 0.0
    for iteration in range(_MOST_ITERATIONS):
        battery.solutions += batches
        for slot in range(batches):
            cell, index = work_space(battery, slot), first_batch + slot
            if iteration == 0:
                _fetch_next(battery, index, 0)
                prepare_batch(battery, cell, index, _guess(battery, index))
                _fetch_next(battery, index, 1)
            else:
                improve_guesses(cell)
            linearise(cell)
            if iteration == 0:
                _fetch_next(battery, index, 2)
            source, inner = from_outside(battery, cell, index)
            lanes_at(branches.source_voltage, 0)[slot] = source
            lanes_at(branches.conductance, 0)[slot] = 1.0 / (inner + own_wiring(battery, index))
        if not battery.is_streamed:
            voltage, resistance = share_among_cells(battery, first_batch * WIDTH, cells)
        converged = True
        tolerance = max(trial.tolerance, 0.0 if iteration < _PATIENCE else _FALLBACK_TOLERANCE)
        for back in range(batches):  # the last is still in the nearest cache
            slot = batches - 1 - back
            current = lanes_at(branches.current, 0)[slot]
            error = take_share(battery, work_space(battery, slot), first_batch + slot, current)
            converged &= all_lanes(error < tolerance)
        if converged:
            for slot in range(batches):
                finish_batch(battery, part, slot, first_batch + slot)
            part.voltage += voltage
            part.resistance += resistance
            return True
    return False


@kernel
def share_among_cells(battery: Battery, first: int, cells: int) -> tuple[float, float]:
    """Of the whole groups from cell `first` on. Returns their voltage and their resistance in series."""
    branches = battery.branches
    size = battery.group_size
    load = battery.trial.current * battery.simulated_share
    if battery.constants.zones > 1:
        line = _share_among_zones(battery, first, cells, load)
    else:
        line = share_current(branches, first // size, cells // size, size, load)
    repeat_last(branches.current, cells)
    repeat_last(branches.share, cells)
    if branches.busbar > 0.0 or battery.constants.zones > 1:
        repeat_last(branches.busbar_heat, cells)
    return line


@kernel
def _guess(battery: Battery, index: int) -> Lanes:
    if battery.is_streamed:
        return lanes_at(battery.branches.current, 0)[0]
    old = old_batch(battery, index)
    return old.cell.current + old.share * (battery.trial.current - battery.point.current)


@kernel
def _fetch_next(battery: Battery, index: int, part: int) -> None:
    """Hides the wait for the memory of the batch after `index`."""
    fetch_part(old_batch(battery, index + 1), battery.constants.lines_ahead, part, _FETCHES)


@kernel
def _share_among_zones(battery: Battery, first: int, lanes: int, load: float) -> tuple[float, float]:
    """As `share_current`: between the cells of each group, and then between the zones of each cell."""
    zones, cells, count = battery.branches, battery.whole_cells, battery.constants.zones
    wiring, size = floats_at(battery.wiring, first), battery.group_size
    for cell in range(lanes // count):
        cells.source_voltage[cell], inner = join_zones(zones, cell * count, count)
        cells.conductance[cell] = 1.0 / (inner + wiring[cell * count] / count)
    cells.is_bleeding, cells.bleed = zones.is_bleeding, zones.bleed
    voltage, resistance = share_current(cells, first // size, lanes // size, size // count, load)
    for cell in range(lanes // count):
        current = cells.current[cell]
        heat = current * current * wiring[cell * count] / count
        heat += cells.busbar_heat[cell] if cells.busbar > 0.0 else 0.0
        feed_zones(zones, cell * count, count, current, cells.share[cell], heat)
    repeat_last(zones.reduction, lanes)
    return voltage, resistance
