"""The fit in stages, on logs that a known cell has made under known conditions."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cellfmu import Battery
from cellfmu.battery.library import load_cell
from cellfmu.cell.discretisation.equilibrium import open_circuit_voltage, window_capacity_ah
from cellfmu.cell.tuning.tuner import Tuner
from cellfmu.cli import main
from cellfmu.studies.fit.circuit import Trace, fit_circuit
from cellfmu.studies.fit.logs import log_of
from cellfmu.studies.fit.readings import lagged, readings_of
from cellfmu.tables.profiles import Profile

TRUTH = load_cell("chen2020")
SHEET = 'chemistry = "nmc"\ncapacity_ah = 4.6\nlower_voltage = 2.5\nupper_voltage = 4.2\nmass = 0.045\n'
SHEET += "diameter = 0.021\nheight = 0.07\n"
PULSES = [(10, 7.5), (120, 0), (10, -4), (120, 0), (1100, 2.5), (1200, 0)] * 5
DRIVE = [(5, current) for current in np.random.default_rng(3).normal(3, 3.5, 800)]


def write_log(name, duty, *, cell=TRUTH, celsius=25, cooling=20, offset=0.0, soc=0.98):
    kelvin = celsius + 273.15
    battery = Battery(
        cell,
        initial_soc=soc,
        initial_temperature=kelvin,
        ambient_temperature=kelvin,
        heat_transfer_coefficient=cooling,
    )
    rows = [(0, 0, battery.voltage, celsius + offset, celsius)]
    for duration, current in duty:
        for step in np.diff(np.linspace(0, 1, 1 + min(duration // 3, 60)) ** 2 * duration):
            battery.step(step, current=current)
            temperature = battery.temperature_mean - 273.15 + offset
            rows.append((battery.time, battery.actual_current, battery.voltage, temperature, celsius))
    np.savetxt(
        name, rows, delimiter=",", header="time_s,current_A,voltage_V,temperature_C,ambient_C", comments=""
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Fitted from the datasheet, whose donor is not the cell that made the logs."""
    folder = tmp_path_factory.mktemp("stages")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        Path("sheet.toml").write_text(SHEET)
        faded = replace(TRUTH, electrode_area=0.9 * TRUTH.electrode_area)
        write_log("log_slow.csv", [(35000, 0.5), (3600, 0), (34000, -0.5)])
        write_log("log_pulses.csv", PULSES, cooling=12)
        write_log("log_pulses_cold.csv", PULSES, celsius=0, cooling=12)
        write_log("log_1C.csv", [(3200, 5), (1800, 0)], cooling=40, offset=1.5)
        write_log("log_faded.csv", [(2850, 5), (1800, 0)], cell=faded)
        write_log("drive.csv", DRIVE, celsius=10, cooling=30, soc=0.9)
        assert main(["fit", "--cell", "sheet.toml", "--log", "log_*.csv", "--leave-out", "drive.csv"]) == 0
    return folder


@pytest.fixture(scope="module")
def logs(folder):
    return {each["name"]: each for each in json.loads((folder / "fit/summary.json").read_text())["logs"]}


def test_a_drive_at_a_temperature_between_is_predicted_better_than_by_the_circuit(logs):
    errors = logs["drive.csv"]["voltage_error_rms_V"]
    assert errors["after"] < 0.008
    assert errors["after"] < 0.75 * errors["circuit"] < 0.03 < errors["before"]
    assert logs["drive.csv"]["temperature_error_rms_K"]["after"] < 0.3


def test_the_written_cell_has_the_fresh_capacity_and_open_circuit_curve(folder):
    cells, taken_out = (load_cell(folder / "fit/cell.json"), TRUTH), np.linspace(0, 4.6, 50)
    capacities = [window_capacity_ah(cell, cell.negative) for cell in cells]
    assert capacities[0] == pytest.approx(capacities[1], rel=0.03)
    found, true = (
        open_circuit_voltage(c, 1 - taken_out / ah) for c, ah in zip(cells, capacities, strict=True)
    )
    assert np.sqrt(np.mean((found - true) ** 2)) < 0.015


