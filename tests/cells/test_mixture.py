"""A stack's thermal properties keep the mass, the heat capacity and the heat flow of its parts."""

import pytest

from cellfmu.cell.mixture import Substance, layered, mixed

COPPER, POLYMER = Substance(8900, 385, 400), Substance(900, 1900, 0.2)


@pytest.mark.parametrize("combine", [mixed, layered])
def test_mass_and_heat_capacity_add_up(combine):
    whole = combine((1, COPPER), (3, POLYMER))
    assert 4 * whole.density == pytest.approx(8900 + 3 * 900)
    assert 4 * whole.density * whole.specific_heat == pytest.approx(8900 * 385 + 3 * 900 * 1900)


@pytest.mark.parametrize("combine", [mixed, layered])
def test_a_substance_combined_with_itself_is_unchanged(combine):
    assert combine((0.2, POLYMER), (0.5, POLYMER)) == pytest.approx(POLYMER)


def test_conductances_add_side_by_side_and_resistances_in_layers():
    assert 4 * mixed((1, COPPER), (3, POLYMER)).conductivity == pytest.approx(400 + 3 * 0.2)
    assert 4 / layered((1, COPPER), (3, POLYMER)).conductivity == pytest.approx(1 / 400 + 3 / 0.2)
