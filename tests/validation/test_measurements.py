"""The figures of docs/validation.md."""

from dataclasses import replace

import numpy as np
import pytest

from cellfmu.cell.builtin.lg_m50 import NUMBERS, cell_from
from cellfmu.studies.fit.checkups import age
from cellfmu.studies.fit.logs import replay
from scripts import measurements, validation
from scripts.fit_lg_m50 import AGING
from scripts.lg_m50_aging import added_resistance, fit_aging
from scripts.lg_m50_fresh import UNKNOWNS, fit_fresh, with_limits

BETTER_COOLED = "45 °C 1.5C"


@pytest.fixture(scope="module")
def model():
    return validation.model_of("lg_m50")


@pytest.fixture(scope="module")
def rate_tests(shared_data):
    return measurements.rate_tests(shared_data)


@pytest.fixture(scope="module")
def errors(model, rate_tests):
    assert len(rate_tests) == 11
    return {log.name: validation.rate_test_errors(model, log) for log in rate_tests}


@pytest.mark.parametrize(("phase", "millivolts"), [("first 90 %", 30), ("discharge", 50), ("charge", 45)])
def test_the_voltage_of_every_rate_test(errors, phase, millivolts):
    assert [name for name, error in errors.items() if not error[phase] < millivolts] == []


def test_the_temperature_of_every_discharge_but_the_best_cooled(errors):
    assert {name for name, error in errors.items() if not error["temperature"] < 1.5} <= {BETTER_COOLED}
    assert errors[BETTER_COOLED]["temperature"] < 2.6


@pytest.mark.xfail(
    strict=True, reason="2.5 K: no one heat transfer coefficient suits this test and those at 2C"
)
def test_the_temperature_of_the_best_cooled_discharge(errors):
    assert errors[BETTER_COOLED]["temperature"] < 1.5


def test_the_heat_with_the_published_entropic_coefficients(rate_tests):
    model = validation.model_of("lg_m50_heat")
    errors = [validation.heat_errors(model, log) for log in filter(validation.shows_heat, rate_tests)]
    assert len(errors) == 7
    assert max(abs(error["discharge"]) for error in errors) < 10
    assert max(abs(error["charge"]) for error in errors) < 34


@pytest.mark.parametrize("coefficient", [20, 40])
def test_the_energy_balance_finds_the_cooling_of_a_simulated_test(model, rate_tests, coefficient):
    (log,) = (log for log in rate_tests if log.name == "10 °C 1C")
    simulated = replace(log, **replay(model, log, heat_transfer_coefficient=coefficient)._asdict())
    expected = coefficient * model.design.cell.thermal.surface_area
    assert validation.measured_heat(simulated).conductance == pytest.approx(expected, rel=0.02)


def test_pulse_resistances(model, shared_data):
    errors = {pulse.name: validation.pulse_error(model, pulse) for pulse in measurements.pulses(shared_data)}
    assert abs(errors.pop("0 °C level 1")) < 25
    assert len(errors) == 26
    assert max(map(abs, errors.values())) < 15


@pytest.mark.parametrize("row", range(8))
def test_cycle_aging_with_every_cycle_simulated(model, shared_data, row):
    summary = measurements.aging_summary(shared_data)
    condition = summary[~summary.failed].iloc[row]
    aged = validation.aged(model, shared_data, condition)
    assert validation.rms(aged.errors) < 2.5
    assert aged.added_resistance == pytest.approx(added_resistance(condition), abs=4e-3)


def test_calendar_loss_is_of_the_table_s_order_and_rises_with_temperature_and_soc(model, shared_data):
    tests = measurements.storage_tests(shared_data)
    losses = np.reshape([1 - age(model, test)["soh"][-1] for test in tests], (4, 7))
    ratios = losses / np.reshape([1 - test.soh[-1] for test in tests], (4, 7))
    assert np.all((ratios[1:] > 0.5) & (ratios[1:] < 1.5))
    assert np.all((ratios[0] > 0.2) & (ratios[0] < 1))
    assert np.all(np.diff(losses, axis=0) > 0)
    assert np.all(np.diff(losses[:, :4], axis=1) > 0)


@pytest.mark.parametrize("case", validation.UNFITTED, ids=lambda case: f"{case.cell} {case.duty}")
def test_an_unfitted_cell_is_as_close_as_in_pybamm(shared_data, case):
    log, errors = case.errors(shared_data)
    assert log.rms(errors) == pytest.approx(case.pybamm, abs=2)


def test_the_script_s_fits_stay_at_the_stored_cell(shared_data, rate_tests):
    fresh = fit_fresh(rate_tests, measurements.pulses(shared_data), AGING, NUMBERS, rounds=2)
    summary = measurements.aging_summary(shared_data)
    aging = fit_aging(shared_data, summary[~summary.failed], NUMBERS, NUMBERS, rounds=2)
    found = fresh | aging.values
    for each in (*UNKNOWNS, *(estimate.unknown for estimate in aging.estimates)):
        assert abs(each.spreads(found[each.name]) - each.spreads(NUMBERS[each.name])) < 1, each
    model = validation.model_of(cell_from(with_limits(found)))
    assert max(validation.rate_test_errors(model, log)["first 90 %"] for log in rate_tests) < 30
