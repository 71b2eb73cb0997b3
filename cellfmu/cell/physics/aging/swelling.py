"""The particles swell and shrink against their film, their binder and the can, however slowly they do it.

The stress is taken in proportion to the strain s from the empty cell: θ in the negative electrode, and 1 − θ
in the positive. Each change of it does damage by a power law, as in Basquin's law of fatigue. A swelling
negative particle also tears its film, and the solvent is reduced in the gaps, by Tafel's law:

    d(share lost) = (loss/2) |d(sⁿ)|
    d(share of lithium bound) = film_loss(T) exp(−α F ψ/RT) max(d(sⁿ), 0)

ψ is the electrode's mean potential, and no less than 0 V: below that, the gaps are plated.
"""

from typing import Any

from cellfmu.cell.description import parameters
from cellfmu.cell.description.parameters import GAS_CONSTANT
from cellfmu.cell.physics.aging.breakage import bind_in_fresh_film
from cellfmu.cell.physics.aging.particle_stress import power
from cellfmu.cell.physics.constants import Electrode
from cellfmu.cell.physics.state import mean_stoichiometry
from cellfmu.cell.physics.work import Cell
from numba_lanes import Lanes, Record, Row, all_lanes, clamp, kernel, maximum, minimum, single, wide_exp

REPORTS = ()

_LARGEST_SHARE = 0.5  # of the charging current, however accelerated


class Constants(Record):
    negative_loss: float
    negative_exponent: float
    positive_loss: float
    positive_exponent: float
    film_loss: float
    film_activation: float
    transfer_coefficient: float


class State(Record):
    pass


def describe(cell: parameters.Cell, model: Any, constants: Any) -> int:
    swelling = cell.swelling
    assert swelling is not None
    model.changes_area = model.has_breakage = True
    constants.negative_loss, constants.negative_exponent = swelling.negative_loss, swelling.negative_exponent
    constants.positive_loss, constants.positive_exponent = swelling.positive_loss, swelling.positive_exponent
    constants.film_loss = swelling.film_loss
    constants.film_activation = swelling.film_activation_energy / GAS_CONSTANT
    constants.transfer_coefficient = swelling.film_transfer_coefficient
    return 0


@kernel
def _rise(cell: Cell, electrode: Electrode) -> Lanes:
    """Of the strain in this step."""
    return cell.new.mean_current * cell.inverse_area * (-cell.duration / electrode.charge)


@kernel
def _slope(cell: Cell, strain: Lanes, exponent: float) -> Lanes:
    """Of sⁿ, times the aging factor."""
    slope = exponent * cell.aging_factor
    return slope if exponent == 1.0 else slope * power(clamp(strain, 0.0, 1.0), exponent - 1.0)


@kernel
def _break_off(cell: Cell, electrode: Electrode, strain: Lanes, loss: float, exponent: float) -> None:
    """`strain` is that at the step's start."""
    rise = _rise(cell, electrode)
    broken = single((0.5 * loss) * _slope(cell, strain + 0.5 * rise, exponent) * abs(rise))
    for k in range(electrode.layer.first, electrode.layer.end):
        cell.sites[k].broken += broken


@kernel
def _close_gaps(cell: Cell, swelling: Constants, strain: Lanes) -> None:
    layer, potential = cell.model.negative.layer, 0.0
    for k in range(layer.end):
        potential += cell.sites[k].potential
    # At the instant for which the step's flows stand: its middle, or with memory its end
    strain += (1.0 if cell.memory > 0.0 else 0.5) * _rise(cell, cell.model.negative)
    slope = _slope(cell, strain, swelling.negative_exponent)
    barrier = swelling.transfer_coefficient * cell.per_thermal_voltage * maximum(potential * layer.share, 0.0)
    share = swelling.film_loss * slope * wide_exp(-barrier - swelling.film_activation * cell.coldness)
    current = minimum(share, _LARGEST_SHARE) * maximum(-cell.current_density, 0.0) * layer.share
    for k in range(layer.end):
        bind_in_fresh_film(cell, k, current)


@kernel
def advance(cell: Cell, swelling: Constants, old: State, new: State, reports: Row[Lanes]) -> None:
    if all_lanes(cell.new.mean_current == 0.0):
        return
    negative, positive = cell.model.negative, cell.model.positive
    strain = 1.0 - mean_stoichiometry(cell.old, positive)
    _break_off(cell, positive, strain, swelling.positive_loss, swelling.positive_exponent)
    strain = mean_stoichiometry(cell.old, negative)
    _break_off(cell, negative, strain, swelling.negative_loss, swelling.negative_exponent)
    if not all_lanes(cell.current_density >= 0.0):
        _close_gaps(cell, swelling, strain)
