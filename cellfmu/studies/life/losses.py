"""The losses by which two ways through the same cycles are compared, and by how much they may differ."""

import numpy as np

from cellfmu.battery.instance import Instance
from cellfmu.battery.variables import AGING_OUTPUTS
from cellfmu.cell.description.curves import Array

# Skipping and compressed drives may each cost this much of SOH, which leaves their sum below half a point.
_TOLERANCE, _LOSS_OF_A_LIFE = 0.002, 0.3
_FOLLOWERS = ("pore_loss", "material_loss_silicon")  # of the film's lithium, and of the negative's material
_LOSSES = (each.name for each in AGING_OUTPUTS if "_loss" in each.name and each.name not in _FOLLOWERS)
_WATCHED = ("soh", "lithium_loss", *_LOSSES)


def watch(instance: Instance) -> Array:
    """The state of health comes first."""
    return np.array([instance[name] for name in _WATCHED])


def allowance(share: float, change: Array) -> Array:
    """For cycles that are `share` of the run: by that, or by their part of a life's loss."""
    return _TOLERANCE * np.maximum(share, abs(change) / _LOSS_OF_A_LIFE)
