"""Longitudinal motion and the drivetrain over one step, in which the speed changes linearly."""

import math
from dataclasses import dataclass

from scipy.optimize import brentq

from vehicle_models.vehicle import Vehicle

GRAVITY = 9.80665  # m/s²


@dataclass(frozen=True)
class Stretch:
    """The road ahead of a car for one step."""

    vehicle: Vehicle
    start_speed: float
    grade: float
    duration: float

    def wheel_power(self, end_speed: float) -> float:
        """The exact mean of (m_eff dv/dt + m g sin θ + a + b v + c v²) v."""
        car, u, w = self.vehicle, self.start_speed, end_speed
        mean, mean_square, mean_cube = (u + w) / 2, (u * u + u * w + w * w) / 3, (u + w) * (u * u + w * w) / 4
        inertia = car.mass * (1 + car.rotating_mass_fraction) * (w - u) / self.duration
        climbing = car.mass * GRAVITY * self.grade / math.hypot(1, self.grade)
        return (
            (inertia + climbing + car.road_load_a) * mean
            + car.road_load_b * mean_square
            + car.road_load_c * mean_cube
        )

    def end_speed(self, target: float, available_power: float) -> float:
        """As near to `target` as the tyres and the power at the wheels allow. The car never rolls back."""
        wanted = min(target, self.start_speed + self.vehicle.maximum_acceleration * self.duration)
        if self.wheel_power(wanted) <= available_power:
            return wanted
        slowest = min(1e-9, wanted)  # not 0, which is always a root for a car at rest without power
        if self.wheel_power(slowest) >= available_power:
            return 0.0
        return float(brentq(lambda speed: self.wheel_power(speed) - available_power, slowest, wanted))


def electrical_power(vehicle: Vehicle, wheel_power: float) -> float:
    """What the drivetrain takes from the terminals; negative when it regenerates."""
    if wheel_power >= 0:
        return wheel_power / vehicle.drivetrain_efficiency
    braking = min(-wheel_power * vehicle.regeneration_fraction, vehicle.maximum_regeneration_power)
    return -braking * vehicle.drivetrain_efficiency


def motor_power(vehicle: Vehicle, electrical: float) -> float:
    """What the drivetrain gives to the wheels for this electrical power."""
    efficiency = vehicle.drivetrain_efficiency
    return electrical * efficiency if electrical >= 0 else electrical / efficiency
