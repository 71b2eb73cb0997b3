import copy
import pickle
from pathlib import Path

import numpy as np
import pytest

from cellfmu import Battery, InputError, load_design


def test_the_seed_fixes_the_pack_and_the_spread_is_as_asked():
    def capacities(seed):
        battery = Battery(
            "chen2020", 2000, 1, seed=seed, capacity_spread=0.04, initial_soc=0.5, aging_factor=0
        )
        battery.step(1.0, current=5)
        return 1 / (0.5 - battery.cell_soc)

    first, again, other = capacities(1), capacities(1), capacities(2)
    assert (first == again).all()
    assert abs(np.corrcoef(first, other)[0, 1]) < 0.1
    assert first.std() / first.mean() == pytest.approx(0.04, rel=0.06)


@pytest.mark.parametrize(("series", "parallel"), [(1, 1), (1, 7), (9, 1), (5, 3), (2, 16)])
def test_equal_cells_in_any_shape_act_as_one(series, parallel):
    equal = {
        "capacity_spread": 0,
        "resistance_spread": 0,
        "aging_spread": 0,
        "connection_resistance": 0,
        "isothermal": True,
    }
    one, pack = Battery("chen2020", **equal), Battery("chen2020", series, parallel, **equal)
    for current in (5, -3, 12, 0):
        one.step(20, current=current)
        pack.step(20, current=current * parallel)
        assert pack.voltage == pytest.approx(series * one.voltage, rel=3e-7)  # single precision
        assert pack.heat_generation == pytest.approx(
            series * parallel * one.heat_generation, rel=1e-5, abs=1e-5
        )
        assert pack.sei_thickness == pytest.approx(one.sei_thickness, rel=1e-8)


def test_unequal_parallel_cells_exchange_charge_at_rest_until_they_agree():
    battery = Battery("chen2020", 1, 4, resistance_spread=0.3, aging_factor=0, isothermal=True)
    battery.step(900, current=30)
    apart = np.ptp(battery.cell_soc)
    battery.step(60, current=0)
    battery.step(1)
    assert battery.cell_current[battery.cell_soc.argmax()] > 1e-3
    assert battery.cell_current.sum() == pytest.approx(0, abs=1e-10)
    battery.step(1e5)
    assert np.ptp(battery.cell_soc) < 1e-3 * apart


def test_the_thevenin_pair_predicts_the_next_step():
    battery, twin = (Battery("chen2020", 4, 2, initial_soc=0.6) for _ in range(2))
    for each in (battery, twin):
        for _ in range(30):
            each.step(1.0, current=10)
    assert battery.source_voltage - 10 * battery.source_resistance == pytest.approx(battery.voltage, abs=1e-9)
    resistance = battery.source_resistance
    battery.step(1.0, current=10.2)
    twin.step(1.0)
    assert (twin.voltage - battery.voltage) / 0.2 == pytest.approx(resistance, rel=0.02)


def test_in_short_steps_the_voltage_follows_a_jump_of_current_at_once():
    gathered, resolved = (Battery("chen2020", initial_soc=0.6, min_step=shortest) for shortest in (0.1, 0))
    rest = gathered.voltage
    for each in (gathered, resolved):
        each.step(1e-3, current=-10)  # uses up the one jump that is solved at once
        each.step(0.05, current=10)
    assert rest - gathered.voltage == pytest.approx(rest - resolved.voltage, rel=0.1)


@pytest.mark.parametrize(("cell", "soc"), [("lg_m50", 0.03), ("kamal2018", 0.1)])
def test_that_holds_where_the_rate_constant_depends_on_stoichiometry(cell, soc):
    gathered, resolved = (
        Battery(cell, initial_soc=soc, min_step=shortest, protection=False) for shortest in (0.1, 0)
    )
    for each in (gathered, resolved):
        each.step(1e-3, current=-3)
        each.step(0.01, current=3)
    assert gathered.voltage == pytest.approx(resolved.voltage, abs=0.015)


def test_a_jump_from_the_steep_end_of_the_voltage_curve_is_not_extrapolated(shared_data):
    cell = shared_data / "bpx" / "lfp_18650_cell_BPX.json"
    gathered, resolved = (Battery(cell, initial_soc=1, min_step=shortest) for shortest in (0.1, 0))
    for each in (gathered, resolved):
        each.step(0.002, current=4)
    assert gathered.voltage == pytest.approx(resolved.voltage, abs=1e-3)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda battery: pickle.loads(pickle.dumps(battery))])
def test_a_copy_is_exact_and_independent(duplicate):
    battery = Battery("chen2020", 2, 2)
    battery.step(50, current=8)
    twin, voltage = duplicate(battery), battery.voltage
    twin.step(50)
    assert (battery.voltage, battery.time) == (voltage, 50)
    battery.step(50)
    assert (battery.voltage, battery.time) == (twin.voltage, twin.time)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda b: b.step(1, current=3, ambient_temperature=25), "kelvin, not °C"),
        (lambda b: b.step(1, current=float("nan")), "current = nan"),
        (lambda b: b.step(1, curent=1), "did you mean 'current'"),
        (lambda b: b.step(-1, current=3), "duration = -1"),
        (lambda b: b.inside(1), "from 0 to 0"),
        (lambda b: Battery(inital_soc=0.5), "did you mean 'initial_soc'"),
        (lambda b: Battery(curent=1), "did you mean 'current'"),
        (lambda b: Battery(series=1000, parallel=1000), "the limit is 100,000"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(call, words):
    battery = Battery("chen2020")
    with pytest.raises(InputError, match=words):
        call(battery)
    assert (battery.time, battery.current) == (0, 0)


def test_keywords_override_a_design_and_leave_it_unchanged():
    design = load_design(series=1, parallel=1)
    assert Battery.from_design(design, initial_soc=0.25, current=1).soc == pytest.approx(0.25, abs=1e-3)
    assert Battery.from_design(design).soc == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda: Battery(Path(__file__).parents[2] / "examples/pack.toml"), "from_design"),
        (lambda: Battery.from_design("pack.toml"), "load_design"),
        (lambda: Battery.from_design(load_design(), inital_soc=0.5), "initial_soc"),
        (lambda: Battery().step(1, initial_soc=0.5), "when the Battery is made"),
        (lambda: Battery().step(1, module_heat_1=5), "module_ports"),
    ],
)
def test_a_thing_in_the_wrong_place_is_sent_to_the_right_one(mistake, advice):
    with pytest.raises(InputError, match=advice):
        mistake()
