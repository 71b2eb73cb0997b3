"""A cell that has lost lithium and active material before the simulation starts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cellfmu.cell.description.curves import Array
from cellfmu.cell.description.parameters import Cell, Electrode
from cellfmu.cell.discretisation.balance import with_limits
from cellfmu.cell.discretisation.equilibrium import at_rest, mean_limits
from cellfmu.errors import InputError

_MARGIN = 5e-4  # of stoichiometry, which an exhausted electrode keeps


def degraded(
    cell: Cell, lithium_loss: float, negative_losses: Sequence[float], positive_losses: Sequence[float]
) -> Cell:
    """Each loss is a share of the fresh amount. SOC 0 and 1 keep their open-circuit voltages."""
    fresh_negative, fresh_positive = mean_limits(cell.negative), mean_limits(cell.positive)[::-1]
    voltages = at_rest(cell.positive, fresh_positive)[0] - at_rest(cell.negative, fresh_negative)[0]
    lithium = (1 - lithium_loss) * np.mean(
        cell.negative.charge_density * fresh_negative + cell.positive.charge_density * fresh_positive
    )
    negative, positive = _shrunk(cell.negative, negative_losses), _shrunk(cell.positive, positive_losses)

    def beside(theta_n: Array) -> Array:
        return (lithium - negative.charge_density * theta_n) / positive.charge_density

    theta_n = np.linspace(_MARGIN, 1 - _MARGIN, 40_001)
    theta_n = theta_n[abs(beside(theta_n) - 0.5) < 0.5 - _MARGIN]
    voltage = at_rest(positive, beside(theta_n))[0] - at_rest(negative, theta_n)[0]
    usable = np.isfinite(voltage)
    # Sorted, the curve is the same wherever it rises, and has one answer where a fit turns back.
    ends = np.interp(voltages, np.sort(voltage[usable]), theta_n[usable]) if usable.any() else np.zeros(2)
    if not ends[1] - ends[0] > 0.01:
        raise InputError("these losses leave the cell no capacity; check them")
    return replace(
        cell, negative=with_limits(negative, ends), positive=with_limits(positive, beside(ends)[::-1])
    )


def _shrunk(electrode: Electrode, losses: Sequence[float]) -> Electrode:
    return electrode.with_materials(
        replace(material, surface_area_density=material.surface_area_density * (1 - loss))
        for material, loss in zip(electrode.materials, losses, strict=True)
    )
