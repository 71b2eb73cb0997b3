import pickle
from dataclasses import replace

import numpy as np
import pytest
from cell_files import SHARED_FILES, bpx_document, rich_document, saved

from cellfmu.battery.library import load_cell
from cellfmu.cell.bpx.checks import checked
from cellfmu.cell.bpx.export import write_bpx
from cellfmu.cell.builtin import BUILTIN_CELLS
from cellfmu.cell.description.additions import MECHANISMS, required_fields, with_additions
from cellfmu.cell.description.curves import Held, Isotherms
from cellfmu.cell.description.expression import Expression
from cellfmu.cell.listing import describe, named_values
from cellfmu.errors import InputError

# The bpx package's use of pyparsing, and its remarks on stoichiometry limits
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:The m.* voltage computed")


@pytest.mark.parametrize("name", BUILTIN_CELLS)
def test_a_builtin_cell_is_physical_and_says_where_each_value_comes_from(name):
    cell = load_cell(name)
    assert cell.name == name
    assert checked(cell).positive == cell.positive
    assert pickle.loads(pickle.dumps(cell)) == cell
    assert [key for key, _, _ in named_values(cell) if BUILTIN_CELLS[name].origin(key) is None] == []


def points(key):
    x = np.linspace(0.001, 0.999, 500)
    if not key.startswith("electrolyte"):
        return x
    return 230 + 130 * x if key.endswith("factor") else 8000 * x


def assert_round_trip(cell, path):
    write_bpx(cell, path)
    loaded = load_cell(path)
    again = {key: value for key, value, _ in named_values(loaded)}
    for key, value, _ in named_values(cell):
        if isinstance(value, Isotherms):
            other, x = again.pop(key), np.linspace(10, 3000, 50)
            np.testing.assert_allclose(other.at(x, 290.0), value.at(x, 290.0), 1e-4, err_msg=key)
        elif callable(value):
            expected = value(points(key))
            floor = 1e-5 * np.median(abs(expected))
            np.testing.assert_allclose(again.pop(key)(points(key)), expected, 1e-4, floor, err_msg=key)
        else:
            assert again.pop(key) == pytest.approx(value, rel=1e-14, abs=0), key
    assert again == {}
    for name in ("models", *MECHANISMS):
        assert getattr(loaded, name) == getattr(cell, name)
    assert pytest.importorskip("bpx").parse_bpx_file(path).header.model == ("SPM" if cell.models else "DFN")


@pytest.mark.parametrize("name", BUILTIN_CELLS)
def test_an_exported_builtin_cell_is_valid_bpx_and_loads_as_the_same_cell(tmp_path, name):
    assert_round_trip(load_cell(name), tmp_path / "export.json")


@pytest.mark.parametrize("name", SHARED_FILES)
def test_a_published_file_is_shown_and_exported_whole(tmp_path, shared_data, name):
    cell = load_cell(shared_data / "bpx" / f"{name}.json")
    assert ("separator.thickness" in describe(cell)) != cell.is_single_particle
    assert_round_trip(cell, tmp_path / "export.json")


def test_a_cell_with_everything_is_exported_whole(tmp_path):
    cell = replace(load_cell(saved(rich_document(), tmp_path)), sei=load_cell("chen2020").sei)
    tables = {name: True for name, kind in MECHANISMS.items() if not required_fields(kind)}
    tables |= {"contact": {"resistance": 1e-3}, "isolation": {"coefficient": 2}}
    cell = with_additions(cell, tables | {"thermal": {"conductivity": 0.9, "thickness": 0.01}})
    factor = Held(Expression("0.5 + sqrt(x)"), 0.1, 0.9)
    silicon = cell.negative.blend[0]
    silicon = replace(silicon, rate_factor=factor, ocp=Expression("0.5 - 0.45 * x"))
    cell = replace(
        cell,
        negative=replace(cell.negative, blend=(silicon,)),
        positive=replace(cell.positive, rate_factor=Expression("2 - x")),
        electrolyte=replace(
            cell.electrolyte, conductivity_factor=Expression("x / 298"), diffusivity_factor=np.sqrt
        ),
        ambient_temperature=280.0,
    )
    assert_round_trip(cell, tmp_path / "export.json")


def test_a_curve_that_bpx_cannot_say_is_exported_as_a_close_table(tmp_path):
    ocp = Held(Expression("3.8 + 0.3 * atan(60 - 100 * x)"), 0.1, 0.95)
    cell = load_cell("chen2020")
    write_bpx(replace(cell, positive=replace(cell.positive, ocp=ocp)), tmp_path / "export.json")
    assert "atan" not in (tmp_path / "export.json").read_text()
    x = np.linspace(0, 1, 9973)
    np.testing.assert_allclose(load_cell(tmp_path / "export.json").positive.ocp(x), ocp(x), atol=1e-5)


def test_the_datasheet_credits_only_values_that_are_still_the_source_s():
    cell = load_cell("chen2020")
    text = describe(replace(cell, separator=replace(cell.separator, porosity=0.4)))
    rows = {line.split()[0]: line for line in text.splitlines() if line}
    assert rows["separator.porosity"].split()[1:] == ["0.4", "changed"]
    assert rows["separator.thickness"].split()[1:4] == ["1.2e-05", "m", "printed"]
    assert "Traps" in rows


def test_a_file_named_like_a_builtin_cell_does_not_borrow_its_sources(tmp_path):
    assert "Chen" not in describe(load_cell(saved(bpx_document(), tmp_path, "chen2020.json")))


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'lg_m50'"):
        load_cell("LG-M50")
