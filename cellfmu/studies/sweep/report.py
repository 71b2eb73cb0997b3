"""The report of a sweep: how its chief figures depend on each setting."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from cellfmu.battery.variables import OUTSIDE_MODEL, PLATING_MESSAGE, STATUS_MESSAGES
from cellfmu.studies.report import page, plots
from cellfmu.studies.report.wording import ZERO_CELSIUS
from cellfmu.studies.sweep.table import Table
from cellfmu.studies.sweep.values import as_text

_MOST_PANELS, _MOST_ROWS, _MOST_FAILURES, _MOST_LEVELS = 5, 100, 5, 12
_NOISE = 1e-7  # relative; a figure that varies less, as a voltage held at its limit, is not drawn
_MOST_VECTOR_POINTS = 200  # more are drawn as an image, whose size does not grow


@dataclass(frozen=True)
class _Figure:
    key: str
    label: str
    unit: str
    factor: float = 1.0
    offset: float = 0.0
    least_spread: float = 0.0  # relative; a figure that varies less is left out
    is_rare: bool = False  # it is left out if it is 0 throughout
    decimals: int | None = None  # beyond which a difference is the solver's, and is rounded away

    def shown(self, values: plots.Floats) -> plots.Floats:
        values = values * self.factor + self.offset
        return values if self.decimals is None else values.round(self.decimals)


_CHIEF = (
    _Figure("range_km", "Range", "km"),
    _Figure("charge_time_s", "Charging time", "min", 1 / 60),
    _Figure("power_peak_W", "Peak power", "kW", 1e-3),
    _Figure("soh_loss", "Capacity lost (estimate)", "ppm", 1e6),
    _Figure("discharge_power_10s_W", "Discharge power for 10 s", "kW", 1e-3),
    _Figure("discharge_resistance_10s_Ohm", "Resistance after 10 s", "mΩ", 1e3),
    _Figure("plating_free_current_A", "Plating-free current", "A"),
    _Figure("energy_Wh_per_km", "Consumption", "Wh/km"),
    _Figure("soc_end", "State of charge at the end", "%", 100, decimals=2),
    _Figure("temperature_max_K", "Hottest cell", "°C", offset=-ZERO_CELSIUS),
    _Figure("cell_voltage_min_V", "Lowest cell voltage", "V"),
    _Figure("runaway_cells", "Cells that ran away", "cells", is_rare=True),
    _Figure("pack_limited_s", "Time at a limit", "s"),
    _Figure("soh_end", "State of health at the end", "%", 100),
    _Figure("cell_soh_min", "Weakest cell at the end", "%", 100),
    _Figure("resistance_growth", "Resistance growth", "%", 100),
    _Figure("years", "Duration", "years", least_spread=0.02),
    _Figure("voltage_error_rms_V", "RMS error against the log", "mV", 1e3),
)


def chief_figures(table: Table) -> list[tuple[str, str]]:
    """For people: the count of cases, and the range of each chief figure."""
    failed = len(table.failures())
    figures = [("Cases", f"{len(table.cases):,}" + (f", of which {failed:,} failed" if failed else ""))]
    for figure, values in _chief(table).items():
        ends = dict.fromkeys(_written(value, values) for value in (np.nanmin(values), np.nanmax(values)))
        figures.append((figure.label, f"{' to '.join(ends)} {figure.unit}"))
    return figures


def failure_lines(table: Table) -> list[str]:
    """A line for each of the first few reasons."""
    by_reason: dict[str, list[str]] = {}
    for number, error in table.failures():
        by_reason.setdefault(error, []).append(str(number))
    lines = []
    for error, numbers in list(by_reason.items())[:_MOST_FAILURES]:
        more = f" and {len(numbers) - _MOST_FAILURES:,} more" if numbers[_MOST_FAILURES:] else ""
        lines += [
            f"Case{'s' if numbers[1:] else ''} {', '.join(numbers[:_MOST_FAILURES])}{more} failed: {error}"
        ]
    return lines + (
        ["The column 'error' of results.csv has the rest."] if len(by_reason) > len(lines) else []
    )


def excursion_lines(table: Table) -> list[str]:
    """How many cases left the model's range, for each way of leaving it."""
    statuses = [int(result.figures.get("status") or 0) for result in table.results]
    counts = {bit: sum(bool(status & bit) for status in statuses) for bit in OUTSIDE_MODEL}
    lines = [
        f"In {count:,} of {len(statuses):,} cases: {STATUS_MESSAGES[bit]}"
        for bit, count in counts.items()
        if count
    ]
    if plating := sum((result.figures.get("anode_potential_min_V") or 0) < 0 for result in table.results):
        lines.append(f"In {plating:,} of {len(statuses):,} cases: {PLATING_MESSAGE}")
    return lines


