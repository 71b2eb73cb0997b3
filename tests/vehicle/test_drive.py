"""The car on a battery whose answers are known exactly."""

import math
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq

from vehicle_models import DriveCycle, Vehicle, VehicleError, builtin_cycle, drive
from vehicle_models.dynamics import GRAVITY, Stretch

CAR = Vehicle.preset()
FLAT_OUT = DriveCycle("flat out", [0, 20, 1200], [0, 60, 60])


def road_load(speed):
    return CAR.road_load_a + CAR.road_load_b * speed + CAR.road_load_c * speed**2


@given(st.floats(0, 50), st.floats(0, 50), st.floats(-0.3, 0.3), st.floats(0.1, 10))
def test_wheel_power_is_the_mean_of_force_times_speed(start, end, grade, duration):
    acceleration = (end - start) / duration
    force = CAR.mass * (
        (1 + CAR.rotating_mass_fraction) * acceleration + GRAVITY * math.sin(math.atan(grade))
    )
    mean, _ = quad(lambda share: (force + road_load(v := start + share * (end - start))) * v, 0, 1)
    assert Stretch(CAR, start, grade, duration).wheel_power(end) == pytest.approx(mean, abs=1e-5)


@pytest.mark.parametrize("grade", [0, 0.05])
def test_steady_consumption(toy_fmu, grade):
    force = road_load(25) + CAR.mass * GRAVITY * math.sin(math.atan(grade))
    summary = drive(toy_fmu, CAR, DriveCycle("steady", [0, 40], [25, 25], [grade, grade])).summary
    assert summary["distance_km"] == pytest.approx(1)
    assert summary["energy_Wh_per_km"] * 3.6 == pytest.approx(
        force / CAR.drivetrain_efficiency + CAR.auxiliary_power / 25
    )


def test_a_lossless_car_gives_back_what_it_took(toy_fmu):
    ideal = Vehicle(
        mass=1000,
        road_load_a=0,
        road_load_b=0,
        road_load_c=0,
        drivetrain_efficiency=1,
        regeneration_fraction=1,
        auxiliary_power=0,
    )
    summary = drive(toy_fmu, ideal, builtin_cycle("us06")).summary
    assert summary["regenerated_Wh"] > 500
    assert summary["energy_Wh"] == pytest.approx(0, abs=1e-8)


def test_the_loop_closes_on_the_terminal_voltage(toy_fmu):
    result = drive(toy_fmu, CAR, builtin_cycle("us06"), start_values={"resistance": 0.25})
    table = result.table
    assert table["voltage_V"].min() < 300
    np.testing.assert_allclose(table["current_A"] * table["voltage_V"], table["power_demand_W"], atol=1e-6)
    assert result.summary["distance_km"] == pytest.approx(result.summary["cycle_distance_km"])
    assert result.summary["pack_limited_s"] == 0


@pytest.mark.parametrize(
    ("limit", "terminal_power"), [({"most_current": 50}, 50 * 355), ({"resistance": 2}, 360**2 / 8)]
)
def test_a_limited_pack_sets_the_top_speed(toy_fmu, limit, terminal_power):
    at_wheels = (terminal_power - CAR.auxiliary_power) * CAR.drivetrain_efficiency
    result = drive(toy_fmu, CAR, FLAT_OUT, start_values=limit)
    top_speed = brentq(lambda speed: road_load(speed) * speed - at_wheels, 0, 60)
    assert result.table["speed_m_per_s"].iloc[-1] == pytest.approx(top_speed, rel=1e-6)
    assert result.summary["pack_limited_s"] > 1190


def test_the_motor_and_the_tyres_limit_the_car_too(toy_fmu):
    result = drive(toy_fmu, CAR, DriveCycle("jump", [0, 1, 60], [0, 40, 40]))
    assert result.table["speed_m_per_s"].diff().max() == pytest.approx(CAR.maximum_acceleration)
    assert result.table["wheel_power_W"].max() == pytest.approx(CAR.maximum_power)
    assert result.table["speed_m_per_s"].iloc[-1] == 40
    assert result.summary["pack_limited_s"] == 0


def test_friction_takes_what_a_full_pack_refuses(toy_fmu):
    car, cycle = replace(CAR, auxiliary_power=0), builtin_cycle("us06")
    free = drive(toy_fmu, car, cycle).summary
    full = drive(toy_fmu, car, cycle, start_values={"least_current": 0}).summary
    assert full["regenerated_Wh"] == 0
    assert full["speed_shortfall_max_m_per_s"] == 0
    refused = free["regenerated_Wh"] / car.drivetrain_efficiency
    assert full["friction_brake_Wh"] == pytest.approx(free["friction_brake_Wh"] + refused)


def test_on_a_dead_pack_the_car_coasts_to_rest(toy_fmu):
    car = replace(CAR, road_load_b=0)
    result = drive(toy_fmu, car, DriveCycle("coast", [0, 400], [30, 30]), start_values={"most_current": 0})
    inertia = car.mass * (1 + car.rotating_mass_fraction)
    coasting = inertia / (2 * car.road_load_c) * math.log(1 + car.road_load_c * 30**2 / car.road_load_a)
    assert result.summary["distance_km"] * 1000 == pytest.approx(coasting, rel=1e-4)
    assert result.table["speed_m_per_s"].iloc[-1] == 0
    assert result.summary["auxiliary_Wh"] == 0


def test_a_parked_car_draws_nothing_and_a_waiting_one_does(toy_fmu):
    parked = drive(toy_fmu, CAR, DriveCycle("year", [0, 3e7], [0, 0]))
    assert len(parked.table) == 201
    assert (parked.summary["energy_Wh"], parked.summary["energy_Wh_per_km"]) == (0, None)
    waiting = drive(toy_fmu, CAR, DriveCycle("lights", [0, 36], [0, 0]))
    assert waiting.summary["energy_Wh"] == pytest.approx(CAR.auxiliary_power / 100)


def test_files_that_are_no_battery_get_one_line(toy_fmu, tmp_path):
    (tmp_path / "text.fmu").write_text("not an archive")
    with zipfile.ZipFile(toy_fmu) as source:
        for name, binary in (("bare.fmu", None), ("broken.fmu", b"not a library")):
            with zipfile.ZipFile(tmp_path / name, "w") as copy:
                copy.writestr("modelDescription.xml", source.read("modelDescription.xml"))
                for member in source.namelist():
                    if binary and member.startswith("binaries/"):
                        copy.writestr(member, binary)
    messages = {
        "absent": "cannot read",
        "text": "not a readable FMU",
        "bare": "no binary for",
        "broken": "cannot load",
    }
    for name, message in messages.items():
        with pytest.raises(VehicleError, match=message) as error:
            drive(tmp_path / f"{name}.fmu")
        assert "\n" not in str(error.value)


def test_a_misspelt_start_value_gets_a_suggestion(toy_fmu):
    with pytest.raises(VehicleError, match="did you mean 'resistance'"):
        drive(toy_fmu, start_values={"resistence": 1})
