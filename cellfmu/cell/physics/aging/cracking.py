"""Negative particles swell and crack as they are charged, and the fresh surface binds lithium in new film.

A share of the charging current goes that way, by the electrode's mean stoichiometry θ and potential ψ:

    graphite    k_g exp(−α F ψ/RT) (1 + b SOC¹⁶)     faster at a low potential, and in a full cell
    silicon     k_s (1 − L_s/L_max)/(1 + (θ/θ_s)⁴)   it swells most, works below θ_s, and is used up

Each k follows Arrhenius' law, and L_s is the lithium lost by silicon so far. With s the sum of the two, the
share is s/(1 + 2 s). The new film adds to the SEI's resistance. The forms are empirical.
"""

from typing import Any

from cellfmu.cell.description import parameters
from cellfmu.cell.description.parameters import FARADAY, GAS_CONSTANT
from cellfmu.cell.physics.aging.report import Report
from cellfmu.cell.physics.aging.sei import SOLVENT_POTENTIAL
from cellfmu.cell.physics.state import mean_stoichiometry
from cellfmu.cell.physics.work import Cell, arrhenius, note_progress, step_mean
from numba_lanes import (
    Lanes,
    Record,
    Row,
    all_lanes,
    as_lanes,
    clamp,
    kernel,
    maximum,
    single,
    size_of,
    wide_exp,
)

REPORTS = (
    Report("lithium_loss_cracking", "1", "The part of lithium_loss that is bound in cracks of the anode"),
    Report("resistance_growth_cracking", "1", "The part of resistance_growth that the film in cracks causes"),
)

_LARGEST_SHARE = 0.5  # of the current, however cold or accelerated
_LARGEST_USE = 0.01  # of the silicon, in one step


class Constants(Record):
    graphite_share: float
    graphite_activation: float
    transfer_coefficient: float
    full_cell_excess: float
    silicon_share: float
    silicon_activation: float
    inverse_silicon_stoichiometry: float
    inverse_silicon_loss: float
    volume_per_charge: float
    resistance_per_charge: float  # of one volume's film


class State(Record):
    bound_lithium: Lanes
    silicon_loss: Lanes  # the part of that which is silicon's
    current: Lanes  # of all volumes, mean over the last step


def describe(cell: parameters.Cell, model: Any, constants: Any) -> int:
    cracking, area, count = cell.cracking, model.negative.area, model.negative.layer.end
    assert cracking is not None
    constants.graphite_share, constants.silicon_share = cracking.graphite_share, cracking.silicon_share
    constants.graphite_activation = cracking.graphite_activation_energy / GAS_CONSTANT
    constants.silicon_activation = cracking.silicon_activation_energy / GAS_CONSTANT
    constants.transfer_coefficient = cracking.transfer_coefficient
    constants.full_cell_excess = cracking.full_cell_excess
    constants.inverse_silicon_stoichiometry = 1 / cracking.silicon_stoichiometry
    constants.inverse_silicon_loss = cell.electrode_area / (cracking.silicon_loss * model.nominal_charge)
    if cell.sei is not None:
        constants.volume_per_charge = cell.sei.molar_volume / (2 * FARADAY)
        thickness_per_charge = constants.volume_per_charge / (area * count)
        constants.resistance_per_charge = thickness_per_charge / (cell.sei.conductivity * area)
    return size_of(State)


@kernel
def impose(cell: Cell, cracking: Constants, old: State) -> None:
    resistance = single(old.bound_lithium * cracking.resistance_per_charge)
    for k in range(cell.model.negative.layer.end):
        cell.sites[k].film_resistance += resistance


@kernel
def _fourth_power(x: Lanes) -> Lanes:
    square = x * x
    return square * square


@kernel
def _shares(cell: Cell, cracking: Constants, old: State, charging: Lanes) -> tuple[Lanes, Lanes]:
    """Of graphite and of silicon."""
    negative = cell.model.negative
    share, potential = negative.layer.share, 0.0
    for k in range(negative.layer.end):
        potential += cell.sites[k].potential
    # At the instant for which the step's flows stand: its middle, or with memory its end
    added = (1.0 if cell.memory > 0.0 else 0.5) * cell.duration * charging
    stoichiometry = mean_stoichiometry(cell.old, negative) + added * (1.0 / negative.charge)
    soc = clamp((cell.old.charge + added) / cell.old.capacity, 0.0, 1.0)
    barrier = cracking.transfer_coefficient * share * cell.per_thermal_voltage * potential
    graphite = cracking.graphite_share * wide_exp(-barrier - cracking.graphite_activation * cell.coldness)
    graphite *= 1.0 + cracking.full_cell_excess * _fourth_power(_fourth_power(soc))
    left = maximum(1.0 - old.silicon_loss * cracking.inverse_silicon_loss, 0.0)
    silicon = cracking.silicon_share * left * arrhenius(cell, cracking.silicon_activation)
    silicon /= 1.0 + _fourth_power(stoichiometry * cracking.inverse_silicon_stoichiometry)
    return graphite * cell.aging_factor, silicon * cell.aging_factor


@kernel
def advance(cell: Cell, cracking: Constants, old: State, new: State, reports: Row[Lanes]) -> None:
    layer = cell.model.negative.layer
    charging = maximum(-cell.current_density, 0.0)
    graphite = silicon = taken = as_lanes(0.0)
    if not all_lanes(charging == 0.0):
        graphite, silicon = _shares(cell, cracking, old, charging)
        taken = charging / (1.0 + (graphite + silicon) * (1 / _LARGEST_SHARE))
    current = -(graphite + silicon) * taken
    new.current = step_mean(cell, current, old.current)
    new.bound_lithium = old.bound_lithium - new.current * cell.duration
    new.silicon_loss = old.silicon_loss + silicon * taken * cell.duration
    used_up = (new.silicon_loss - old.silicon_loss) * cracking.inverse_silicon_loss
    note_progress(cell, used_up, as_lanes(_LARGEST_USE))
    for k in range(layer.end):
        cell.sites[k].side_current += current * layer.share
    cell.side_power += new.current * SOLVENT_POTENTIAL
    cell.solid_growth -= new.current * (cell.duration * cracking.volume_per_charge)
    cell.wear.lost_lithium += new.bound_lithium
    resistance = new.bound_lithium * (cracking.resistance_per_charge * layer.share)
    cell.wear.added_resistance += resistance
    reports[0] = new.bound_lithium * cell.per_fresh_lithium
    reports[1] = resistance * cell.model.per_fresh_resistance