def sweep_report(title: str, table: Table, notes: Sequence[str]) -> str:
    chief = _chief(table)
    varied = [name for name in table.names if len({as_text(case.get(name)) for case in table.cases}) > 1]
    pictures = [
        page.picture(figure.label, _panels(table, varied[:_MOST_PANELS], values, figure.unit))
        for figure, values in chief.items()
        if varied and np.nanmax(values) - np.nanmin(values) > _NOISE * np.nanmax(abs(values))
    ]
    legend = "A point is a case. Where cases share a value of the setting, an orange mark is their mean."
    if len(varied) > _MOST_PANELS:
        legend += f" The first {_MOST_PANELS} settings are drawn."
    shown = f"the first {_MOST_ROWS} cases and their" if len(table.cases) > _MOST_ROWS else "the"
    parts = [
        page.warnings(failure_lines(table) + excursion_lines(table)),
        page.figures(chief_figures(table)),
        page.section("Against each setting", [page.paragraph(legend), *pictures] if pictures else []),
        page.section(
            "Cases",
            [page.paragraph(f"These are {shown} chief figures; results.csv has all."), _rows(table, chief)],
        ),
        page.section("Notes", [page.bullets(notes)]),
    ]
    return page.render(title, ", ".join(table.names), parts)


def _chief(table: Table) -> dict[_Figure, plots.Floats]:
    columns = {f: np.array([each.figures.get(f.key) for each in table.results], float) for f in _CHIEF}
    return {
        figure: figure.shown(values)
        for figure, values in columns.items()
        if len(known := values[np.isfinite(values)])
        and np.ptp(known) >= figure.least_spread * known.max()
        and (known.any() or not figure.is_rare)
    }


def _written(value: float, among: plots.Floats) -> str:
    """With enough decimals to tell the cases apart."""
    spread = np.nanmax(among) - np.nanmin(among)
    if np.isnan(value):
        return ""
    return f"{value:z.{int(np.clip(2 - np.floor(np.log10(spread)), 0, 6))}f}" if spread else f"{value:z.6g}"


def _panels(table: Table, names: Sequence[str], values: plots.Floats, unit: str) -> bytes:
    with plots.styled_axes(2.4) as frame:
        frame.set_axis_off()
        first = None
        for position, name in enumerate(names):
            axes = frame.inset_axes((position / len(names), 0, 1 / len(names) - 0.025, 1), sharey=first)
            _panel(axes, [case.get(name, "") for case in table.cases], values)
            axes.set(xlabel=name, ylabel="" if first else unit)
            axes.tick_params(labelleft=first is None)
            first = first or axes
        return plots.svg(frame)


def _panel(axes: Axes, settings: list[Any], values: plots.Floats) -> None:
    known = np.isfinite(values)
    settings, values = [setting for setting, kept in zip(settings, known, strict=True) if kept], values[known]
    is_numeric = all(type(setting) in (int, float) for setting in settings)
    if is_numeric:
        x = np.array(settings, float)
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=bool((x == np.round(x)).all())))
        if x.min() > 0 and x.max() >= 100 * x.min() and np.median(x) < 0.2 * x.max():
            axes.set_xscale("log")
        if len(distinct := np.unique(x)) <= 4:
            axes.set_xticks(distinct)
        axes.xaxis.set_major_formatter(
            lambda tick, _: f"{tick:.6g}" if 1e-2 <= abs(tick) < 1e6 else f"{tick:.3g}"
        )
        axes.margins(x=0.12)
        axes.minorticks_off()
    else:
        x, labels = pd.factorize(np.array([as_text(setting) for setting in settings]))
        ticks = range(0, len(labels), -(-len(labels) // _MOST_LEVELS))
        width = max(int(115 * axes.get_position().width / len(ticks)), 4)
        axes.set_xticks(ticks, [_shortened(labels[k] or "not set", width) for k in ticks])
        axes.set_xlim(-0.5, len(labels) - 0.5)
    is_many = len(x) > _MOST_VECTOR_POINTS
    axes.plot(
        x, values, "o", markersize=2 if is_many else 4, alpha=0.6, markeredgewidth=0, rasterized=is_many
    )
    means = pd.Series(values).groupby(x).mean()
    if len(means) <= min(len(x) / 2, 5 * _MOST_LEVELS):
        axes.plot(means.index, means, "_-" if is_numeric else "_", color="C2", markersize=12)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.grid()


def _shortened(text: str, width: int) -> str:
    """Names of files and presets differ most at their ends."""
    text = "".join(character if character.isprintable() else " " for character in text)
    return text if len(text) <= width else f"…{text[1 - width :]}"


def _rows(table: Table, chief: dict[_Figure, plots.Floats]) -> str:
    rows = []
    for k, case in enumerate(table.cases[:_MOST_ROWS]):
        settings = (as_text(case.get(name, "")) for name in table.names)
        figures = (
            ["failed"] if table.results[k].error else [_written(each[k], each) for each in chief.values()]
        )
        rows.append([str(k + 1), *settings, *figures])
    return page.table(["Case", *table.names, *(f"{figure.label} ({figure.unit})" for figure in chief)], rows)
