"""A cell at rest, where the materials of each electrode share one potential."""

import numpy as np

from cellfmu.cell.description.curves import Array, read_uniform
from cellfmu.cell.description.parameters import Cell, Electrode
from cellfmu.cell.discretisation.tabulate import ocp_values
from cellfmu.cell.physics.constants import EDGE


def equilibrium(ocps: list[Array], charges: list[float]) -> tuple[Array, list[Array]]:
    """The potential, and each material's stoichiometry, on the uniform grid of their mean stoichiometry."""
    grid = np.linspace(0, 1, len(ocps[0]))
    # Inverting needs curves that fall strictly.
    falling = [np.minimum.accumulate(ocp) - 1e-7 * grid for ocp in ocps]
    potentials = np.unique(np.concatenate(falling))[::-1]
    stoichiometries = [np.interp(-potentials, -ocp, grid) for ocp in falling]
    mean = np.average(stoichiometries, axis=0, weights=charges)
    return np.interp(grid, mean, potentials), [np.interp(grid, mean, each) for each in stoichiometries]


def mean_limits(electrode: Electrode) -> Array:
    """The least and the greatest stoichiometry of all the materials together."""
    limits = [(each.minimum_stoichiometry, each.maximum_stoichiometry) for each in electrode.materials]
    return np.average(limits, axis=0, weights=list(map(electrode.charge_density_of, electrode.materials)))


def stoichiometry_window(cell: Cell, name: str) -> tuple[float, float]:
    """An electrode's mean stoichiometry at SOC 0 and at SOC 1."""
    low, high = np.clip(mean_limits(getattr(cell, name)), EDGE, 1 - EDGE)
    return (low, high) if name == "negative" else (high, low)


def at_rest(electrode: Electrode, mean: Array) -> tuple[Array, list[Array]]:
    """The potential, and each material's stoichiometry, at the given mean stoichiometries."""
    if not electrode.blend:
        return electrode.ocp(mean), [mean]
    charges = list(map(electrode.charge_density_of, electrode.materials))
    potential, stoichiometries = equilibrium(list(map(ocp_values, electrode.materials)), charges)
    return read_uniform(potential, mean), [read_uniform(each, mean) for each in stoichiometries]


def open_circuit_voltage(cell: Cell, soc: Array) -> Array:
    """At the reference temperature, with SOC linear between the stoichiometry limits."""
    negative, _ = at_rest(cell.negative, np.interp(soc, [0, 1], mean_limits(cell.negative)))
    positive, _ = at_rest(cell.positive, np.interp(soc, [0, 1], mean_limits(cell.positive)[::-1]))
    return positive - negative


def window_capacity_ah(cell: Cell, electrode: Electrode) -> float:
    window = float(np.ptp(mean_limits(electrode)))
    return window * electrode.charge_density * cell.electrode_area / 3600
