"""A stack's thermal properties keep the mass, the heat capacity and the heat flow of its parts."""

import pytest

from cellfmu.cell.builtin.stack import Substance, layered

COPPER, POLYMER = Substance(8900, 385, 400), Substance(900, 1900, 0.2)


def test_mass_and_heat_capacity_add_up():
    whole = layered((1, COPPER), (3, POLYMER))
    assert 4 * whole.density == pytest.approx(8900 + 3 * 900)
    assert 4 * whole.density * whole.specific_heat == pytest.approx(8900 * 385 + 3 * 900 * 1900)


def test_a_substance_combined_with_itself_is_unchanged():
    assert layered((0.2, POLYMER), (0.5, POLYMER)) == pytest.approx(POLYMER)


def test_resistances_add_in_layers():
    assert 4 / layered((1, COPPER), (3, POLYMER)).conductivity == pytest.approx(1 / 400 + 3 / 0.2)
