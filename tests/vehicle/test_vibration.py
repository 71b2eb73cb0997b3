import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from vehicle_models import Vehicle, VehicleError
from vehicle_models.vibration import road_vibration

CLASS_C = 16e-6  # m³ at 1 rad/m


def corner(car):
    """Sprung and unsprung mass, spring, damper and tyre of one corner."""
    unsprung = car.mass / 4 * car.unsprung_mass_fraction
    sprung = car.mass / 4 - unsprung
    spring = sprung * (2 * math.pi * car.ride_frequency) ** 2
    damper = 2 * car.damping_ratio * math.sqrt(spring * sprung)
    return sprung, unsprung, spring, damper, unsprung * (2 * math.pi * car.wheel_hop_frequency) ** 2


def peak_acceleration(vibration, speed):
    return vibration.amplitude(speed) * (2 * math.pi * vibration.frequency) ** 2


@given(st.floats(0.5, 5), st.floats(0.05, 2), st.floats(5, 30), st.floats(0.1, 60))
def test_acceleration_has_the_closed_form_variance(ride, damping, hop, speed):
    car = replace(Vehicle.preset(), ride_frequency=ride, damping_ratio=damping, wheel_hop_frequency=hop)
    sprung, unsprung, spring, damper, tyre = corner(car)
    variance = (
        math.pi * CLASS_C * speed * (tyre * damper + (sprung + unsprung) * spring**2 / damper) / 2 / sprung**2
    )
    assert peak_acceleration(road_vibration(car, "C"), speed) == pytest.approx(
        math.sqrt(math.pi / 2 * variance)
    )


def test_the_sine_matches_a_drive_over_a_random_road():
    car, speed, step, count = Vehicle.preset(), 20.0, 1e-3, 2**20
    ms, mu, k, c, kt = corner(car)
    wavenumber = 2 * np.pi * np.fft.rfftfreq(count, speed * step)[1:]
    heights = np.sqrt(2 * CLASS_C / wavenumber**2 * wavenumber[0])
    phases = np.exp(2j * np.pi * np.random.default_rng(1).random(len(heights)))
    denominator = np.polysub(np.polymul([ms, c, k], [mu, c, k + kt]), np.polymul([c, k], [c, k]))
    _, response = signal.freqs([kt * c, kt * k, 0, 0], denominator, wavenumber * speed)
    acceleration = np.fft.irfft(np.r_[0, heights * phases * response]) * count / 2

    vibration = road_vibration(car, "C")
    assert 2 / np.pi * peak_acceleration(vibration, speed) == pytest.approx(
        np.abs(acceleration).mean(), rel=0.01
    )
    crossings = np.count_nonzero(np.diff(np.sign(acceleration)))
    assert vibration.frequency == pytest.approx(crossings / (2 * count * step), rel=0.03)


def test_each_class_doubles_the_amplitude_and_none_is_still():
    car = Vehicle.preset()
    assert road_vibration(car, "d").amplitude(9) == pytest.approx(8 * road_vibration(car, "A").amplitude(9))
    assert road_vibration(car, None).amplitude(30) == 0
    with pytest.raises(VehicleError, match="choose from A, B"):
        road_vibration(car, "rough")
