"""The files of a fit: the new cell, its residuals and a report."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cellfmu.cell.bpx.export import write_bpx
from cellfmu.cell.description.curves import Array
from cellfmu.cell.listing import named_values
from cellfmu.files import atomic_paths
from cellfmu.studies.fit.adjustable import is_factor
from cellfmu.studies.fit.solver import Estimate
from cellfmu.studies.fit.study import AgingComparison, Comparison, Fit
from cellfmu.studies.report import page, plots
from cellfmu.studies.report.files import write_page, write_summary
from cellfmu.studies.report.wording import ZERO_CELSIUS

FORMAT = 1
FILES = ("cell.json", "summary.json", "report.html")

_POOR_FIT, _WORSE = 0.05, 0.002  # V


def warnings(fit: Fit) -> list[str]:
    lines = [
        f"The data do not determine {estimate.unknown.name}: {estimate.doubt}."
        for estimate in fit.solution.estimates
        if estimate.doubt
    ]
    if not fit.solution.converged:
        lines.append("The fit was stopped while it was still improving; fit the new cell again to go on.")
    for each in fit.logs:
        error = _errors(each)["voltage_error_rms_V"]
        if not each.is_fitted and error["after"] > error["before"] + _WORSE:
            lines.append(f"The fit made {each.log.name} worse; add logs like it, or adjust fewer values.")
        elif error["after"] > _POOR_FIT:
            lines.append(f"{each.log.name} is still more than {1e3 * _POOR_FIT:g} mV RMS from the model.")
    return lines


def _errors(each: Comparison) -> dict[str, dict[str, float]]:
    log, responses = each.log, {"before": each.before, "after": each.after}
    errors = {
        "voltage_error_rms_V": {when: log.rms(r.voltage - log.voltage) for when, r in responses.items()}
    }
    if not np.isnan(log.temperature).all():
        errors["temperature_error_rms_K"] = {
            when: log.rms(r.temperature - log.temperature) for when, r in responses.items()
        }
    return errors


def _health_errors(each: AgingComparison) -> dict[str, float]:
    healths = {"before": each.before, "after": each.after}
    return {when: float(np.sqrt(np.mean((soh - each.test.soh) ** 2))) for when, soh in healths.items()}


def _change(error: dict[str, float], scale: float, unit: str) -> str:
    return f"{scale * error['before']:.1f} to {scale * error['after']:.1f} {unit}"


def _label(each: Comparison) -> str:
    return each.log.name + ("" if each.is_fitted else " (left out of the fit)")


def error_figures(fit: Fit) -> list[tuple[str, str]]:
    figures = []
    for each in fit.logs:
        changes = map(_change, _errors(each).values(), (1e3, 1), ("mV", "K"))
        figures.append((_label(each), ", ".join(changes)))
    return figures + [
        (str(each.test.duty), _change(_health_errors(each), 100, "points of SOH")) for each in fit.aging
    ]


def value_figures(fit: Fit) -> list[tuple[str, str]]:
    units = {name: unit for name, _, unit in named_values(fit.cell)}

    def text(estimate: Estimate) -> str:
        name, span = estimate.unknown.name, f"{estimate.low:.3g} to {estimate.high:.3g}"
        if is_factor(fit.original, name):
            return f"{estimate.value:.4g} times as large ({span})"
        return f"{estimate.value:.4g} {units[name]}".rstrip() + f" ({span}), was {estimate.unknown.prior:.4g}"

    return [(estimate.unknown.name, text(estimate)) for estimate in fit.solution.estimates]


def _summary(fit: Fit, notes: Sequence[str]) -> dict[str, Any]:
    values = {
        each.unknown.name: {
            "is_factor": is_factor(fit.original, each.unknown.name),
            "before": each.unknown.prior,
            "after": each.value,
            "range": [each.low, each.high],
            "determined": not each.doubt,
        }
        for each in fit.solution.estimates
    }
    return {
        "format": FORMAT,
        "values": values,
        "logs": [{"name": each.log.name, "fitted": each.is_fitted, **_errors(each)} for each in fit.logs],
        "checkups": [
            {"name": str(each.test.duty), "soh_error_rms": _health_errors(each)} for each in fit.aging
        ],
        "warnings": warnings(fit),
        "notes": list(notes),
    }


def _log_section(each: Comparison) -> str:
    log, before, after = each.log, each.before, each.after

    def plot(title: str, unit: str, measured: Array | None, old: Array, new: Array) -> str:
        lines = [plots.Line("fitted", new), plots.Line("before", old)]
        if measured is not None:
            lines.append(plots.Line("measured", measured, reference=True))
        return page.picture(title, plots.time_plot(log.time, lines, unit))

    pictures = [
        plot("Voltage", "V", log.voltage, before.voltage, after.voltage),
        plot(
            "Model less measurement", "mV", None, *(1e3 * (r.voltage - log.voltage) for r in (before, after))
        ),
    ]
    if not np.isnan(log.temperature).all():
        pictures.append(
            plot("Temperature", "°C", *(r.temperature - ZERO_CELSIUS for r in (log, before, after)))
        )
    return page.section(_label(each), pictures if len(log.time) > 1 else [])


def _aging_picture(each: AgingComparison) -> str:
    test = each.test
    x, label = (
        (test.time / 86400, "Time (days)") if test.duty.is_storage else (test.throughput, "Throughput (Ah)")
    )
    order = np.argsort(x)
    with plots.styled_axes(2.1) as axes:
        for name, soh in (("fitted", each.after), ("before", each.before)):
            axes.plot(np.append(0, x[order]), 100 * np.append(1, soh[order]), label=name)
        axes.plot(x, 100 * test.soh, "o", color="grey", label="measured")
        plots.legend_above(axes)
        axes.set(xlabel=label, ylabel="SOH (%)")
        axes.grid()
        return page.picture(str(test.duty), plots.svg(axes))


def _report(fit: Fit, notes: Sequence[str]) -> str:
    values = [
        page.paragraph(
            "In brackets is one standard deviation either way, as far as the model's form is right."
        ),
        page.bullets(f"{name}: {text}" for name, text in value_figures(fit)),
    ]
    parts = [
        page.warnings(warnings(fit)),
        page.section("RMS errors, before and after", [page.figures(error_figures(fit))]),
        page.section("Fitted values", values),
        *map(_log_section, fit.logs),
        page.section("Check-ups", map(_aging_picture, fit.aging)),
        page.section("Notes", [page.bullets(notes)]),
    ]
    return page.render(f"Fit of {fit.cell.name}", fit.original.description, parts)


def write_fit(fit: Fit, folder: Path, notes: Sequence[str]) -> list[Path]:
    files = [folder / name for name in FILES]
    with atomic_paths(files) as (cell, summary, report):
        write_bpx(fit.cell, cell)
        write_summary(_summary(fit, notes), summary)
        write_page(_report(fit, notes), report)
    return files
