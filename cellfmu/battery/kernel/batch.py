"""One batch of cells in a step, as the pack sees them: with their wiring, leaks and faults."""

from cellfmu.battery.kernel.access import (
    batch_around,
    dead_column,
    new_batch,
    new_warmth,
    old_batch,
    old_warmth,
    work_space,
)
from cellfmu.battery.kernel.memory import Batch, Battery, Part
from cellfmu.battery.kernel.tally import count_batch
from cellfmu.cell.physics.step import finish, linearise, prepare, take_current
from cellfmu.cell.physics.work import Cell, Stencil, step_mean
from numba_lanes import (
    WIDTH,
    Lanes,
    Single,
    as_lanes,
    clamp,
    kernel,
    lane_sum,
    lanes_at,
    maximum,
    record_at,
    row_at,
    select,
    write_through,
)


@kernel
def change_of_resistance(battery: Battery) -> float:
    """Of the pack, from its last step to the one that `battery.trial` describes, going by the first batch."""
    cell, old = work_space(battery, 0), old_batch(battery, 0)
    prepare_batch(battery, cell, 0, old.cell.current)
    linearise(cell)
    battery.solutions += 1
    change = old.share * old.share * (from_outside(battery, cell, 0)[1] - old.resistance)
    total = lane_sum(select(battery.constants.lane_index < battery.cells, change, 0.0))
    return total * battery.constants.weight * battery.cells / min(battery.cells, WIDTH)


@kernel
def _past_leak(battery: Battery, cell: Cell, index: int) -> Lanes:
    """What an internal short leaves of the cell's source voltage and resistance, as seen from outside."""
    if not battery.constants.has_leaks:
        return as_lanes(1.0)
    return 1.0 / (1.0 + cell.resistance * battery.leak_conductance[index])


@kernel
def _if_dead(battery: Battery, index: int, dead: Lanes, alive: Lanes) -> Lanes:
    return select(lanes_at(dead_column(battery), 0)[index] > 0.0, dead, alive)


@kernel
def from_outside(battery: Battery, cell: Cell, index: int) -> tuple[Lanes, Lanes]:
    """The source voltage and the resistance at the terminals. Of a dead cell, only its short is left."""
    kept = _past_leak(battery, cell, index)
    source, resistance = cell.source_voltage * kept, cell.resistance * kept
    if battery.variables.dead_cells > 0.0:
        short = 1.0 / maximum(battery.leak_conductance[index], 1e-30)
        return _if_dead(battery, index, as_lanes(0.0), source), _if_dead(battery, index, short, resistance)
    return source, resistance


@kernel
def own_wiring(battery: Battery, index: int) -> Lanes:
    """The zones of a cell have theirs in common."""
    return as_lanes(0.0) if battery.constants.zones > 1 else battery.wiring[index]


@kernel
def point_at_batch(battery: Battery, cell: Cell, index: int) -> None:
    cell.model = battery.constants.cell
    cell.old, cell.new = old_batch(battery, index).cell, new_batch(battery, index).cell
    cell.area = battery.constants.cell.plate_area * battery.capacity_factor[index]
    cell.resistance_factor = battery.resistance_factor[index]
    cell.aging_factor = battery.variables.aging_factor * battery.aging_factor[index]


@kernel
def _uses_outbox(battery: Battery) -> bool:
    """An ordinary store reads memory first. So a huge pack makes its new state in cache, and sends it on."""
    return battery.constants.outbox_offset > 0 and battery.cells == battery.constants.cells


@kernel
def prepare_batch(battery: Battery, cell: Cell, index: int, guess: Lanes) -> None:
    trial = battery.trial
    point_at_batch(battery, cell, index)
    if _uses_outbox(battery):
        cell.new = record_at(Batch, cell, battery.constants.outbox_offset).cell
    cell.stencils = row_at(Stencil, battery, battery.constants.stencils_offset)
    cell.duration, cell.memory, cell.vibration = trial.duration, trial.memory, trial.vibration
    if battery.variables.isothermal:
        cell.temperature = battery.variables.ambient_temperature
    else:
        warmth = old_warmth(battery, index)
        cell.temperature = warmth.temperature + clamp(
            warmth.warming * trial.duration, -trial.foresight, trial.foresight
        )
    if battery.variables.dead_cells > 0.0:  # their electrodes rest, at a temperature that is easy to solve
        mild = as_lanes(cell.model.reference_temperature)
        cell.temperature = _if_dead(battery, index, mild, as_lanes(cell.temperature))
        guess = _if_dead(battery, index, as_lanes(0.0), guess)
    prepare(cell, guess)


@kernel
def finish_batch(battery: Battery, part: Part, slot: int, index: int) -> None:
    """All but the temperature, which the thermal network gives."""
    constants, branches, duration = battery.constants, battery.branches, battery.trial.duration
    cell = work_space(battery, slot)
    old, new = batch_around(cell.old), batch_around(cell.new)
    finish(cell)
    voltage, outer = cell.new.voltage, lanes_at(branches.current, 0)[slot]
    resistance = from_outside(battery, cell, index)[1]
    if battery.variables.dead_cells > 0.0:
        voltage = _if_dead(battery, index, -outer * resistance, voltage)
    leak = battery.leak_conductance[index] * voltage
    heat = cell.heat + outer * outer * own_wiring(battery, index) + leak * voltage
    if constants.zones > 1:
        voltage += lanes_at(branches.reduction, 0)[slot]
    cell.new.voltage = voltage
    if branches.busbar > 0.0 or constants.zones > 1:
        heat += lanes_at(branches.busbar_heat, 0)[slot]
    new_warmth(battery, index).heat = step_mean(cell, heat, old_warmth(battery, index).heat)
    new.leak = step_mean(cell, leak, old.leak)
    new.share = lanes_at(branches.share, 0)[slot] * battery.simulated_share
    carried = (cell.new.mean_current - new.leak) * duration
    new.carried = carried + (old.carried if battery.trial.goes_on else 0.0)
    # Voltage and current in one signal, so that it shows a change whichever of them is held.
    change = voltage - cell.old.voltage + constants.cell.dc_resistance * (cell.new.current - cell.old.current)
    new.drift = change * (1.0 / duration)
    count_batch(battery, part.tally, cell, index, resistance)
    if _uses_outbox(battery):
        source, target = lanes_at(new, 0), lanes_at(new_batch(battery, index), 0)
        for line in range(constants.batch_size // WIDTH):
            write_through(target, line, source[line])


@kernel
def take_share(battery: Battery, cell: Cell, index: int, current: Lanes) -> Single:
    """`current` flows at the terminals. Returns an estimate of the error in the voltage."""
    if battery.constants.has_leaks:
        current += battery.leak_conductance[index] * cell.source_voltage
        current *= _past_leak(battery, cell, index)
    if battery.variables.dead_cells > 0.0:
        current = _if_dead(battery, index, as_lanes(0.0), current)
    return take_current(cell, current)
