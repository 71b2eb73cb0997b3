import pickle
from dataclasses import replace

import numpy as np
import pytest
from cell_files import bpx_document, saved

from cellfmu.cell.bpx_checks import checked
from cellfmu.cell.bpx_export import write_bpx
from cellfmu.cell.builtin import BUILTIN_CELLS
from cellfmu.cell.curves import Held
from cellfmu.cell.datasheet import describe, named_values
from cellfmu.cell.expression import Expression
from cellfmu.cell.library import load_cell
from cellfmu.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")  # the bpx package's use of pyparsing


@pytest.mark.parametrize("name", BUILTIN_CELLS)
def test_a_builtin_cell_is_physical_and_says_where_each_value_comes_from(name):
    cell = load_cell(name)
    assert cell.name == name
    assert checked(cell).positive == cell.positive
    assert pickle.loads(pickle.dumps(cell)) == cell
    assert [key for key, _, _ in named_values(cell) if BUILTIN_CELLS[name].origin(key) is None] == []


@pytest.mark.parametrize("name", [*BUILTIN_CELLS, "a file"])
def test_an_exported_cell_is_valid_bpx_and_loads_as_the_same_cell(tmp_path, name):
    cell = load_cell(name if name in BUILTIN_CELLS else saved(bpx_document(), tmp_path))
    write_bpx(cell, tmp_path / "export.json")
    again = {key: value for key, value, _ in named_values(load_cell(tmp_path / "export.json"))}
    for key, value, _ in named_values(cell):
        if callable(value):
            x = np.linspace(0.001, 0.999, 500) * (8000 if key.startswith("electrolyte") else 1)
            np.testing.assert_allclose(again.pop(key)(x), value(x), rtol=1e-4, err_msg=key)
        else:
            assert again.pop(key) == pytest.approx(value, rel=1e-14, abs=0), key
    assert again == {}
    assert pytest.importorskip("bpx").parse_bpx_file(tmp_path / "export.json").header.model == "DFN"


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
