"""The stoichiometry limits that go with a cell's electrodes and its lithium."""

from dataclasses import replace

import numpy as np

from cellfmu.cell.description.parameters import Cell

_POINTS = 4001


def balanced(cell: Cell, voltages: tuple[float, float], lithium_factor: float = 1.0) -> Cell:
    """`cell` with the limits at which it rests at `voltages`, or comes nearest to them.

    It holds `lithium_factor` times the lithium that its present limits give it when full.
    """
    negative, positive = cell.negative, cell.positive
    ratio = negative.charge_density / positive.charge_density
    lithium = lithium_factor * (ratio * negative.maximum_stoichiometry + positive.minimum_stoichiometry)
    least, most = max((lithium - 1) / ratio, 0.0), min(lithium / ratio, 1.0)
    # Closer together at the ends, where the potentials are steep
    x = least + (most - least) * (1 - np.cos(np.linspace(0, np.pi, _POINTS)[1:-1])) / 2
    voltage = np.fmax.accumulate(positive.ocp(lithium - ratio * x) - negative.ocp(x))
    known = np.isfinite(voltage)
    empty, full = np.interp(voltages, voltage[known], x[known]).tolist()
    return replace(
        cell,
        negative=replace(negative, minimum_stoichiometry=empty, maximum_stoichiometry=full),
        positive=replace(
            positive,
            minimum_stoichiometry=lithium - ratio * full,
            maximum_stoichiometry=lithium - ratio * empty,
        ),
    )
