"""The wheel is complete, and works away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PACKAGES = ("cellfmu", "numba_lanes", "pack", "vehicle_models")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The wheel, and the copy of the sources from which it was built."""
    folder = tmp_path_factory.mktemp("wheel")
    source = folder / "source"
    for package in PACKAGES:
        shutil.copytree(ROOT / package, source / package, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    files = {path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()}
    for name in ("pyproject.toml", "README.md", "LICENSE", "NOTICE"):
        shutil.copy(ROOT / name, source)
    build = "import sys; from setuptools.build_meta import build_wheel; build_wheel(sys.argv[1])"
    result = subprocess.run([sys.executable, "-c", build, folder], cwd=source, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return next(folder.glob("*.whl")), files


def test_the_wheel_holds_every_file_of_the_packages(built):
    wheel, files = built
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == files


def test_drive_runs_from_the_wheel(built, tmp_path):
    site = tmp_path / "site"
    with zipfile.ZipFile(built[0]) as archive:
        archive.extractall(site)
    script = f"""
import sys
from importlib.metadata import PathDistribution
from pathlib import Path

[command] = PathDistribution(next(Path({str(site)!r}).glob("*.dist-info"))).entry_points
status = command.load()(["drive", "--cycle", "us06", "--parallel", "20"])
ours = [module for name, module in sys.modules.items() if name.partition(".")[0] in {PACKAGES}]
assert all(module.__file__.startswith({str(site)!r}) for module in ours)
sys.exit(status)
"""
    subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(site)}, check=True
    )
    summary = json.loads((tmp_path / "results" / "summary.json").read_text())
    assert summary["cycle_distance_km"] == pytest.approx(12.888, abs=0.01)
    assert summary["energy_Wh"] > 0
