"""Compressed drives and a calm life's long blocks, against drives that are run second by second."""

import numpy as np
import pytest

from cellfmu import load_design, simulate_life
from cellfmu.battery.instance import Instance
from cellfmu.studies.life import drive_check, skipping
from cellfmu.studies.life.compression import stretches_of, windows_of
from cellfmu.studies.life.demands import Route
from cellfmu.studies.life.duty import DEFAULT_DUTY, read_duty

WLTC = read_duty(DEFAULT_DUTY).routes["wltc_3b"]


def route(powers, durations=None):
    return Route(tuple(durations or [1.0] * len(powers)), tuple(powers), (1e-4,) * len(powers), 10.0, 0.0)


def cell(**parameters):
    return load_design(cell="lg_m50", series=1, parallel=1).with_parameters(parameters)


@pytest.fixture
def both(monkeypatch):
    """A life as it is run, the same with exact drives, and the share of its calls that the first took."""
    calls, step = [], Instance.step
    monkeypatch.setattr(Instance, "step", lambda self, span: calls.append(span) or step(self, span))

    def run(*arguments, **study):
        life, count = simulate_life(*arguments, **study), len(calls)
        monkeypatch.setattr(skipping, "is_check_due", lambda *_: False)
        return life, simulate_life(*arguments, **study), count / (len(calls) - count)

    return run


@pytest.mark.parametrize(
    "drive",
    [
        WLTC,
        route([5e3] * 1000),
        route([-5e3] * 1000),
        route([0.0] * 1000),
        route([0.0] * 500 + [9e4] + [-1e3] * 500),
        route([2e4, 0.0, -1e4], [0.5, 7200.0, 0.25]),
        route([1e3]),
    ],
)
def test_a_window_keeps_its_time_energies_heat_vibration_and_peak(drive):
    def kept(stretches):
        time, power, amplitude = np.array(stretches).T
        sums = (power * 0 + 1, np.maximum(power, 0), np.minimum(power, 0), power**2, amplitude)
        return [*(time @ each for each in sums), max(power.max(), 0)]

    windows = windows_of(drive, 450.0)
    assert sum((window.exact for window in windows), ()) == stretches_of(drive)
    for exact, compressed in windows:
        assert len(compressed) <= 3 and kept(compressed) == pytest.approx(kept(exact), rel=1e-6, abs=1e-6)


def test_the_default_duty_ages_alike_with_far_less_work(both):
    life, exact, work = both(cell(), years=2, checkups=4)
    assert work < 0.1 and life.summary["simulated_cycles"] < 0.8 * exact.summary["simulated_cycles"]
    for name in (
        "soh",
        "lithium_loss",
        "material_loss_negative",
        "material_loss_positive",
        "resistance_growth",
    ):
        reference = np.interp(life.table.cycles, exact.table.cycles, exact.table[name])
        assert np.abs(life.table[name] - reference).max() < 0.001  # half a point in ten years
    for name in ("distance_km", "equivalent_full_cycles", "checkup_energy_Wh_end", "temperature_max_K"):
        assert life.summary[name] == pytest.approx(exact.summary[name], rel=0.005)
    assert (
        "--every-cycle" in life.summary["notes"][-1] and life.summary["notes"][:-1] == exact.summary["notes"]
    )


def test_a_pack_that_is_slow_to_follow_the_ambient_still_feels_the_season_of_each_block():
    climate = {"mean_c": 25, "seasonal_swing_c": 10}
    design = cell(heat_transfer_coefficient=2)
    table = simulate_life(design, climate=climate, years=1, checkups=2).table.dropna(
        subset="temperature_max_K"
    )
    middle = table.cycles - table.cycles.diff().fillna(1) / 2
    above_season = table.temperature_max_K + 10 * np.cos(2 * np.pi * (middle - 20) / 365.25)
    assert np.ptp(above_season[middle > 183]) < 2


def test_a_limit_that_the_pack_meets_only_in_its_last_winter_is_found(both, tmp_path):
    duty, climate = tmp_path / "trip.toml", {"mean_c": 20, "seasonal_swing_c": 15}
    steps = '["Drive wltc_3b", "Park for 1 hour", "Charge at C/7 until 70 %", "Park until 07:30"]'
    duty.write_text(f"car_battery_kwh = 27\nsteps = {steps}")
    design = cell(initial_soc=0.7, aging_factor=8, lower_voltage_limit=3.1)
    life, exact, _ = both(design, duty, climate=climate, years=2.25, checkups=3)
    found, expected = (
        next(int(line.split()[1]) for line in each.summary["warnings"] if "meet the demand" in line)
        for each in (life, exact)
    )
    assert "compressed" in life.summary["notes"][-1]
    assert expected < 200 and found == pytest.approx(expected, abs=30)  # a block


def test_drives_stay_exact_when_asked_for_or_when_no_compression_is_good_enough(monkeypatch):
    def notes(**study):
        return " ".join(simulate_life(cell(), cycles=3, checkups=0, **study).summary["notes"])

    assert "compressed" in notes() and "compressed" not in notes(every_cycle=True)
    monkeypatch.setattr(drive_check, "_SHARE_OF_LOSS", 1e-6)
    assert "compressed" not in notes()
