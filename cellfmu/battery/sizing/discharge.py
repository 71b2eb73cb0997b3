"""A datasheet's discharge tests, run on a model."""

from typing import NamedTuple

import numpy as np

from cellfmu.battery.instance import Instance
from cellfmu.battery.model import Model
from cellfmu.cell.datasheet.sheet import ROOM_TEMPERATURE
from cellfmu.cell.description.curves import Array

_BEYOND_LIMIT = 0.5  # V; the curve goes on past the cut-off, so that it can be read there
# Of the rated capacity; closest where the discharge is to end
_SHARES = np.unique(np.concatenate([np.linspace(0, 1.5, 151)[1:], np.linspace(0.9705, 1.0295, 60)]))


class Discharge(NamedTuple):
    capacity_ah: float
    mean_voltage: float


def voltages_at(model: Model, current: float, temperature: float, charges_ah: Array) -> Array:
    """From full, cooled as the cell is by default. `charges_ah` rise from above 0."""
    settings = {
        "initial_soc": 1.0,
        "initial_temperature": temperature,
        "ambient_temperature": temperature,
        "lower_voltage_limit": model.design.cell.minimum_voltage - _BEYOND_LIMIT,
        "lower_temperature_limit": 200.0,
        "upper_temperature_limit": 400.0,
        "current_limit_horizon": 0.0,
    }
    cell = Instance(model.constants, model.sizes, model.design.start_values() | settings)
    return cell.replay(3600 * np.diff(charges_ah, prepend=0.0) / current, {"current": current}, ["voltage"])[
        0
    ]


def discharge(model: Model, current: float) -> Discharge:
    """At 25 °C, to the lower voltage limit."""
    cell = model.design.cell
    charges = cell.nominal_capacity_ah * _SHARES
    voltage = np.minimum.accumulate(voltages_at(model, current, ROOM_TEMPERATURE, charges))
    capacity = float(np.interp(-cell.minimum_voltage, -voltage, charges))
    return Discharge(capacity, float(np.interp(np.linspace(0, capacity, 200), charges, voltage).mean()))
