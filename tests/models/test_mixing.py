"""With `[mixing]`, all the work that a cell loses is heat."""

from dataclasses import replace

import numpy as np
import pytest
from aging_cells import with_only

from cellfmu import Battery
from cellfmu.battery.design import PackDesign
from cellfmu.cell.description.expression import Expression
from cellfmu.cell.description.parameters import Hysteresis
from cellfmu.cell.discretisation.models import MODELS

_M50 = with_only("lg_m50", mixing=True)
PLAIN = replace(_M50, negative=replace(_M50.negative, hysteresis=None))
BLEND = replace(
    PLAIN,
    negative=replace(PLAIN.negative, hysteresis=Hysteresis(half_gap=Expression("0.01"), decay_constant=20.0)),
    positive=replace(
        PLAIN.positive,
        surface_area_density=0.6 * PLAIN.positive.surface_area_density,
        blend=(
            replace(
                PLAIN.positive,
                surface_area_density=0.4 * PLAIN.positive.surface_area_density,
                ocp=Expression("4.3 - 0.9 * x"),
                entropic_coefficient=Expression("-4e-4 * x"),
            ),
        ),
    ),
)


def held(cell, model="dfn", kelvin=298.15):
    parameters = {"initial_soc": 0.7, "isothermal": True, "initial_temperature": kelvin}
    battery = Battery.from_design(PackDesign(cell=cell, model=model, parameters=parameters))
    battery.step(1.0, current=0.0, ambient_temperature=kelvin)
    return battery


def heat_and_work(battery, step):
    """Over a closed cycle."""
    work = heat = 0.0
    for current, seconds in ((5.0, 900), (-2.5, 1800)):
        for _ in range(round(seconds / step)):
            battery.step(step, current=current)
            work, heat = work - step * battery.power, heat + step * battery.heat_generation
    return heat, work


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("cell", [PLAIN, BLEND], ids=["plain", "blend"])
def test_the_work_lost_in_a_closed_cycle_is_the_heat(cell, model):
    heat, work = heat_and_work(held(cell, model), 1.0)
    assert heat == pytest.approx(work, rel=1e-3)


@pytest.mark.parametrize("step", [10.0, 900.0])
def test_the_heat_does_not_depend_on_the_host_s_step(step):
    long, short = (heat_and_work(held(PLAIN, kelvin=278.15), each)[0] for each in (step, 1.0))
    assert long == pytest.approx(short, rel=3e-3)


def test_without_it_the_heat_falls_short_and_the_voltage_is_the_same():
    batteries = [held(PLAIN), held(replace(PLAIN, mixing=None))]
    assert [np.divide(*heat_and_work(battery, 10.0)) < 0.99 for battery in batteries] == [False, True]
    assert batteries[0].voltage == pytest.approx(batteries[1].voltage, abs=1e-9)


@pytest.mark.parametrize("cell", [PLAIN, BLEND], ids=["plain", "blend"])
def test_a_slow_current_makes_the_reversible_heat(cell):
    """−I T dU/dT, with dU/dT from the rest voltages."""
    batteries = [held(cell, kelvin=kelvin) for kelvin in (298.15, 297.15, 299.15)]
    for battery in batteries:
        battery.step(1e6, current=0.0)
    slope = np.diff([battery.voltage for battery in batteries[1:]])[0] / 2
    batteries[0].step(100.0, current=1e-3)
    assert batteries[0].heat_generation == pytest.approx(-1e-3 * 298.15 * slope, rel=0.02)
