"""The papers' stated and computed results, as a page and as a table."""

import csv
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from matplotlib.ticker import FormatStrFormatter

from cellfmu.files import atomic_paths
from cellfmu.studies.report import page, plots
from cellfmu.studies.report.files import write_page
from cellfmu.studies.reproduce.findings import VERDICTS, Chart, Finding, Paper

FILES = ("results.csv", "report.html")

_COLOURS = dict(zip(VERDICTS, ("#1b7a5b", "#1668b8", "#b5451a"), strict=True))
_MOST_MARKERS = 12  # points on a curve


def tally(papers: Sequence[Paper]) -> list[tuple[str, str]]:
    counts = Counter(finding.verdict for paper in papers for finding in paper.findings)
    return [(verdict, f"{counts[verdict]} of {counts.total()}") for verdict in VERDICTS]


def write_report(papers: Sequence[Paper], folder: Path) -> list[Path]:
    files = [folder / name for name in FILES]
    subtitle = (
        "What the papers state, beside what their equations give. A calibrated result is no independent "
        "check. Where a paper contradicts itself, nothing was tuned to hide it."
    )
    html = page.render(
        "The papers, reproduced", subtitle, [page.figures(tally(papers)), *map(_section, papers)]
    )
    with atomic_paths(files) as (table, report):
        # Excel needs the byte-order mark to read Ω and °C.
        with table.open("w", encoding="utf-8-sig", newline="") as file:
            rows = csv.writer(file, lineterminator="\n")
            rows.writerow(("paper", "place", "stated", "computed", "verdict", "note"))
            for paper in papers:
                rows.writerows(
                    (paper.name, f.place, f.stated, f.computed, f.verdict, f.note) for f in paper.findings
                )
        write_page(html, report)
    return files


def _section(paper: Paper) -> str:
    parts = [page.paragraph(f"{paper.reference}."), page.paragraph(paper.method), _table(paper.findings)]
    parts += [page.picture(chart.title, _plot(chart), chart.caption) for chart in paper.charts]
    if paper.left_out:
        parts += [page.paragraph("Stated, but not computed:"), page.bullets(paper.left_out)]
    return page.section(paper.name, parts)


def _table(findings: Sequence[Finding]) -> str:
    rows = [
        (f.place, f.stated, f.computed, page.Marked(f.verdict, _COLOURS[f.verdict], f.note)) for f in findings
    ]
    return page.table(("Where", "Stated", "Computed", "Verdict"), rows, widths=(9, 27, 27, 37))


def _plot(chart: Chart) -> bytes:
    with plots.styled_axes(2.6) as axes:
        for label, (x, y) in chart.curves.items():
            (line,) = axes.plot(x, y, label=label)
            if len(line.get_xydata()) <= _MOST_MARKERS:  # type: ignore[arg-type]
                line.set_marker(".")
        if chart.log_x:
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        if len(chart.curves) > 1:
            plots.legend_above(axes)
        axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
        axes.grid()
        return plots.svg(axes)
