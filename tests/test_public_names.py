"""The manual lists exactly what is public, and shows nothing else."""

import re
from importlib import import_module
from pathlib import Path

import pytest

from cellfmu import Battery

ROOT = Path(__file__).parents[1]
PACKAGES = ("cellfmu", "vehicle_models")


def listed(package):
    """The first column of the package's table, without arguments."""
    tables = re.findall(
        r"\| Name \| What it is \|\n(.*?)\n\n", (ROOT / "docs/python.md").read_text("utf-8"), re.S
    )
    rows = tables[PACKAGES.index(package)].splitlines()
    return {name for row in rows for name in re.findall(r"`([\w.]+)[^`]*`", row.split("|")[1])}


@pytest.mark.parametrize("package", PACKAGES)
def test_the_manual_lists_exactly_the_exported_names(package):
    module = import_module(package)
    assert {name for name in listed(package) if "." not in name} == set(module.__all__)
    assert all(hasattr(module, name) for name in module.__all__)


def test_the_manual_lists_every_method_of_a_battery():
    documented = {name.partition(".")[2] for name in listed("cellfmu") if name.lower().startswith("battery.")}
    assert {name for name in vars(Battery) if not name.startswith("_")} <= documented


def test_the_manual_and_the_examples_import_public_names_only():
    for file in (*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("examples/*.py")):
        imports = re.findall(
            r"^from ((?:cellfmu|vehicle_models)\S*) import ([\w, ]+)", file.read_text("utf-8"), re.M
        )
        for module, names in imports:
            assert module in PACKAGES, file.name
            assert set(names.replace(",", " ").split()) <= set(import_module(module).__all__), file.name
