"""Profiles through a cell at several times, as a table and as plots."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from cellfmu.battery.battery import Battery
from cellfmu.cell.state.profiles import Inside
from cellfmu.files import atomic_paths
from cellfmu.studies.report import page, plots
from cellfmu.studies.report.files import write_page, write_table

FILES = ("results.csv", "report.html")

# Field of `Inside`: its column, its plot's title and unit, and the factor to that unit
_PROFILES = {
    "electrolyte_concentration": ("mol_per_m3", "Electrolyte concentration", "mol/m³", 1.0),
    "electrolyte_potential": ("V", "Electrolyte potential, against the negative collector", "mV", 1e3),
    "solid_potential": ("V", "Solid potential, against the volume at its collector", "mV", 1e3),
    "reaction_current": ("A_per_m3", "Reaction current, from solid to electrolyte", "kA/m³", 1e-3),
    "overpotential": ("V", "Overpotential", "mV", 1e3),
    "surface_stoichiometry": ("", "Stoichiometry at the particles' surface", "", 1.0),
    "mean_stoichiometry": ("", "Mean stoichiometry of the particles", "", 1.0),
    "film_thickness": ("m", "SEI thickness", "nm", 1e9),
    "plated_thickness": ("m", "Plated lithium", "nm", 1e9),
}


def record_inside(battery: Battery, current: float, times: Sequence[float], cell: int) -> dict[float, Inside]:
    """Look inside one cell at each of `times` under a constant pack current."""
    seen = {}
    for time in sorted(set(times)):
        battery.step(time - battery.time, current=current)
        seen[time] = battery.inside(cell)
    return seen


def write_inside(
    seen: Mapping[float, Inside], folder: Path, subtitle: str, notes: Sequence[str]
) -> list[Path]:
    files = [folder / name for name in FILES]
    html = page.render(
        "Inside the cell", subtitle, [page.bullets(notes), page.section("Profiles", _pictures(seen))]
    )
    with atomic_paths(files) as (table, report):
        write_table(pd.concat(_rows(time, inside) for time, inside in seen.items()), table)
        write_page(html, report)
    return files


def _rows(time: float, inside: Inside) -> pd.DataFrame:
    profiles = {
        f"{name}_{suffix}".rstrip("_"): getattr(inside, name) for name, (suffix, *_) in _PROFILES.items()
    }
    return pd.DataFrame({"time_s": time, "position_m": inside.position, **profiles})


def _pictures(seen: Mapping[float, Inside]) -> list[str]:
    return [
        page.picture(title, _profile_plot(seen, name, unit, factor))
        for name, (_, title, unit, factor) in _PROFILES.items()
        if any(np.nan_to_num(getattr(inside, name)).any() for inside in seen.values())
    ]


def _profile_plot(seen: Mapping[float, Inside], name: str, unit: str, factor: float) -> bytes:
    with plots.styled_axes(2.4) as axes:
        for time, inside in seen.items():
            values = getattr(inside, name)
            if name == "solid_potential":
                values = values - np.where(inside.layer == "positive", values[-1], values[0])
            label = f"{time:g} s: {inside.current:.3g} A, {inside.voltage:.3f} V"
            axes.plot(inside.position * 1e6, values * factor, marker=".", label=label)
        ends = [
            1e6 * inside.width[inside.layer == layer].sum() for layer in ("negative", "separator", "positive")
        ]
        start, end, total = np.cumsum(ends)
        axes.axvspan(start, end, color="0.93", zorder=0)
        axes.set(
            xlim=(0, total),
            xlabel="Distance from the negative collector (µm); the separator is grey",
            ylabel=unit,
        )
        plots.legend_above(axes, fontsize=8)
        axes.grid()
        return plots.svg(axes)
