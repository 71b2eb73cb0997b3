"""Every row of `cellfmu reproduce`, simulated once."""

import csv
import re
from pathlib import Path

import pytest

from cellfmu.cli import main
from cellfmu.studies.reproduce import kamal, liu, zhao
from cellfmu.studies.reproduce.report import tally, write_report

REACHABLE = [
    *("zhao capacity", "zhao warmth", "zhao separator", "zhao consequences", "zhao hot film", "zhao soc"),
    *("zhao calibrated fade", "liu 9 nm", "liu charge", "liu separator", "liu diffusivity"),
    *("liu rate constant", "liu warm", "liu heat", "liu cooling", "kamal rest", "kamal negative flux"),
    *("kamal peukert", "kamal film", "kamal vibration", "zhao reduced"),
]
INCONSISTENT = [
    *(
        "zhao cold fade",
        "zhao solvent",
        "zhao printed fade",
        "liu first discharge",
        "liu plateau",
        "liu rate",
    ),
    *("liu resistance", "liu capacity", "kamal positive flux"),
]
ZHAO_LITHIUM = 89.04 / 51  # the particles' lithium over the capacity


@pytest.fixture(scope="module")
def papers():
    return [module.simulate() for module in (zhao, liu, kamal)]


@pytest.fixture(scope="module")
def findings(papers):
    return {finding.key: finding for paper in papers for finding in paper.findings}


def test_no_row_is_left_untested(findings):
    assert sorted(findings) == sorted(REACHABLE + INCONSISTENT)


@pytest.mark.parametrize("key", REACHABLE)
def test_a_reachable_result_is_reproduced(findings, key):
    assert findings[key].agrees, findings[key].computed


@pytest.mark.parametrize("key", INCONSISTENT)
def test_a_contradiction_is_shown_and_explained(findings, key):
    assert findings[key].verdict == "Not reproduced", findings[key].computed
    assert findings[key].remark


@pytest.mark.parametrize(
    ("key", "expected"),
    [
        ("zhao separator", [0.035]),
        ("zhao cold fade", [0.023 / ZHAO_LITHIUM, 0.053 / ZHAO_LITHIUM]),
        ("liu 9 nm", [9.0, 18.0, 450]),
        ("liu charge", [1.45, 0.27]),
        ("liu plateau", [11.2]),
        ("liu separator", [9.21, 8.89]),
        ("liu diffusivity", [3.9, 17.9]),
        ("liu rate constant", [3.4, 9.0, 13.6]),
        ("liu warm", [0.95]),
        ("liu rate", [0.51]),
        ("liu heat", [0.06, 0.234, 0.92, 0.246]),
        ("kamal peukert", [0.964, 0.90]),
    ],
)
def test_the_figures_are_those_of_a_separate_solver(findings, key, expected):
    assert list(findings[key].values[: len(expected)]) == pytest.approx(expected, rel=0.05)


def test_small_differences_of_capacity_are_near_those_of_a_separate_solver(findings):
    """Liu's first is known to one digit. Zhao's moves by 7 % if each charge ends up to three minutes late."""
    film, recharge = findings["liu capacity"].values[:2]
    assert film == pytest.approx(0.006, abs=0.0005)
    assert recharge == pytest.approx(0.036, rel=0.05)
    assert findings["zhao cold fade"].values[2] == pytest.approx(0.026, rel=0.08)


def test_the_films_after_hundreds_of_cycles_are_those_of_a_separate_solver(findings):
    assert [film - 2 for film in findings["zhao hot film"].values] == pytest.approx(
        [0.065, 0.158, 0.294], rel=0.05
    )
    assert findings["zhao calibrated fade"].values[1] * ZHAO_LITHIUM == pytest.approx(0.38, rel=0.05)
    assert findings["kamal film"].values[2] - 5 == pytest.approx(10.2, rel=0.05)


def test_the_report_has_every_row_and_figure(papers, findings, tmp_path):
    table, report = write_report(papers, tmp_path)
    with table.open(encoding="utf-8-sig", newline="") as file:
        assert [row["computed"] for row in csv.DictReader(file)] == [f.computed for f in findings.values()]
    html = report.read_text("utf-8")
    assert html.count("<tr><td>") == len(findings)
    assert html.count("<img ") == sum(len(paper.charts) for paper in papers)
    assert not re.search(r"\bnan\b", re.sub(r'src="[^"]*"', "", html))


def test_the_manual_counts_the_verdicts_rightly(papers):
    manual = (Path(__file__).parents[2] / "docs" / "papers.md").read_text("utf-8")
    assert all(f"| {verdict} | {count} |" in manual for verdict, count in tally(papers))


def test_the_command_reproduces_one_paper(tmp_path, capsys):
    assert main(["reproduce", "Liu2014", "-o", str(tmp_path / "new")]) == 0
    assert re.search(r"Not reproduced +60 Ω cm²", capsys.readouterr().out)
    assert "Zhao" not in (tmp_path / "new" / "results.csv").read_text("utf-8-sig")
    assert (tmp_path / "new" / "report.html").is_file()


def test_the_command_refuses_an_unknown_paper_and_a_file_as_its_folder(tmp_path, capsys):
    assert main(["reproduce", "liu2015", "-o", str(tmp_path)]) == 1
    assert "did you mean 'liu2014'" in capsys.readouterr().err
    (tmp_path / "taken").touch()
    assert main(["reproduce", "-o", str(tmp_path / "taken")]) == 1
    assert "Simulating" not in capsys.readouterr().err
