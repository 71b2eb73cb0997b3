"""How far from its limits a pack must stay for a shortcut to be safe."""

from cellfmu.battery.instance import Instance
from cellfmu.battery.variables import LASTING

# Each is several times what a compressed drive misjudges, and covers the few kelvin by which midwinter or
# midsummer may pass the nearest simulated day.
_ANODE_MARGIN = 0.025  # V above plating, or above anode_potential_limit
_VOLTAGE_MARGIN = 0.25  # V above a cell's lower limit
_TEMPERATURE_MARGIN = 10.0  # K
_LEAST_SOC = 0.1  # below it, the voltage depends on just when a peak comes


def is_near_temperature_limit(instance: Instance) -> bool:
    return (
        instance["temperature_min"] < instance["lower_temperature_limit"] + _TEMPERATURE_MARGIN
        or instance["temperature_max"] > instance["upper_temperature_limit"] - _TEMPERATURE_MARGIN
    )


def is_near_plating(instance: Instance, anode_potential: float) -> bool:
    return anode_potential < max(instance["anode_potential_limit"], 0.0) + _ANODE_MARGIN


def is_near_limit(instance: Instance) -> bool:
    """At the end of a stretch of a drive."""
    return (
        bool(int(instance["status"]) & ~int(LASTING))
        or instance["cell_voltage_min"] < instance["lower_voltage_limit"] + _VOLTAGE_MARGIN
        or instance["soc"] < _LEAST_SOC
        or is_near_plating(instance, instance["anode_potential_min"])
        or is_near_temperature_limit(instance)
    )
