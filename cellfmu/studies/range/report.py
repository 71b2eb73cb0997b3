"""The range in words and as a page."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cellfmu.studies.range.energy import PARTS
from cellfmu.studies.range.outcome import Range
from cellfmu.studies.report import page, plots
from cellfmu.studies.report.wording import ZERO_CELSIUS, measure

Figures = Mapping[str, Any]

_COLOURS = ("#1668b8", "#6aa5dc", "#566274", "#8a56b8", "#b8911a", "#d1541f", "#c2407c", "#2a9d78", "#c5ccd6")
_MOST_LINES = 6
_METHOD = (
    "The cycle is repeated until the pack leaves the car more than 2 km/h behind it for 4 s, as in the WLTP.",
    "The cabin is at its temperature from the start, and regeneration is cut back so as not to plate.",
    "The stored energy is what a discharge over 20 hours gives at 25 °C. The losses in the cells are what "
    "that discharge gives for the same charge, less what the drive got.",
    "Stranded energy is still in the cells at the end, but cannot come out fast enough. The cold adds to it.",
    "Consumption is at the pack's terminals, without the losses of charging.",
)


def figures(summary: Figures) -> list[tuple[str, str]]:
    """For the terminal."""
    first = summary["ambients"][0]
    found = [(f"Range at {_name(each)}", _described(each, first)) for each in summary["ambients"]]
    found += [("Stored energy", measure("Wh", summary["stored_Wh"]))]
    unit, size = _energy_unit(summary)
    for key, label in PARTS.items():
        parts = "".join(f"{each[key] / size:z8.2f}" for each in summary["ambients"])
        found += [(f"  {label}", f"{parts} {unit}")]
    return found


def range_report(outcome: Range, notes: Sequence[str]) -> str:
    summary = outcome.summary
    ambients = summary["ambients"]
    cards = [(f"Range at {_name(each)}", f"{each['range_km']:,.0f} km") for each in ambients]
    if len(ambients) == 1:
        cards += [
            ("Consumption", f"{_consumption(summary)} Wh/km"),
            ("Duration", _hours(summary)),
        ]
    cards += [("Stored energy", measure("Wh", summary["stored_Wh"]))]
    curve = page.picture("Range", _over_temperature(ambients)) if ambients[1:] else ""
    unit, size = _energy_unit(summary)
    rows = [[label, *(f"{each[key] / size:z,.2f}" for each in ambients)] for key, label in PARTS.items()]
    rows += [["Sum", *(f"{sum(each[key] for key in PARTS) / size:,.2f}" for each in ambients)]]
    energy = [
        page.picture("Shares of the stored energy", _shares(ambients)),
        page.table([unit, *map(_name, ambients)], rows),
    ]
    drives = [
        page.picture("State of charge", _over_distance(outcome, "soc", "%", 100, 0)),
        page.picture("Coldest cell", _over_distance(outcome, "temperature_min_K", "°C", 1, -ZERO_CELSIUS)),
    ]
    parts = [
        page.warnings(summary["warnings"]),
        page.figures(cards),
        page.section("Range over temperature" if curve else "Range", [curve, _overview(ambients)]),
        page.section("Where the energy went", energy),
        page.section("Along the way", drives),
        page.section("Method", [page.bullets([*_METHOD, *notes])]),
    ]
    return page.render(outcome.title, outcome.subtitle, parts)


def _energy_unit(summary: Figures) -> tuple[str, float]:
    return ("kWh", 1000.0) if summary["stored_Wh"] >= 1000 else ("Wh", 1.0)


def _name(each: Figures) -> str:
    return f"{each['ambient_C']:g} °C"


def _hours(each: Figures) -> str:
    return f"{each['duration_s'] / 3600:,.2f} h"


def _consumption(each: Figures) -> str:
    return "–" if each["energy_Wh_per_km"] is None else f"{each['energy_Wh_per_km']:.1f}"


def _change(each: Figures, first: Figures) -> str:
    is_comparable = each is not first and first["range_km"] > 0
    return f"{100 * (each['range_km'] / first['range_km'] - 1):+z.0f} %" if is_comparable else ""


def _described(each: Figures, first: Figures) -> str:
    change = _change(each, first)
    return f"{each['range_km']:,.1f} km{change and f' ({change})'}, {_consumption(each)} Wh/km"


def _overview(ambients: Sequence[Figures]) -> str:
    headings = ["Ambient", "Range (km)", "Change", "Wh/km", "Duration", "Charge left", "Hottest cell"]
    rows = [
        [
            _name(each),
            f"{each['range_km']:,.1f}",
            _change(each, ambients[0]),
            _consumption(each),
            _hours(each),
            f"{100 * each['soc_end']:z.1f} %",
            f"{each['temperature_max_K'] - ZERO_CELSIUS:z.1f} °C",
        ]
        for each in ambients
    ]
    return page.table(headings, rows)


def _over_temperature(ambients: Sequence[Figures]) -> bytes:
    points = sorted((each["ambient_C"], each["range_km"]) for each in ambients)
    with plots.styled_axes(2.8) as axes:
        axes.plot(*np.transpose(points), marker="o", linewidth=1.8)
        for point in points:
            axes.annotate(f"{point[1]:,.0f}", point, xytext=(0, 7), textcoords="offset points", ha="center")
        axes.set(xlabel="Ambient (°C)", ylabel="km", ylim=(0, 1.15 * max(km for _, km in points) or 1))
        axes.grid()
        return plots.svg(axes)


def _shares(ambients: Sequence[Figures]) -> bytes:
    with plots.styled_axes(max(2.5, 0.9 + 0.4 * len(ambients)), right_margin=2.3) as axes:
        left = np.zeros(len(ambients))
        for (key, label), colour in zip(PARTS.items(), _COLOURS, strict=True):
            widths = np.array([100 * each[key] / (each["stored_Wh"] or 1) for each in ambients])
            bars = axes.barh(range(len(ambients)), widths, 0.65, left=left, color=colour, label=label)
            texts = [f"{width:.0f}" if width >= 3 else "" for width in widths]
            axes.bar_label(
                bars, texts, label_type="center", color="black" if key == "stranded_Wh" else "white"
            )
            left += widths
        axes.set_yticks(range(len(ambients)), list(map(_name, ambients)))
        axes.set(xlabel="%", xlim=(0, 100), ylim=(len(ambients) - 0.4, -0.6))
        axes.legend(loc="center left", bbox_to_anchor=(1.01, 0.5))
        return plots.svg(axes)


def _over_distance(outcome: Range, column: str, unit: str, factor: float, offset: float) -> bytes:
    drives = [rows for _, rows in outcome.table.groupby("ambient_C")]
    shown = np.unique(np.linspace(0, len(drives) - 1, _MOST_LINES).round().astype(int))
    with plots.styled_axes(2.3) as axes:
        for rows in (drives[k] for k in shown):
            values = rows[column].to_numpy() * factor + offset
            kept = plots.outline(rows["time_s"].to_numpy(), values)
            label = f"{rows['ambient_C'].iloc[0]:g} °C"
            axes.plot(rows["distance_m"].to_numpy()[kept] / 1000, values[kept], label=label)
        plots.legend_above(axes)
        axes.set(xlabel="Distance (km)", ylabel=unit)
        axes.set_xlim(left=0)
        axes.grid()
        return plots.svg(axes)
