"""The mathematics behind `rom` and `dra`, against closed forms, fine grids and published figures."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import solve_banded

from cellfmu.battery.library import load_cell
from cellfmu.cell.description.parameters import FARADAY
from cellfmu.cell.discretisation.reduction.electrolyte import grouped_residues, salt_modes
from cellfmu.cell.discretisation.reduction.operating_point import Lineariser
from cellfmu.cell.discretisation.reduction.particle import pade_modes, surface_offset
from cellfmu.cell.discretisation.reduction.pod import potential_shapes
from cellfmu.cell.discretisation.reduction.realisation import (
    FREQUENCIES,
    LONGEST,
    ho_kalman,
    inversion,
    lag_gains,
    lag_rates,
)
from cellfmu.cell.discretisation.reduction.schedule import horizon, poles, realised_schedule

LIU = load_cell("liu2014")
POINT = Lineariser(LIU).at(0.5, 298.15)


def step_of(transfer, samples):
    return (inversion(np.ravel(samples)) @ transfer(FREQUENCIES)).real.reshape(*np.shape(samples), -1)


@pytest.mark.parametrize(("order", "reach"), [(1, 5.5), (2, 15), (3, 66), (4, 193)])
def test_a_pade_approximant_is_within_five_percent_up_to_its_reach(order, reach):
    u = 1j * np.geomspace(0.01, 1000, 4000)
    rates, weights = pade_modes(order)
    approximate = 3 / u + 3 * (weights / (u[:, None] + rates)).sum(axis=1)
    error = abs(approximate * (np.sqrt(u) / np.tanh(np.sqrt(u)) - 1) - 1)
    assert abs(u[np.argmax(error > 0.05)]) == pytest.approx(reach, rel=0.03)


def test_the_third_order_has_the_known_partial_fractions():
    rates, weights = pade_modes(3)
    assert rates == pytest.approx([20.5727, 168.427], rel=1e-5)
    assert 3 * weights == pytest.approx([2.18249, 15.8175], rel=1e-5)


def test_the_series_joins_the_closed_form():
    below, above = surface_offset(np.array([0.4999999, 0.5000001]) * np.exp(2j))
    assert below == pytest.approx(above, rel=1e-8)


def test_the_eigenvalues_of_lius_electrolyte():
    rates = salt_modes(LIU, slices_per_point=30).rates[:4]
    assert rates == pytest.approx([5.124e-3, 1.5333e-2, 3.606e-2, 8.418e-2], rel=3e-4)


def test_grouping_keeps_the_steady_profile_and_nearly_the_step_response():
    modes = salt_modes(LIU)
    rates, gains = grouped_residues(modes)
    paths = [
        layer.thickness / layer.transport_efficiency for layer in (LIU.negative, LIU.separator, LIU.positive)
    ]
    difference = (1 - 0.363) / (FARADAY * 7.5e-11) * (paths[0] / 3 + paths[1] + paths[2] / 3)
    assert gains[:5].sum() / 5 - gains[6:].sum() / 5 == pytest.approx(difference, rel=1e-3)
    times, uniform = np.arange(1, 1000), np.repeat([1, -1], modes.slices) / modes.slices
    exact = step_of(lambda s: modes.response(s, uniform), times)
    assert abs(-np.expm1(-np.outer(times, rates)) @ gains.T - exact).max() < 0.015 * abs(exact).max()


def on_a_fine_grid(electrode, s, count=20_000):
    """The reaction in each slice, and the collector's potential over the electrolyte's at the separator."""
    impedance, ionic, solid = (
        electrode.impedance(np.array([s]))[0] * count,
        electrode.ionic_resistance,
        electrode.solid_resistance,
    )
    bands = np.outer([-impedance, 2 * impedance + (ionic + solid) / count, -impedance], np.ones(count - 1))
    drive = np.full(count - 1, solid / count, dtype=complex)
    drive[-1] += impedance
    in_electrolyte = np.concatenate([[0], solve_banded((1, 1), bands, drive), [1]])
    reaction = np.diff(in_electrolyte)
    return reaction, impedance * reaction[0] + ionic * np.trapezoid(in_electrolyte) / count


@pytest.mark.parametrize("s", [1e-3j, 0.05j, 2.0])
@pytest.mark.parametrize("electrode", [POINT.negative, POINT.positive], ids=["negative", "positive"])
def test_the_transfer_functions_match_a_fine_grid(electrode, s):
    reaction, potential = on_a_fine_grid(electrode, s)
    at = np.array([s])
    assert electrode.slice_currents(at, 10)[0] == pytest.approx(
        reaction.reshape(10, -1).sum(axis=1), rel=1e-6
    )
    assert electrode.reaction(at, np.array([0.300025]))[0] == pytest.approx(reaction[6000] * 20_000, rel=1e-6)
    assert electrode.impedance(at) + electrode.potentials(at)[0] == pytest.approx(potential, rel=1e-4)


def test_the_transfer_functions_do_not_overflow():
    steep = replace(POINT.negative, ionic_resistance=1e9)
    assert steep.slice_currents(FREQUENCIES, 4).sum(axis=1) == pytest.approx(1)


def test_two_shapes_hold_a_potential_that_was_no_snapshot():
    lineariser = Lineariser(LIU)
    shapes = potential_shapes(lineariser.at(soc, 298.15).positive for soc in (0.2, 0.8))
    slopes = np.diff(shapes, axis=0)
    assert slopes.T @ slopes * len(slopes) == pytest.approx(np.eye(2), abs=1e-9)
    other = np.diff(
        lineariser.at(0.5, 283.15).positive.reaction(np.array([0.02]), np.linspace(0, 1, len(shapes)))
    )[0]
    assert np.linalg.norm(other - slopes @ (other @ slopes) * len(slopes)) < 0.03 * np.linalg.norm(other)


@pytest.mark.parametrize("rate", [1e-5, 0.01, 30.0])
def test_the_contour_inverts_a_lag_at_all_times(rate):
    times = np.append(0, np.geomspace(1, LONGEST, 50))
    assert step_of(lambda s: 2 + rate / (s + rate), times)[:, 0] == pytest.approx(
        3 - np.exp(-rate * times), abs=1e-8
    )


def by_inverse_fft(transfer, seconds=8192, rate=16):
    """The step response as Lee et al. find it."""
    s = 2j * rate * np.tan(np.pi * np.arange(seconds * rate) / (seconds * rate))
    return np.append(0, np.cumsum(np.fft.ifft(transfer(s + 1e-30)).real)[rate::rate])[:, None]


def test_the_contour_gives_the_step_response_of_the_inverse_fft():
    lead = POINT.negative.materials[0].lead
    expected = by_inverse_fft(lead)[:2000]
    assert abs(step_of(lead, np.arange(2000)) - expected).max() < 1.5e-3 * expected[-1, 0]


def test_ho_kalman_on_lius_negative_particle():
    lead = POINT.negative.materials[0].lead
    steps, exact = by_inverse_fft(lead), step_of(lead, np.arange(1, 2001))[:, 0]
    for order, percent in ((2, 9.8), (4, 0.57), (6, 0.13)):
        a, b, c = ho_kalman(steps.__getitem__, np.arange(1000), order)
        values, vectors = np.linalg.eig(a)
        pulses = values ** np.arange(2000)[:, None] @ ((c @ vectors)[0] * np.linalg.solve(vectors, b))
        error = abs(np.cumsum(pulses).real - exact).max() / steps[-1, 0]
        assert 100 * error == pytest.approx(percent, rel=0.1)


def test_the_sampled_hankel_matrix_recovers_known_poles():
    rates, gains = np.array([2e-4, 0.01, 0.4]), np.array([[1.0, 0.5, 0.2], [-0.3, 1.0, 0.0]])
    responses = rates / (FREQUENCIES[:, None] + rates) @ gains.T + [0.0, 7.0]
    assert lag_rates(responses, 4e4, 3) == pytest.approx(rates, rel=1e-4)
    found, direct = lag_gains(responses, rates, 4e4)
    assert np.column_stack([found, direct]) == pytest.approx(np.column_stack([gains, [0, 7]]), abs=1e-6)


@pytest.mark.parametrize("kelvin", [253.15, 298.15, 328.15])
@pytest.mark.parametrize("name", ["lg_m50", "zhao2018", "liu2014", "kamal2018"])
def test_five_shared_poles_follow_the_surfaces_and_the_salt(name, kelvin):
    cell = load_cell(name)
    point, modes = Lineariser(cell).at(0.5, kelvin), salt_modes(cell)
    rates, span = poles(point, modes), horizon(point, modes)
    times = np.geomspace(1, min(span, LONGEST / 2), 60)
    surfaces = [(each.lead, 0.04 if name == "lg_m50" else 0.025) for each in point.materials]
    salt_share = 0.08 if (name, kelvin) == ("lg_m50", 253.15) else 0.07
    for transfer, share in (*surfaces, (lambda s: point.concentrations(s, modes), salt_share)):
        gains, _ = lag_gains(transfer(FREQUENCIES).reshape(len(FREQUENCIES), -1), rates, span)
        exact = step_of(transfer, times)
        assert abs(-np.expm1(-np.outer(times, rates)) @ gains.T - exact).max() < share * abs(exact).max()


def test_a_schedule_is_the_same_each_time():
    assert np.array_equal(realised_schedule(LIU), realised_schedule.__wrapped__(LIU))
