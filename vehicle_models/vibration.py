"""The vibration of the body, where the pack is, on an ISO 8608 road, from a quarter-car model.

At speed v the road's vertical velocity is white noise of intensity π G v, and a Lyapunov equation gives the
standard deviations σ of the body's acceleration and σ' of its jerk. The sine that stands for them has

    2π f = σ'/σ        amplitude = √(π/2) σ/(2π f)²

The damage depends only on σ, which grows as √v; the choice of f does not change it.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_continuous_lyapunov

from vehicle_models.errors import unknown
from vehicle_models.vehicle import Vehicle

ROAD_CLASSES = tuple("ABCDEFGH")
DEFAULT_ROAD_CLASS = "B"
_CLASS_A_ROUGHNESS = 1e-6  # m³: one-sided displacement PSD at 1 rad/m; each class has four times the last


@dataclass(frozen=True)
class Vibration:
    """The one sine that stands for the random motion. Its frequency does not depend on the speed."""

    frequency: float  # Hz
    amplitude_at_unit_speed: float  # m, at 1 m/s

    def amplitude(self, speed: float) -> float:
        return self.amplitude_at_unit_speed * math.sqrt(speed)


def road_vibration(vehicle: Vehicle, road_class: str | None) -> Vibration:
    """The sine with the same mean |acceleration| and the same rate of zero crossings as the body's.

    A damage rate in amplitude × frequency² is linear in acceleration, so it is the mean of |a| that must
    agree: σ √(2/π) for Gaussian motion, and 2/π of the peak for a sine.
    """
    if road_class is None:
        return Vibration(0.0, 0.0)
    if not isinstance(road_class, str) or road_class.upper() not in ROAD_CLASSES:
        raise unknown("road class", road_class, ROAD_CLASSES)
    roughness = _CLASS_A_ROUGHNESS * 4 ** ROAD_CLASSES.index(road_class.upper())
    acceleration, jerk = _body_variances(vehicle, roughness)
    angular_frequency = math.sqrt(jerk / acceleration)  # Rice's formula
    peak_acceleration = math.sqrt(math.pi / 2 * acceleration)
    return Vibration(angular_frequency / (2 * math.pi), peak_acceleration / angular_frequency**2)


def _body_variances(vehicle: Vehicle, roughness: float) -> tuple[float, float]:
    """Of the body's acceleration and jerk, at 1 m/s.

    With a PSD in 1/Ω², the road's vertical velocity is white noise of intensity π × roughness × speed.
    """
    wheel = vehicle.unsprung_mass_fraction  # only ratios matter, so the whole corner weighs 1
    body = 1 - wheel
    ride = 2 * math.pi * vehicle.ride_frequency
    spring, damper = body * ride**2, 2 * vehicle.damping_ratio * body * ride
    tyre = wheel * (2 * math.pi * vehicle.wheel_hop_frequency) ** 2
    # The states: suspension travel, body velocity, tyre deflection, wheel velocity.
    suspension_force = np.array([-spring, -damper, 0, damper])
    tyre_force = np.array([0, 0, -tyre, 0])
    acceleration = suspension_force / body
    system = np.array([[0, 1, 0, -1], acceleration, [0, 0, 0, 1], (tyre_force - suspension_force) / wheel])
    covariance = solve_continuous_lyapunov(system, -np.diag([0, 0, math.pi * roughness, 0]))
    jerk = acceleration @ system
    return float(acceleration @ covariance @ acceleration), float(jerk @ covariance @ jerk)
