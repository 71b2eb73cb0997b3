import math
from dataclasses import replace

import numpy as np
import pytest
from cell_files import bpx_document, saved
from hypothesis import given, settings
from hypothesis import strategies as st

from cellfmu.cell.datasheet import describe
from cellfmu.cell.library import load_cell
from cellfmu.errors import InputError

NEGATIVE, POSITIVE = "Parameterisation/Negative electrode/", "Parameterisation/Positive electrode/"
CELL, ELECTROLYTE = "Parameterisation/Cell/", "Parameterisation/Electrolyte/"
USER = "Parameterisation/User-defined/"


def load_changed(folder, changes, schema=1):
    document = bpx_document(schema)
    for place, value in changes.items():
        *parents, key = place.split("/")
        block = document
        for parent in parents:
            block = block.setdefault(parent, {})
        block[key] = value
    return load_cell(saved(document, folder))


def test_a_whole_file_loads_without_notes(tmp_path):
    cell = load_changed(tmp_path, {})
    assert cell.notes == ()
    assert cell.electrode_area == pytest.approx(0.1)
    assert cell.thermal.heat_capacity == pytest.approx(45.0)
    assert (cell.electrolyte.initial_concentration, cell.initial_temperature) == (1200, 290)
    assert (cell.sei, cell.vibration, cell.thermal.emissivity) == (None, None, 0)


def test_both_schemas_give_the_same_cell(tmp_path):
    assert replace(load_changed(tmp_path, {}, schema=0), notes=()) == load_changed(tmp_path, {})


def test_transport_tables_hold_and_potentials_go_straight_on(tmp_path):
    positive = load_changed(tmp_path, {POSITIVE + "OCP [V]": {"x": [0.9, 0.3], "y": [3.6, 4.2]}}).positive
    ends = np.array([0.0, 1.0])
    np.testing.assert_allclose(positive.ocp(ends), [4.5, 3.5])
    np.testing.assert_allclose(positive.diffusivity(ends), [4e-14, 1e-14])


def test_a_curve_is_held_where_it_stops_making_sense(tmp_path):
    changes = {
        ELECTROLYTE + "Conductivity [S.m-1]": "2 - x / 2000",
        POSITIVE + "OCP [V]": "3.3 + (0.98 - x)**0.5",
    }
    cell = load_changed(tmp_path, changes)
    assert cell.electrolyte.conductivity(np.linspace(0, 10_000, 999)).min() > 0
    assert cell.positive.ocp(np.array([0.5, 1.0])) == pytest.approx([3.3 + 0.48**0.5, 3.3], abs=0.03)
    assert sum("is held beyond" in note for note in cell.notes) == 2


