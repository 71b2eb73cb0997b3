"""The leading shapes of φ_s − φ_e through an electrode, by proper orthogonal decomposition."""

from collections.abc import Iterable

import numpy as np

from cellfmu.cell.description.curves import Array
from cellfmu.cell.discretisation.reduction.electrode import LinearElectrode
from cellfmu.cell.physics.constants import ELECTRODE_POINTS

_SLICES = 20 * ELECTRODE_POINTS
_RATES = np.geomspace(1e-4, 1.0, 9)  # 1/s, of the currents that make the snapshots


def potential_shapes(electrodes: Iterable[LinearElectrode], count: int = 2) -> Array:
    """Columns from the collector to the separator, whose slopes are orthonormal.

    The snapshots are the electrode's responses at each operating point, to currents from slow to sudden.
    """
    z = np.linspace(0, 1, _SLICES + 1)
    slopes = np.diff(np.vstack([each.reaction(_RATES, z) for each in electrodes]))
    slopes /= np.linalg.norm(slopes, axis=1, keepdims=True)
    leading = np.linalg.svd(slopes, full_matrices=False)[2][:count].T
    leading *= np.where(leading[-1] < 0, -1, 1)  # the sign is otherwise the library's choice
    return np.vstack([np.zeros(count), np.cumsum(leading, axis=0)]) / np.sqrt(_SLICES)


def volume_means(shapes: Array) -> Array:
    return ((shapes[1:] + shapes[:-1]) / 2).reshape(ELECTRODE_POINTS, -1, shapes.shape[1]).mean(axis=1)
