"""The report of a drive or a profile."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cellfmu.studies.outcome import Outcome
from cellfmu.studies.report import page, plots
from cellfmu.studies.report.wording import ZERO_CELSIUS


def run_report(outcome: Outcome, notes: Sequence[str]) -> str:
    parts = [
        page.warnings(outcome.warnings()),
        page.figures(outcome.figures()),
        page.section("Over time", _time_plots(outcome.table)),
        page.section("Across the pack", _pack_maps(outcome)),
        page.section("Notes", [page.bullets(notes)]),
    ]
    return page.render(outcome.title, outcome.pack.label, parts)


def _time_plots(table: pd.DataFrame) -> list[str]:
    time, limited = table["time_s"].to_numpy(), table["pack_limited"].to_numpy() != 0

    def plot(title: str, unit: str, columns: dict[str, str], factor: float = 1, offset: float = 0) -> str:
        lines = [
            plots.Line(
                label,
                table[column].to_numpy() * factor + offset,
                reference=label in ("cycle", "demand", "log"),
                stepped=column.endswith(("_A", "_W")),
            )
            for label, column in columns.items()
            if column in table
        ]
        if len(lines) == 2 and lines[0].reference and np.allclose(lines[0].values, lines[1].values, 1e-4):
            del lines[0]  # it would be hidden
        return page.picture(title, plots.time_plot(time, lines, unit, shaded=limited)) if lines else ""

    def spread(name: str, unit: str) -> dict[str, str]:
        labels = {"min": "lowest", "mean": "mean", "max": "highest"}
        return {label: f"{name}_{statistic}_{unit}" for statistic, label in labels.items()}

    shading = " Shading marks where the pack limited the current."
    power_unit, per_watt = ("kW", 1e-3) if table["power_W"].abs().max() >= 2000 else ("W", 1.0)
    return [
        page.paragraph("Discharge is positive." + (shading if limited.any() else "")),
        plot("Speed", "km/h", {"cycle": "target_speed_m_per_s", "car": "speed_m_per_s"}, 3.6),
        plot("Current", "A", {"demand": "current_demand_A", "pack": "current_A"}),
        plot("Voltage", "V", {"log": "logged_voltage_V", "pack": "voltage_V"}),
        plot("Power", power_unit, {"demand": "power_demand_W", "pack": "power_W"}, per_watt),
        plot("State of charge", "%", {"pack": "soc"}, 100),
        plot("Cell temperature", "°C", spread("temperature", "K"), offset=-ZERO_CELSIUS),
        plot("Cell voltage", "V", spread("cell_voltage", "V")),
        plot("Lowest anode potential (lithium can plate below 0)", "mV", {"": "anode_potential_min_V"}, 1e3),
    ]


def _pack_maps(outcome: Outcome) -> list[str]:
    pack, final, loaded = outcome.pack, outcome.final_cells, outcome.loaded_cells
    if pack.series * pack.parallel == 1:
        return []
    if final is None or loaded is None:
        return [page.paragraph('This FMU does not show its cells; build it with cell_variables = "local".')]
    maps = (
        (f"Temperature {final.when}", final.cells["cell_temperature_K"] - ZERO_CELSIUS, "°C", "inferno"),
        (f"Current {loaded.when}", loaded.cells["cell_current_A"], "A", "cividis"),
        (f"State of health {final.when}", final.cells["cell_soh"] * 100, "%", "viridis"),
    )
    pictures = []
    for title, values, unit, colours in maps:
        grid = values.to_numpy().reshape(pack.series, pack.parallel)
        pictures.append(page.picture(title, plots.pack_map(grid, unit, colours), plots.extremes(grid, unit)))
    return pictures
