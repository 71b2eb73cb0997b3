"""State of charge and capacity by balancing the electrodes (Evans 2021 §6.4-6.5).

SOC 0 and 1 are the open-circuit voltages that the fresh cell has at its stoichiometry limits. As lithium is
lost, the stoichiometries that give those voltages are found again on the line Q_n θ_n + Q_p θ_p = Q_Li.
"""

from typing import NamedTuple

from cellfmu.cell.physics.constants import CellModel, Electrode
from cellfmu.cell.physics.work import Cell
from numba_lanes import Lanes, all_lanes, clamp, kernel, look_up, maximum


class Inventory(NamedTuple):
    """C per m² of plate."""

    negative_lithium: Lanes
    positive_lithium: Lanes
    negative_capacity: Lanes
    positive_capacity: Lanes


@kernel
def electrode_capacity(electrode: Electrode) -> float:
    return electrode.material.charge * (electrode.layer.end - electrode.layer.first)


@kernel
def _open_circuit(model: CellModel, inventory: Inventory, stoichiometry: Lanes) -> tuple[Lanes, Lanes]:
    """The cell's voltage at the negative's `stoichiometry`, and its slope."""
    lithium = inventory.negative_lithium + inventory.positive_lithium
    per_positive = 1.0 / inventory.positive_capacity
    negative, negative_slope = look_up(model.negative.material.ocp, stoichiometry)
    positive, positive_slope = look_up(
        model.positive.material.ocp, (lithium - inventory.negative_capacity * stoichiometry) * per_positive
    )
    return positive - negative, -positive_slope * inventory.negative_capacity * per_positive - negative_slope


@kernel
def _set_charge(cell: Cell, inventory: Inventory) -> None:
    state = cell.new
    state.capacity = inventory.negative_capacity * maximum(
        state.full.stoichiometry - state.empty.stoichiometry, 1e-4
    )
    state.charge = inventory.negative_lithium - inventory.negative_capacity * state.empty.stoichiometry


@kernel
def start_window(cell: Cell, inventory: Inventory) -> None:
    state, material = cell.new, cell.model.negative.material
    for end, stoichiometry in (
        (state.empty, material.empty_stoichiometry),
        (state.full, material.full_stoichiometry),
    ):
        end.stoichiometry = stoichiometry
        end.voltage, _ = _open_circuit(cell.model, inventory, end.stoichiometry)
    _set_charge(cell, inventory)
    state.fresh_capacity = state.capacity
    state.fresh_lithium = inventory.negative_lithium + inventory.positive_lithium


@kernel
def advance_window(cell: Cell, inventory: Inventory) -> None:
    old, new = cell.old, cell.new
    for old_end, end in ((old.empty, new.empty), (old.full, new.full)):
        stoichiometry, reach = old_end.stoichiometry, 0.02
        for _ in range(60 if cell.model.ages else 0):  # Newton; one iteration follows ordinary aging
            voltage, slope = _open_circuit(cell.model, inventory, stoichiometry)
            change = clamp((old_end.voltage - voltage) / maximum(slope, 1e-3), -reach, reach)
            stoichiometry += change
            reach *= 0.9
            if all_lanes(abs(change) < 1e-6):
                break
        end.voltage, end.stoichiometry = old_end.voltage, stoichiometry
    new.fresh_capacity, new.fresh_lithium = old.fresh_capacity, old.fresh_lithium
    _set_charge(cell, inventory)
