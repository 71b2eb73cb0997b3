"""State of charge and capacity by balancing the electrodes (Evans 2021 §6.4-6.5).

SOC 0 and 1 are the open-circuit voltages that the fresh cell has at its stoichiometry limits. As lithium is
lost, the stoichiometries that give those voltages are found again on the line Q_n θ_n + Q_p θ_p = Q_Li.
"""

from typing import NamedTuple

from cellfmu.cell.physics.constants import CellModel, Electrode
from cellfmu.cell.physics.work import Cell
from numba_lanes import Lanes, all_lanes, as_lanes, clamp, kernel, look_up, maximum, select

_UNNOTICED_LOSS = 1e-7  # of the lithium; the ends are found again only after more than this


class Inventory(NamedTuple):
    """C per m² of plate."""

    lithium: Lanes  # in both electrodes
    negative_capacity: Lanes
    positive_capacity: Lanes


@kernel
def _positive_stoichiometry(inventory: Inventory, negative_stoichiometry: Lanes) -> Lanes:
    return (inventory.lithium - inventory.negative_capacity * negative_stoichiometry) * (
        1.0 / inventory.positive_capacity
    )


@kernel
def _open_circuit(model: CellModel, inventory: Inventory, stoichiometry: Lanes) -> tuple[Lanes, Lanes]:
    """The cell's voltage at the negative's `stoichiometry`, and its slope."""
    negative, negative_slope = look_up(model.tables[model.negative.ocp], stoichiometry)
    positive, positive_slope = look_up(
        model.tables[model.positive.ocp], _positive_stoichiometry(inventory, stoichiometry)
    )
    ratio = inventory.negative_capacity * (1.0 / inventory.positive_capacity)
    return positive - negative, -positive_slope * ratio - negative_slope


@kernel
def _rebalance(cell: Cell, inventory: Inventory) -> None:
    """Newton's method from where the ends were; one iteration follows ordinary aging."""
    empty, full, reach = cell.new.empty, cell.new.full, 0.05
    for _ in range(100):
        low, low_slope = _open_circuit(cell.model, inventory, empty.stoichiometry)
        high, high_slope = _open_circuit(cell.model, inventory, full.stoichiometry)
        low_slope, high_slope = maximum(low_slope, 1e-3), maximum(high_slope, 1e-3)
        inverse = 1.0 / (low_slope * high_slope)
        low_change = clamp((empty.voltage - low) * high_slope * inverse, -reach, reach)
        high_change = clamp((full.voltage - high) * low_slope * inverse, -reach, reach)
        empty.stoichiometry += low_change
        full.stoichiometry += high_change
        reach *= 0.93
        if all_lanes(maximum(abs(low_change), abs(high_change)) < 1e-6):
            break


@kernel
def _set_capacity(cell: Cell, inventory: Inventory) -> None:
    state = cell.new
    state.capacity = inventory.negative_capacity * maximum(
        state.full.stoichiometry - state.empty.stoichiometry, 1e-4
    )


@kernel
def _fresh_lithium(electrode: Electrode, soc: float) -> float:
    empty, full = electrode.empty_stoichiometry, electrode.full_stoichiometry
    return electrode.charge * (empty + soc * (full - empty))


@kernel
def _lose_lithium(cell: Cell, fresh: Inventory, soh: float) -> Inventory:
    """Bisect for the loss that leaves `soh` of the capacity."""
    state, inventory = cell.new, fresh
    lithium, stride = fresh.lithium, 0.25 * fresh.lithium
    for _ in range(36 if soh < 1.0 else 0):
        lithium += select(state.capacity > soh * state.fresh_capacity, -stride, stride)
        stride *= 0.6
        inventory = Inventory(lithium, fresh.negative_capacity, fresh.positive_capacity)
        _rebalance(cell, inventory)
        _set_capacity(cell, inventory)
    return inventory


@kernel
def start_window(cell: Cell, soc: float, soh: float) -> tuple[Lanes, Lanes]:
    """Returns the electrodes' stoichiometries."""
    model, state, negative = cell.model, cell.new, cell.model.negative
    state.fresh_lithium = _fresh_lithium(negative, soc) + _fresh_lithium(model.positive, soc)
    inventory = Inventory(state.fresh_lithium, as_lanes(negative.charge), as_lanes(model.positive.charge))
    for end, limit in (
        (state.empty, negative.empty_stoichiometry),
        (state.full, negative.full_stoichiometry),
    ):
        end.stoichiometry = limit
        end.voltage, _ = _open_circuit(model, inventory, end.stoichiometry)
    _set_capacity(cell, inventory)
    state.fresh_capacity = state.capacity
    inventory = _lose_lithium(cell, inventory, soh)
    state.lost_at_start = state.fresh_lithium - inventory.lithium
    return _at_rest(cell, inventory, soc)


@kernel
def start_aged_window(cell: Cell, inventory: Inventory, soc: Lanes) -> tuple[Lanes, Lanes]:
    """As `start_window`, for a cell whose state holds the ends of its window already."""
    _rebalance(cell, inventory)
    _set_capacity(cell, inventory)
    return _at_rest(cell, inventory, soc)


@kernel
def _at_rest(cell: Cell, inventory: Inventory, soc: Lanes) -> tuple[Lanes, Lanes]:
    state = cell.new
    state.charge = soc * state.capacity
    stoichiometry = state.empty.stoichiometry + state.charge / inventory.negative_capacity
    return stoichiometry, _positive_stoichiometry(inventory, stoichiometry)


@kernel
def advance_window(cell: Cell, inventory: Inventory, negative_lithium: Lanes) -> None:
    old, new = cell.old, cell.new
    for old_end, end in ((old.empty, new.empty), (old.full, new.full)):
        end.voltage, end.stoichiometry = old_end.voltage, old_end.stoichiometry
    new.fresh_capacity, new.fresh_lithium, new.lost_at_start = (
        old.fresh_capacity,
        old.fresh_lithium,
        old.lost_at_start,
    )
    new.balanced_lithium = old.balanced_lithium
    if not all_lanes(abs(inventory.lithium - old.balanced_lithium) < _UNNOTICED_LOSS * old.fresh_lithium):
        _rebalance(cell, inventory)
        new.balanced_lithium = inventory.lithium
    _set_capacity(cell, inventory)
    new.charge = negative_lithium - inventory.negative_capacity * new.empty.stoichiometry
