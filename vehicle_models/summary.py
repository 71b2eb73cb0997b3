"""The figures of one drive."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from vehicle_models.cycles import DriveCycle
from vehicle_models.vehicle import Vehicle

# Key in the summary: column, and how it is reduced. Left out if the FMU has no such output.
_EXTREMES: dict[str, tuple[str, Callable[[np.ndarray], Any]]] = {
    "current_max_A": ("current_A", np.max),
    "current_min_A": ("current_A", np.min),
    "voltage_min_V": ("voltage_V", np.min),
    "voltage_max_V": ("voltage_V", np.max),
    "power_max_W": ("power_W", np.max),
    "temperature_max_K": ("temperature_max_K", np.max),
    "soc_start": ("soc", lambda values: values[0]),
    "soc_end": ("soc", lambda values: values[-1]),
    "soh_end": ("soh", lambda values: values[-1]),
}


def summarize(table: pd.DataFrame, vehicle: Vehicle, cycle: DriveCycle) -> dict[str, Any]:
    """Energies are at the pack's terminals, net of regeneration."""
    seconds = table["time_s"].diff().fillna(0.0)

    def hourly_sum(values: pd.Series) -> float:
        return float(values @ seconds) / 3600

    distance = float(table["distance_m"].iloc[-1]) / 1000
    energy = hourly_sum(table["power_W"])
    return {
        "vehicle": vehicle.name,
        "cycle": cycle.name,
        "duration_s": cycle.duration,
        "distance_km": distance,
        "cycle_distance_km": cycle.distance / 1000,
        "energy_Wh": energy,
        "energy_Wh_per_km": energy / distance if distance > 0 else None,
        "regenerated_Wh": hourly_sum((-table["power_W"]).clip(lower=0)),
        "friction_brake_Wh": hourly_sum(table["friction_brake_power_W"]),
        "auxiliary_Wh": hourly_sum(table["auxiliary_power_W"]),
        "charge_Ah": hourly_sum(table["current_A"]),
        "pack_limited_s": float(table["pack_limited"] @ seconds),
        "speed_shortfall_max_m_per_s": float((table["target_speed_m_per_s"] - table["speed_m_per_s"]).max()),
    } | {
        key: float(reduce(table[column].to_numpy()))
        for key, (column, reduce) in _EXTREMES.items()
        if column in table
    }
