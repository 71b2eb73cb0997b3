from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from cellfmu import Battery
from cellfmu.battery.design import PackDesign
from cellfmu.battery.library import load_cell
from cellfmu.battery.model import assemble
from cellfmu.cell.description.curves import Constant
from cellfmu.cell.description.expression import Expression
from cellfmu.cell.description.parameters import FARADAY, GAS_CONSTANT
from cellfmu.cell.discretisation.discretise import Mesh

CHEN = replace(load_cell("chen2020"), sei=None)


@pytest.mark.parametrize("soc", [0.0, 0.37, 1.0])
def test_at_rest_the_voltage_is_the_open_circuit_voltage(soc):
    negative, positive = CHEN.negative, CHEN.positive
    theta_n = np.interp([soc], [0, 1], [negative.minimum_stoichiometry, negative.maximum_stoichiometry])
    theta_p = np.interp([soc], [0, 1], [positive.maximum_stoichiometry, positive.minimum_stoichiometry])
    battery = Battery(CHEN, 3, 2, initial_soc=soc)
    for _ in range(2):
        assert battery.voltage / 3 == pytest.approx(
            (positive.ocp(theta_p) - negative.ocp(theta_n))[0], abs=2e-5
        )
        assert (battery.soc, battery.soh) == pytest.approx((soc, 1.0), abs=1e-9)
        battery.step(1e5)


def test_discharge_is_positive():
    battery = Battery(CHEN, initial_soc=0.5)
    rest = battery.voltage
    battery.step(10, current=5)
    assert battery.voltage < rest
    assert battery.soc < 0.5
    assert battery.power > 0


@pytest.mark.parametrize(
    "diffusivity", [Constant(4e-15), Expression("4e-15 * (1 + 1e-6 * x)")], ids=["modes", "shells"]
)
def test_a_particle_follows_the_series_for_constant_flux(diffusivity):
    """Carslaw and Jaeger's solution; it holds for the mean over the electrode, as diffusion is linear."""
    battery = Battery(
        replace(CHEN, positive=replace(CHEN.positive, diffusivity=diffusivity)), isothermal=True
    )
    roots = np.array(
        [brentq(lambda x: np.tan(x) - x, (n + 0.01) * np.pi, (n + 0.49999) * np.pi) for n in range(1, 900)]
    )
    time_constant = CHEN.positive.particle_radius**2 / 4e-15
    rate = 5 / (CHEN.positive.charge_density * CHEN.electrode_area)
    for duration in (1, 9, 90, 900):
        battery.step(duration, current=5)
        inside = battery.inside()
        offset = (inside.surface_stoichiometry - inside.mean_stoichiometry)[inside.layer == "positive"].mean()
        transient = 2 / 3 * np.sum(np.exp(-(roots**2) * battery.time / time_constant) / roots**2)
        assert offset == pytest.approx(rate * time_constant * (1 / 15 - transient), rel=0.01, abs=3e-4)


def test_the_instant_resistance_is_that_of_newman_and_tobias():
    battery = Battery(CHEN, initial_soc=0.5, isothermal=True, min_step=0)
    rest, inside = battery.voltage, battery.inside()
    conductivity = CHEN.electrolyte.conductivity(np.array([1000.0]))[0]
    expected = CHEN.separator.thickness / (conductivity * CHEN.separator.transport_efficiency)
    for name in ("negative", "positive"):
        electrode, theta = getattr(CHEN, name), inside.mean_stoichiometry[inside.layer == name][0]
        exchange = FARADAY * electrode.rate_constant * np.sqrt(theta * (1 - theta))
        kappa, sigma = conductivity * electrode.transport_efficiency, electrode.conductivity
        kinetics = electrode.surface_area_density * exchange * FARADAY / (GAS_CONSTANT * 298.15)
        nu = electrode.thickness * np.sqrt(kinetics * (1 / kappa + 1 / sigma))
        shape = 1 + (2 + (sigma / kappa + kappa / sigma) * np.cosh(nu)) / (nu * np.sinh(nu))
        expected += electrode.thickness / (kappa + sigma) * shape
    battery.step(1e-5, current=1e-3)
    assert (rest - battery.voltage) / 1e-3 == pytest.approx(expected / CHEN.electrode_area, rel=1e-4)


@pytest.mark.parametrize("duration", [1.0, 600.0])
def test_a_hot_cell_cools_by_convection_and_radiation(duration):
    battery = Battery(
        CHEN, initial_temperature=350, ambient_temperature=270, heat_transfer_coefficient=4, emissivity=0.8
    )

    def cooling(_, t):
        return (
            -(4 * (t - 270) + 0.8 * 5.670374e-8 * (t**4 - 270.0**4))
            * CHEN.thermal.surface_area
            / CHEN.thermal.heat_capacity
        )

    for _ in range(round(600 / duration)):
        battery.step(duration)
    assert battery.temperature_mean == pytest.approx(
        solve_ivp(cooling, (0, 600), [350.0], rtol=1e-10).y[0, -1], abs=0.01
    )


def test_the_voltage_converges_at_second_order_or_better_in_the_mesh():
    def voltages(volumes):
        design = PackDesign(cell=CHEN, parameters={"isothermal": True})
        battery = Battery._from_model(assemble(design, Mesh(volumes, volumes // 4, volumes)))
        return np.array([battery.step(1.0, current=10) or battery.voltage for _ in range(300)])

    finest = voltages(32)
    coarse, default = (abs(voltages(volumes) - finest).max() for volumes in (4, 8))
    assert default < min(coarse / 3.5, 5e-4)
