import pandas as pd
import pytest

from vehicle_models import PRESETS, Vehicle, VehicleError

REQUIRED = {"mass": 1500, "road_load_a": 100, "road_load_b": 1, "road_load_c": 0.4}


def test_a_file_gives_a_whole_vehicle_or_changes_a_preset():
    assert Vehicle.from_mapping({"format_version": 1, **REQUIRED}) == Vehicle(**REQUIRED)
    laden = Vehicle.from_mapping({"preset": "tesla_model_3", "mass": 2300})
    assert (laden.mass, laden.road_load_c) == (2300, Vehicle.preset("tesla_model_3").road_load_c)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"mas": 1}, "did you mean 'mass'"),
        ({"mass": "1500 kg"}, "give a number from 20 to 100000 kg"),
        ({"mass": True}, "mass = True"),
        ({"mass": float("nan")}, "mass = nan"),
        ({"drivetrain_efficiency": 90}, "from 0.1 to 1"),
        ({"maximum_power": 150}, "not kW"),
        ({"road_load_b": -20}, "negative at some speed"),
        ({"name": 3}, "text"),
        ({"format_version": 2}, "upgrade"),
        ({"preset": "nissan_lef"}, "did you mean 'nissan_leaf'"),
        ({"preset": ["a"]}, "unknown vehicle"),
    ],
)
def test_bad_keys_and_values_are_refused(change, message):
    with pytest.raises(VehicleError, match=message):
        Vehicle.from_mapping(REQUIRED | change)


def test_missing_keys_are_named():
    with pytest.raises(VehicleError, match="missing road_load_a, road_load_b, road_load_c"):
        Vehicle.from_mapping({"mass": 1500})


@pytest.mark.parametrize("name", PRESETS)
def test_presets_are_in_epas_list_in_si_units(name, shared_data):
    cars = pd.read_csv(shared_data / "vehicles" / "epa_2022_bev.csv")
    car = Vehicle.preset(name)
    figures = pytest.approx([car.mass, car.road_load_a, car.road_load_b, car.road_load_c], rel=5e-4)
    assert figures in cars[["test_mass_kg", "A_N", "B_N_s_per_m", "C_N_s2_per_m2"]].to_numpy().tolist()
