import re
import tomllib
from pathlib import Path

import pytest
from cell_files import bpx_document, saved

from cellfmu.battery.library import load_cell
from cellfmu.battery.pack_file import load_design
from cellfmu.battery.variables import PARAMETERS
from cellfmu.cell.description.additions import PARTS
from cellfmu.cell.description.quantities import field_types
from cellfmu.errors import InputError

ROOT = Path(__file__).parents[2]


@pytest.fixture
def load(tmp_path):
    def load(text, **flags):
        (tmp_path / "cells").mkdir(exist_ok=True)
        saved(bpx_document(schema=0), tmp_path / "cells")
        (tmp_path / "pack.toml").write_text(text, encoding="utf-8")
        return load_design(tmp_path / "pack.toml", **flags)

    return load


def test_the_example_file_is_the_pack_that_no_file_gives():
    example, default = load_design(ROOT / "examples" / "pack.toml"), load_design()
    assert (default.cell.name, default.series, default.parallel) == ("lg_m50", 96, 30)
    assert (example.cell, example.series, example.parallel) == (default.cell, 96, 30)
    assert example.start_values() == default.start_values()


def test_flags_override_the_file(load):
    design = load('cell = "absent.json"\nseries = 4\nparallel = 3\nseed = 7', cell="chen2020", series=2)
    assert (design.cell.name, design.series, design.parallel) == ("chen2020", 2, 3)
    assert design.start_values()["seed"] == 7


def test_a_bad_flag_is_not_blamed_on_the_file(load):
    with pytest.raises(InputError, match=r"^series = 0"):
        load("series = 4", series=0)


@pytest.mark.parametrize("path", ["cells/cell.json", r"cells\cell.json"])
def test_a_cell_s_path_starts_at_the_pack_file(load, path):
    design = load(f"cell = '{path}'")
    assert (design.cell.nominal_capacity_ah, design.cell_count) == (3, 1)


def test_every_parameter_of_the_fmu_is_a_key(load):
    values = load_design().start_values()
    lines = (f"{p.name} = {str(p.kind(values[p.name])).lower()}" for p in PARAMETERS)
    assert load("\n".join(lines)).parameters == values


def test_tables_change_add_and_remove_parts_of_the_cell(load):
    cell = load("vibration = false\n[sei]\ninitial_thickness = 1e-8").cell
    assert (cell.vibration, cell.sei.initial_thickness) == (None, 1e-8)
    assert cell.sei.molar_volume == load_cell("lg_m50").sei.molar_volume
    assert "heat_transfer_coefficient is assumed" in load('cell = "cells/cell.json"').cell.notes[0]
    cell = load('cell = "cells/cell.json"\n[vibration]\n[thermal]\nheat_transfer_coefficient = 30').cell
    assert cell.vibration.damage_coefficient > 0
    assert (cell.thermal.heat_transfer_coefficient, cell.notes) == (30, ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("paralel = 2", "did you mean 'parallel'"),
        ("Series = 2", "did you mean 'series'"),
        ("series = 2.5", "whole number"),
        ("series = 1000\nparallel = 1000", "the limit is"),
        ("initial_soc = 90", "from 0 to 1"),
        ("initial_soc = nan", "from 0 to 1"),
        ("initial_temperature = 25", "kelvin"),
        ('protection = "no"', "true or false"),
        ("ambient_temperature = 300", "is an input"),
        ('cell_variables = "outputs"', "did you mean 'output'"),
        ("cell = 5", "built-in cell's name, a datasheet or a BPX file"),
        ('cell = "absent.json"', r"cannot read .*absent\.json"),
        ("format = 2", "upgrade cellfmu"),
        ("heat_capacity = 70", r"under \[thermal\]"),
        ("sei = 1", "give a table"),
        ("[SEI]", "did you mean 'sei'"),
        ("[sei]\nseed = 3", "move it to the top"),
        ("[parameters]\nseed = 3", "move it to the top"),
        ("[sei]\nmolar_volum = 1e-4", "did you mean 'molar_volume'"),
        ("[sei]\ninitial_thickness = 5", "sei.initial_thickness = 5 is not allowed"),
        ('cell = "cells/cell.json"\n[sei]\nrate_constant = 1e-12', "add solvent_concentration"),
    ],
)
def test_a_mistake_gets_one_line_that_names_the_file(load, text, message):
    with pytest.raises(InputError, match=rf"pack\.toml: .*{message}") as caught:
        load(text)
    assert "\n" not in str(caught.value)


def test_the_manual_has_every_key_of_every_table_and_its_examples_load(load):
    manual = (ROOT / "docs" / "pack-file.md").read_text(encoding="utf-8")
    for name, kind in PARTS.items():
        section = manual.partition(f"### `[{name}]`")[2].partition("\n##")[0]
        assert [key for key in field_types(kind) if f"`{key}`" not in section] == [], name
    examples = re.findall(r"```toml\n(.*?)```", manual, flags=re.S)
    assert examples
    for example in examples:
        assert load(example).series == tomllib.loads(example)["series"]
