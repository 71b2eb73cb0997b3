"""The report of a lifetime run."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes

from cellfmu.battery.variables import AGING_OUTPUTS
from cellfmu.studies.life.outcome import Life, figures, losses_by_mechanism
from cellfmu.studies.life.study import Study
from cellfmu.studies.report import page, plots
from cellfmu.studies.report.wording import ZERO_CELSIUS, time_unit

_MOST_STEPS_SHOWN = 50
_CHECKUP = (
    "A check-up is made on a copy of the pack at 25 °C: a C/3 discharge, and 10 s at 1C at half charge."
)


def life_report(life: Life, study: Study, title: str, subtitle: str) -> str:
    summary, steps = life.summary, study.duty.steps
    more = [f"and {len(steps) - _MOST_STEPS_SHOWN:,} more"] * (len(steps) > _MOST_STEPS_SHOWN)
    climate = f"Ambient: {study.duty.climate}." if study.duty.climate else ""
    parts = [
        page.warnings(summary["warnings"]),
        page.figures(figures(summary)),
        page.section("Over its life", _life_plots(life.table, by_cycles=study.cycles is not None)),
        page.section("Across the pack", _pack_map(life)),
        page.section(
            "Each cycle", [page.paragraph(climate), page.bullets([*steps[:_MOST_STEPS_SHOWN], *more])]
        ),
        page.section("Notes", [page.bullets(summary["notes"])]),
    ]
    return page.render(title, subtitle, parts)


def _life_plots(table: pd.DataFrame, by_cycles: bool) -> list[str]:
    unit, length = time_unit(table["time_s"].iloc[-1])
    table = table.set_index(
        table["cycles"].rename("Cycles") if by_cycles else (table["time_s"] / length).rename(f"Time ({unit})")
    )
    checkups = table.filter(like="checkup_").dropna(how="all")
    relative = (100 * checkups / checkups.iloc[0]).to_dict("series") if len(checkups) else {}

    def measured(name: str) -> dict[str, pd.Series]:
        return {"check-up, over the first": relative[name]} if name in relative else {}

    health = {"pack": 100 * table["soh"]}
    if (table["cell_soh_min"] < table["cell_soh_max"]).any():
        health |= {"strongest cell": 100 * table["cell_soh_max"], "weakest cell": 100 * table["cell_soh_min"]}
    damage = {
        each.name.replace("_", " "): 100 * table[each.name]
        for each in AGING_OUTPUTS
        if "_loss" in each.name and not each.name.startswith("lithium") and table[each.name].any()
    }
    growth = {name: values - 100 for name, values in measured("checkup_resistance_Ohm").items()}
    return [
        _lines("State of health", "%", health, measured("checkup_capacity_Ah"), _CHECKUP * bool(relative)),
        _stack("Lithium lost, by mechanism", 100 * losses_by_mechanism(table)),
        _lines("Material, surface and electrolyte lost", "%", damage),
        _lines("Growth of resistance", "%", {"films and damage": 100 * table["resistance_growth"]}, growth),
        _lines("Hottest cell in a cycle", "°C", {"": table["temperature_max_K"] - ZERO_CELSIUS}),
        _lines(
            "Lowest anode potential (lithium can plate below 0)",
            "mV",
            {"": 1e3 * table["anode_potential_min_V"]},
        ),
    ]


def _lines(
    title: str,
    unit: str,
    lines: Mapping[str, pd.Series],
    points: Mapping[str, pd.Series] = {},
    caption: str = "",
) -> str:
    if not lines:
        return ""
    with plots.styled_axes(2.4) as axes:
        for name, values in lines.items():
            axes.plot(values, label=name)
        for name, values in points.items():
            axes.plot(values, "o", markersize=3.5, label=name, clip_on=False)
        return page.picture(title, _finished(axes, next(iter(lines.values())).index, unit), caption)


def _stack(title: str, parts: pd.DataFrame) -> str:
    if parts.empty:
        return ""
    with plots.styled_axes(2.4) as axes:
        axes.stackplot(parts.index, parts.to_numpy().T, labels=list(parts), alpha=0.85)
        return page.picture(title, _finished(axes, parts.index, "%"))


def _finished(axes: Axes, x: pd.Index, unit: str) -> bytes:
    plots.legend_above(axes)
    axes.set(xlim=(0, x[-1]), xlabel=x.name, ylabel=unit)
    axes.grid()
    return plots.svg(axes)


def _pack_map(life: Life) -> list[str]:
    if life.design.cell_count == 1:
        return []
    grid = 100 * life.cell_soh.reshape(life.design.series, life.design.parallel)
    return [
        page.picture(
            "State of health at the end", plots.pack_map(grid, "%", "viridis"), plots.extremes(grid, "%")
        )
    ]
