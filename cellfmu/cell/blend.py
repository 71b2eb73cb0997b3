"""An electrode of several materials at rest, where they share one potential."""

import numpy as np

from cellfmu.cell.curves import Array


def equilibrium(ocps: list[Array], charges: list[float]) -> tuple[Array, list[Array]]:
    """The potential, and each material's stoichiometry, on the uniform grid of their mean stoichiometry."""
    grid = np.linspace(0, 1, len(ocps[0]))
    # Inverting needs curves that fall strictly.
    falling = [np.minimum.accumulate(ocp) - 1e-7 * grid for ocp in ocps]
    potentials = np.unique(np.concatenate(falling))[::-1]
    stoichiometries = [np.interp(-potentials, -ocp, grid) for ocp in falling]
    mean = np.average(stoichiometries, axis=0, weights=charges)
    return np.interp(grid, mean, potentials), [np.interp(grid, mean, each) for each in stoichiometries]