def test_what_is_a_test_s_own_is_found_and_not_written_into_the_cell(folder, logs):
    own = {name: each["test"] for name, each in logs.items()}
    assert own["log_faded.csv"]["capacity_factor"] == pytest.approx(0.9, abs=0.01)
    assert own["log_1C.csv"]["capacity_factor"] == pytest.approx(1, abs=0.01)
    assert own["log_1C.csv"]["temperature_offset_K"] == pytest.approx(1.5, abs=0.2)
    coolings = [
        own[name]["heat_transfer_coefficient"] for name in ("log_pulses.csv", "log_1C.csv", "drive.csv")
    ]
    assert np.divide(coolings, coolings[0]) == pytest.approx([1, 40 / 12, 30 / 12], rel=0.15)
    fitted, first = (load_cell(folder / name).thermal for name in ("fit/cell.json", "sheet.toml"))
    assert fitted.heat_transfer_coefficient == first.heat_transfer_coefficient
    assert "Two-RC circuit" in (folder / "fit/report.html").read_text("utf-8")


def test_kept_values_stay_and_one_discharge_adds_no_hysteresis(fit):
    write_log("log.csv", [(3000, 5)], cell=replace(TRUTH, electrode_area=0.95 * TRUTH.electrode_area))
    result = fit("--cell chen2020 --log log.csv --keep *.diffusivity positive.coarse thermal")
    cell = load_cell("fit/cell.json")
    assert (cell.positive.diffusivity, cell.positive.blend) == (TRUTH.positive.diffusivity, ())
    assert (cell.negative.hysteresis, cell.thermal.heat_capacity) == (
        None,
        pytest.approx(TRUTH.thermal.heat_capacity),
    )
    assert "No log has pulses" in result.out
    assert "Fitting: transport" in result.err


@pytest.mark.parametrize("name", ["lg_m50", "a123_26650"])
@given(seed=st.integers(0, 999))
def test_any_turn_of_the_knobs_keeps_the_end_voltages_and_falling_potentials(name, seed):
    first, turns = load_cell(name), np.random.default_rng(seed)
    tuner = Tuner(first)
    values = {key: knob.unknown.value(turns.uniform(-1.5, 1.5)) for key, knob in tuner.knobs.items()}
    cell, x = tuner(values), np.linspace(0, 1, 500)
    ends = open_circuit_voltage(cell, np.array([0.0, 1.0]))
    assert ends[1] == pytest.approx(first.maximum_voltage, abs=5e-3)
    assert all(np.diff(each.ocp(x)).max() <= 0 for each in (cell.negative, cell.positive))
    expected = values["capacity"] * window_capacity_ah(first, first.negative)
    assert [window_capacity_ah(cell, each) for each in (cell.negative, cell.positive)] == pytest.approx(
        [expected] * 2, rel=1e-3
    )


def test_knobs_left_alone_give_the_same_cell():
    first = load_cell("panasonic_18650pf")
    batteries = [Battery(cell, initial_soc=0.9) for cell in (first, Tuner(first)({}))]
    for battery in batteries:
        battery.step(2500, current=2.9)
    assert batteries[1].voltage == pytest.approx(batteries[0].voltage, abs=1e-3)


def random_log(rows=6000):
    current = np.repeat(np.random.default_rng(1).normal(2.5, 4, rows // 10), 10)
    return log_of("log", Profile(np.arange(rows + 1.0), current, voltage=np.full(rows + 1, 3.7)))


def test_a_sketch_keeps_the_charge_at_each_of_its_readings():
    readings = readings_of(log := random_log(), TRUTH, most_rows=1000)
    whole, sketched = (np.cumsum(each.current * each.durations) for each in (log, readings.sketch))
    assert 900 < len(readings.sketch.time) < 1200
    assert sketched[readings.sketched] == pytest.approx(whole[readings.rows])
    assert readings.sketch.current[readings.sketched] == pytest.approx(log.current[readings.rows])


def test_the_circuit_is_found_again_from_its_own_voltage():
    log = random_log()
    rate = log.current / 5
    soc = 0.95 - np.cumsum(rate) / 3600
    voltage = 3.3 + 0.8 * soc - 0.1 * rate - 0.04 * lagged(log, rate, 6.0) - 0.07 * lagged(log, rate, 150.0)
    trace = Trace(replace(log, voltage=voltage), soc, rate)
    circuit = fit_circuit([trace], [np.full(len(rate), 1 / len(rate))])
    assert circuit.time_constants == (6.0, 150.0)
    assert circuit.voltage(trace) == pytest.approx(voltage, abs=1e-3)