@pytest.mark.parametrize(
    ("place", "value", "note"),
    [
        (CELL + "Density [kg.m-3]", None, "heat_capacity is assumed to be 36 J/K"),
        (CELL + "External surface area [m2]", None, "surface_area is assumed"),
        (CELL + "Reference temperature [K]", None, "298.15 K is assumed"),
        (CELL + "Thermal conductivity [W.m-1.K-1]", 2, "is not used"),
        (CELL + "Nominal cell capacity [A.h]", 30, "check the electrode area"),
        (NEGATIVE + "Maximum stoichiometry", 0.7, "they should be equal"),
        ("State/Initial conditions", None, "1000 is assumed"),
        ("State/Thermal environment/Ambient temperature [K]", 273.15, "ambient_temperature"),
        ("State/Initial conditions/Initial hysteresis state: Negative electrode", 1, "hysteresis"),
        ("State/Degradation/LLI", 0.1, "not applied"),
        (USER + "Contact resistance [Ohm]", 0.01, "Contact resistance"),
        ("Validation/1C", {}, "Validation"),
    ],
)
def test_what_is_assumed_or_unused_is_said(tmp_path, place, value, note):
    assert note in " ".join(load_changed(tmp_path, {place: value}).notes)


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("Header/BPX", "2.0.0", "schema 0.x or 1.x"),
        ("Parameterisation/Separator", None, "lacks 'Separator'"),
        ("Parameterisation/Separator", [], "must be an object"),
        (NEGATIVE + "Porosty", 0.3, "did you mean 'Porosity'"),
        (NEGATIVE + "Porosity", None, "Negative electrode lacks 'Porosity'"),
        (NEGATIVE + "Porosity", 30, "'Porosity' = 30 is not allowed"),
        (NEGATIVE + "Porosity", "0.3", "without quotes"),
        (NEGATIVE + "Porosity", True, "= true is not allowed"),
        (NEGATIVE + "Thickness [m]", math.nan, "= NaN is not allowed"),
        (NEGATIVE + "Minimum stoichiometry", 0.9, "must be less than"),
        (NEGATIVE + "Particle radius [m]", 5e-5, "600.0% of it solid"),
        (NEGATIVE + "OCP [V]", "log(x - 0.5)", r"'OCP \[V\]' is nan at x"),
        (NEGATIVE + "OCP [V]", "open(x)", r"Negative electrode: 'OCP \[V\]': unknown name 'open'"),
        (NEGATIVE + "Diffusivity [m2.s-1]", "1e-14 * (0.5 - x)", "must be a number from"),
        (NEGATIVE + "OCP (lithiation) [V]", 0.1, "hysteresis is not supported"),
        (POSITIVE + "Particle", {}, "blended electrodes .* not supported"),
        (POSITIVE + "OCP [V]", "3 + 2 * x", "must be positive and rise"),
        (POSITIVE + "OCP [V]", {"x": [0, 1], "y": [4]}, "as many of each"),
        (POSITIVE + "OCP [V]", {"x": [0, 0.5, 0.5], "y": [4, 3.6, 3.5]}, "x = 0.5 is in the table twice"),
        (POSITIVE + "OCP [V]", {"x": [0, 100], "y": [4.2, 3]}, "must be stoichiometry"),
        (ELECTROLYTE + "Conductivity [S.m-1]", {"x": [0.1, 2], "y": [1, 1]}, "in mol/m³"),
        (CELL + "Reference temperature [K]", 25, "kelvin"),
        (CELL + "Initial temperature [K]", 300, "differ; keep one"),
        (CELL + "Lower voltage cut-off [V]", 4.3, "must be less than"),
        (USER + "cellfmu: sie.potential", 0.4, "did you mean 'sei'"),
        (USER + "cellfmu: format", 2, "upgrade cellfmu"),
    ],
)
def test_a_faulty_value_gets_one_line(tmp_path, place, value, message):
    with pytest.raises(InputError, match=message) as caught:
        load_changed(tmp_path, {place: value})
    assert str(caught.value).startswith(str(tmp_path / "cell.json"))
    assert "\n" not in str(caught.value)


def places(block, prefix=""):
    for key, value in block.items():
        yield prefix + key
        if isinstance(value, dict):
            yield from places(value, f"{prefix}{key}/")


JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from("xyz"), inner),
    max_leaves=5,
)


@settings(max_examples=300)
@given(st.sampled_from([*places(bpx_document()), USER + "cellfmu: vibration", USER[:-1]]), JSON_VALUES)
def test_any_value_anywhere_gives_a_cell_or_one_line(tmp_path_factory, place, value):
    try:
        assert "Values" in describe(load_changed(tmp_path_factory.getbasetemp(), {place: value}))
    except InputError as error:
        assert len(str(error).splitlines()) == 1


@pytest.mark.parametrize("name", ["chen2020", "prada2013", "lfp_18650_cell_BPX", "nmc_pouch_cell_BPX"])
def test_published_files_load_balanced(shared_data, name):
    cell = load_cell(shared_data / "bpx" / f"{name}.json")
    negative, positive = (
        part.charge_density * (part.maximum_stoichiometry - part.minimum_stoichiometry) * cell.electrode_area
        for part in (cell.negative, cell.positive)
    )
    assert negative == pytest.approx(positive, rel=1e-3)
    assert negative / 3600 == pytest.approx(cell.nominal_capacity_ah, rel=0.06)


def test_a_single_particle_file_is_refused_by_name(shared_data):
    with pytest.raises(InputError, match="single-particle files are not supported"):
        load_cell(shared_data / "bpx" / "nmc_pouch_cell_BPX_SPM.json")
