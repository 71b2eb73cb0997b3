"""A battery-electric car that follows a drive cycle, and sees its battery only through FMI."""

from vehicle_models.cosimulation import DriveResult, drive
from vehicle_models.cycles import BUILTIN_CYCLES, DriveCycle, builtin_cycle
from vehicle_models.errors import VehicleError
from vehicle_models.vehicle import PRESETS, Vehicle
from vehicle_models.vibration import ROAD_CLASSES

__all__ = [
    "BUILTIN_CYCLES",
    "PRESETS",
    "ROAD_CLASSES",
    "DriveCycle",
    "DriveResult",
    "Vehicle",
    "VehicleError",
    "builtin_cycle",
    "drive",
]
