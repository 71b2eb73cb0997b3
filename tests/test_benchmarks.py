"""The benchmarks still run. Nothing here depends on how fast."""

import re
import sys
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

pytest.importorskip("pybamm")
pytest.importorskip("thevenin")

CHECKOUT = Path(__file__).parents[1]
sys.path.append(str(CHECKOUT))  # the benchmarks are not installed

from benchmarks import table  # noqa: E402
from benchmarks.__main__ import BENCHMARKS, main  # noqa: E402
from benchmarks.harness import Row, Settings, gain, race  # noqa: E402

# Left to the command itself: these need liionpack, or spend their time building FMUs.
SLOW = ("small_pack", "lifetime", "commands")


@pytest.fixture(scope="module")
def settings(tmp_path_factory):
    return Settings(tmp_path_factory.mktemp("benchmarks"), quick=True)


@pytest.mark.parametrize("name", [name for name in BENCHMARKS if name not in SLOW])
def test_a_quick_run_gives_figures(name, settings):
    rows = import_module(f"benchmarks.{name}").run(settings)
    assert rows
    for row in rows:
        assert re.search(r"\d", row.ours)
        assert not re.search(r"\b(nan|inf)\b|differ", table.line(row))
        # Both sides solve the same problem.
        assert all(float(error) < 20 for error in re.findall(r"([\d.]+) mV", table.line(row)))


@pytest.mark.parametrize("name", SLOW)
def test_the_others_still_import(name):
    assert callable(import_module(f"benchmarks.{name}").run)


def test_a_run_that_meets_a_limit_unasked_is_not_timed(settings):
    with pytest.raises(RuntimeError, match="met a limit"):
        settings.host(1, 1).repeat(1, np.full(60, 10.0), initial_soc=0.01)


def test_a_missed_target_is_marked():
    ours, peer = (2e-6, "1 mV"), ("peer", 3e-3, "2 mV")
    assert table.line(race("work", ours, peer, 1000)).endswith("| 1,500 times faster | 1,000 times |")
    assert table.line(race("work", ours, peer, 2000)).endswith("| 2,000 times: **missed** |")


def test_a_gain_is_given_only_beside_an_earlier_commit(settings):
    assert gain("work", [2e-6], settings, 3).met
    beside = replace(settings, earlier=SimpleNamespace(name="then"))
    assert table.line(gain("work", [2e-6, 5e-6], beside, 3)).endswith(
        "| 2.50 times as fast | 3 times: **missed** |"
    )


def test_an_unknown_commit_is_refused_before_the_run(capsys):
    assert main(["--only", "steps", "--against", "no-such-commit"]) == 2
    assert "name one that this clone holds" in capsys.readouterr().err


def test_writing_replaces_only_the_table(tmp_path):
    page, original = tmp_path / "speed.md", CHECKOUT / "docs" / "speed.md"
    page.write_bytes(original.read_bytes())
    for work in ("earlier row", "later row"):
        table.write(page, table.markdown([Row(work=work, ours="1 µs")]))
    text = page.read_text(encoding="utf-8")
    assert "| later row | 1 µs |" in text
    assert "earlier row" not in text
    assert table.around_table(page) == table.around_table(original)


def test_a_page_without_markers_is_refused_before_the_run(tmp_path, capsys):
    (page := tmp_path / "notes.md").write_text("Mine")
    with pytest.raises(SystemExit):
        main(["--write", str(page)])
    assert "has no place for the table" in capsys.readouterr().err
    assert page.read_text() == "Mine"
