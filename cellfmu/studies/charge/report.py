"""The report of a charge."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cellfmu.studies.charge.charger import LIMITS
from cellfmu.studies.charge.outcome import Charge, figures
from cellfmu.studies.report import page, plots
from cellfmu.studies.report.wording import ZERO_CELSIUS, measure, power_unit
from cellfmu.studies.thermal_summary import about_heat

TITLE = "Fastest charge"

_COLOURS = ("#1668b8", "#63a8e0", "#b8911a", "#d1541f", "#8a56b8", "#2a9d78", "#566274", "#c2407c")
_COLOUR_OF = dict(zip(LIMITS, _COLOURS, strict=True))
_MOST_PHASES = 20


def charge_report(charge: Charge, pack: str) -> str:
    s, table = charge.summary, charge.table
    curve = page.picture("Charging power over the state of charge", _curve(table), _about_ceiling(s))
    parts = [
        page.warnings(s["warnings"]),
        page.figures(figures(s)),
        page.section("The charging curve, and what limits it", [curve, *_phases(s)]),
        page.section("Over time", _time_plots(table, s)),
        page.section("Notes", [page.bullets([*s["notes"], about_profile(s)])]),
    ]
    return page.render(TITLE, pack, parts)


def about_profile(s: Mapping[str, Any]) -> str:
    """The profile does not hold the start, and a pack's own is as a rule nearly full."""
    return (
        "To repeat this charge, give 'cellfmu run' the same pack and "
        f"--profile profile.csv --set initial_soc={s['soc_start']:z.3g}"
    )


def _about_ceiling(s: Mapping[str, Any]) -> str:
    if s["current_ceiling_A"] is None:
        return "At every moment the pack takes as much as the nearest limit allows."
    return (
        f"The current is held to {measure('A', s['current_ceiling_A'])}. A faster start would heat the cells "
        "to their limit sooner, and finish later."
    )


def _curve(table: pd.DataFrame) -> bytes:
    unit, factor = power_unit(table["power_W"].abs().max())
    soc, power = 100 * table["soc"].to_numpy(), -factor * table["power_W"].to_numpy()[1:]
    with plots.styled_axes(3.2) as axes:
        for name, label in LIMITS.items():
            if (holds := table[f"limited_by_{name}"].to_numpy()[1:] == 1).any():
                heights = np.where(holds, power, 0.0)
                axes.stairs(heights, soc, fill=True, color=_COLOUR_OF[name], alpha=0.75, lw=0, label=label)
        plots.legend_above(axes)
        axes.set(xlim=(soc.min(), soc.max()), ylim=(0, None), xlabel="State of charge (%)", ylabel=unit)
        axes.grid()
        return plots.svg(axes)


def _phases(s: Mapping[str, Any]) -> list[str]:
    rows: list[list[str | page.Marked]] = [
        [
            page.Marked(LIMITS[each["limit"]], _COLOUR_OF[each["limit"]]),
            f"{100 * each['soc_start']:.1f} to {100 * each['soc_end']:.1f} %",
            f"{each['start_s'] / 60:.1f} min",
            f"{(each['end_s'] - each['start_s']) / 60:.1f} min",
        ]
        for each in s["phases"][:_MOST_PHASES]
    ]
    more = "summary.json has the later ones." if s["phases"][_MOST_PHASES:] else ""
    headings = ("Limit", "State of charge", "Begins after", "Lasts")
    return [page.table(headings, rows, (34, 26, 20, 20)), page.paragraph(more)]


def _time_plots(table: pd.DataFrame, s: Mapping[str, Any]) -> list[str]:
    time = table["time_s"].to_numpy()

    def plot(
        title: str, unit: str, lines: Mapping[str, pd.Series], limit: float | None = None, caption: str = ""
    ) -> str:
        drawn = [plots.Line(label, values.to_numpy(float)) for label, values in lines.items()]
        if limit is not None:
            drawn.append(plots.Line("limit", np.full(len(time), limit), reference=True))
        shaded = (time <= s["preheat_s"]) & (time > 0)
        return page.picture(title, plots.time_plot(time, drawn, unit, shaded), caption)

    heats = {
        "made": "heat_generation_W",
        "to coolant": "heat_to_coolant_W",
        "from outside": "external_heat_W",
    }
    heats = {label: column for label, column in heats.items() if label == "made" or table[column].any()}
    unit, factor = power_unit(table[list(heats.values())].abs().to_numpy().max())
    temperatures = {
        label: table[f"temperature_{end}_K"] - ZERO_CELSIUS
        for label, end in (("coldest", "min"), ("hottest", "max"))
    }
    anode = 1000 * table["anode_potential_min_V"]
    return [
        page.paragraph("Shading marks the preheating." if s["preheat_s"] else ""),
        plot("State of charge", "%", {"": 100 * table["soc"]}),
        plot("Charging current", "A", {"": -table["current_A"]}),
        plot("Cell temperature", "°C", temperatures, s["temperature_limit_K"] - ZERO_CELSIUS),
        plot(
            "Heat",
            unit,
            {label: factor * table[column] for label, column in heats.items()},
            caption=about_heat(table, heats.values()),
        ),
        plot(
            "Lowest anode potential (lithium can plate below 0)",
            "mV",
            {"anode": anode},
            1000 * s["plating_margin_V"],
        ),
        plot("Highest cell voltage", "V", {"": table["cell_voltage_max_V"]}),
    ]
