"""Gather what the pack's outputs and the choice of step need to know about the cells."""

from cellfmu.battery.kernel.access import batch_around, dead_column, new_warmth
from cellfmu.battery.kernel.memory import Battery, Tally
from cellfmu.cell.physics.kinetics import exchange_current
from cellfmu.cell.physics.work import Cell
from numba_lanes import WIDTH, Lanes, kernel, lanes_at, maximum, minimum, select
from numba_lanes.layout import fields_of

BAND = 4e-5  # V; a limited cell is held no further than this inside its limit

_HUGE = 1e30
_FIRST_SUM, _FIRST_REPORT = (fields_of(Tally)[name].offset // WIDTH for name in ("heat", "reports"))
_SAMPLED_BATCHES = 7  # one in so many gives the exchange currents, which only shape an estimate
_SHORT_STEP = 20.0  # s; in a longer one, a cell's resistance is mostly the slope of its open-circuit curve

# What one step may change by
_VOLTAGE_BEND = 1e-3  # V off the last step's trend
_SOC_CHANGE = 0.04


@kernel
def clear_tally(tally: Tally, reports: int) -> None:
    for field in range(_FIRST_REPORT + reports):
        lanes_at(tally, 0)[field] = 0.0
    tally.voltage_min = tally.spare_current = _HUGE
    tally.anode_potential_min = tally.life_left = _HUGE
    tally.voltage_max = -_HUGE


@kernel
def merge_tally(total: Tally, part: Tally, reports: int) -> None:
    total.voltage_min = minimum(total.voltage_min, part.voltage_min)
    total.voltage_max = maximum(total.voltage_max, part.voltage_max)
    total.spare_current = minimum(total.spare_current, part.spare_current)
    total.error = maximum(total.error, part.error)
    total.anode_potential_min = minimum(total.anode_potential_min, part.anode_potential_min)
    total.life_left = minimum(total.life_left, part.life_left)
    for field in range(_FIRST_SUM, _FIRST_REPORT + reports):
        lanes_at(total, 0)[field] += lanes_at(part, 0)[field]


@kernel
def _step_error(cell: Cell) -> Lanes:
    old, new = batch_around(cell.old), batch_around(cell.new)
    bend = abs(new.drift - old.drift) * (1 / _VOLTAGE_BEND)
    emptying = abs(cell.new.current) * (1 / (_SOC_CHANGE * cell.model.nominal_charge))
    # Squared where the measure is first order in the step, so that all grow like its square.
    change = maximum(emptying * cell.duration, cell.wear.progress)
    return maximum(bend * cell.duration, change * change)


@kernel
def count_batch(battery: Battery, tally: Tally, cell: Cell, index: int, resistance: Lanes) -> None:
    constants, trial = battery.constants, battery.trial
    batch, state, wear = batch_around(cell.new), cell.new, cell.wear
    sensitivity = maximum(resistance * batch.share, 1e-30)
    batch.resistance, batch.added_resistance = resistance, wear.added_resistance * cell.inverse_area
    if cell.duration > _SHORT_STEP:
        old = batch_around(cell.old)
        batch.resistance = old.resistance + (batch.added_resistance - old.added_resistance)
    unseen = (1.0 - battery.connected[index]) * _HUGE  # protection cannot see an open cell
    usable = battery.connected[index]
    if battery.variables.dead_cells > 0.0:
        usable *= 1.0 - lanes_at(dead_column(battery), 0)[index]
    margin = trial.direction * (state.voltage - trial.voltage_limit) + unseen
    tally.spare_current = minimum(tally.spare_current, (margin - 0.5 * BAND) / sensitivity)
    tally.voltage_min = minimum(tally.voltage_min, state.voltage + unseen)
    tally.voltage_max = maximum(tally.voltage_max, state.voltage - unseen)
    tally.error = maximum(tally.error, _step_error(cell))
    tally.anode_potential_min = minimum(tally.anode_potential_min, cell.anode_potential + unseen)
    tally.life_left = minimum(tally.life_left, wear.life_left)

    present = select(constants.lane_index < battery.cells - index * WIDTH, 1.0, 0.0)
    area = present * cell.area
    usable *= present
    tally.heat += present * new_warmth(battery, index).heat
    tally.charge += usable * cell.area * state.charge
    tally.capacity += usable * cell.area * state.capacity
    tally.fresh_capacity += area * state.fresh_capacity
    tally.lost_lithium += area * wear.lost_lithium
    tally.fresh_lithium += area * state.fresh_lithium
    for report in range(cell.model.report_count):
        tally.reports[report] += present * wear.reports[report]
    tally.added_resistance += present * wear.added_resistance
    if index % _SAMPLED_BATCHES == 0:
        tally.sampled += present
        tally.negative_exchange += usable * exchange_current(cell, cell.model.negative.layer)
        tally.positive_exchange += usable * exchange_current(cell, cell.model.positive.layer)
