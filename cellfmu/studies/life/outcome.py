"""What a lifetime run gave: its table, and its figures as numbers and in words."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from cellfmu.battery.damage import damaged_design
from cellfmu.battery.design import PackDesign
from cellfmu.battery.state_file import aged_design, pack_members
from cellfmu.battery.variables import OUTSIDE_MODEL
from cellfmu.cell.description.curves import Array
from cellfmu.studies.life.blocks import has_leaks
from cellfmu.studies.life.cautions import aging_warnings, is_ever_shaken, vibration_warnings
from cellfmu.studies.life.onsets import PLATING, UNMET, status_warnings
from cellfmu.studies.life.run import LifeRun
from cellfmu.studies.life.steps import YEAR, read_steps
from cellfmu.studies.packs import pack_entry
from cellfmu.studies.report.wording import ZERO_CELSIUS, duration, measure
from cellfmu.studies.thermal_summary import LOOP_POWERS, blindness, thermal_figures
from cellfmu.studies.vibration import ONE_FIGURE

_ENDINGS = {
    "dead_cell": "The run ended early: a cell has died.",
    "end_of_life": "The run ended early: a cell has lost half of its capacity or has run dry.",
    "standstill": "The run ended early: every step is now over as soon as it begins.",
}
_NO_PLATING_MODEL = (
    ", but this cell has no plating model, so it may age faster than shown. Add [plating] to the pack file"
)
_COMPRESSED = (
    "Far from the pack's limits, drives are compressed as far as checks against the exact ones allow; "
    "--every-cycle drives every second."
)


@dataclass(frozen=True)
class Life:
    table: pd.DataFrame  # as results.csv
    summary: dict[str, Any]  # as summary.json
    cell_soh: Array
    design: PackDesign  # of a pack that starts as aged as this one ended


def life_of(run: LifeRun) -> Life:
    table = pd.DataFrame(run.checkpoint.progress.rows)
    table = table[sorted(table, key=lambda column: column.startswith("checkup"))]
    summary = _figures(run, table)
    summary |= {"warnings": warnings_before(run) + _warnings(run), "notes": notes_before(run)}
    if run.checkpoint.progress.has_compressed:
        summary["notes"].append(_COMPRESSED)
    members = pack_members(run.battery, damaged_design(run.battery))
    return Life(table, summary, run.battery.cell_soh, aged_design(members))


def warnings_before(run: LifeRun) -> list[str]:
    return aging_warnings(run.design) + vibration_warnings(run.design, run.demands, run.study.inputs)


def notes_before(run: LifeRun) -> list[str]:
    design, demands, duty = run.design, run.demands, run.study.duty
    notes = [*design.notes, *duty.notes]
    if design.simulated != (design.series, design.parallel):
        notes.append("{}s{}p cells are simulated, and stand for all.".format(*design.simulated))
    if has_leaks(design):
        notes.append("A cell leaks, and a skipped cycle would not drain it, so every cycle is simulated.")
    elif design.later_faults:
        notes.append(
            "A fault has a start_time, which a skipped cycle could pass, so every cycle is simulated."
        )
    if any(each.step.period for each in demands):
        notes.append("A step's period is not used: a lifetime run keeps a row for each block of cycles.")
    if duty.climate and any(each.step.temperature for each in demands):
        notes.append("A step that gives its own temperature does not follow the climate.")
    if duty.climate and any("ambient_temperature" in each.columns for each in demands):
        notes.append("A load's ambient temperature is not used, since the climate sets it.")
    for name in sorted({name for each in demands for name in each.columns} & run.study.inputs.keys()):
        notes.append(f"While a load runs, its column {name} replaces the setting.")
    if is_ever_shaken(demands, run.study.inputs):
        notes.append(ONE_FIGURE if run.design.cell.vibration else "This cell has no vibration law.")
    return notes


def losses_by_mechanism(table: pd.DataFrame) -> pd.DataFrame:
    """The parts of `lithium_loss` that are not zero, by names for people. They add up to it."""
    prefix = "lithium_loss_"
    parts = {name.removeprefix(prefix): table[name] for name in table if name.startswith(prefix)}
    at_rest, film = parts.pop("calendar"), parts.pop("sei")
    sei = {"SEI at rest": at_rest, "SEI in use": film - at_rest} if at_rest.any() else {"SEI": film}
    frame = pd.DataFrame(sei | {name.replace("_", " "): values for name, values in parts.items()})
    other = table["lithium_loss"] - frame.sum(axis=1)
    if other.max() > 0.005 * table["lithium_loss"].max():  # less comes of weighing unequal cells alike
        frame["other"] = other
    return frame.loc[:, frame.max() > 1e-9]


def _figures(run: LifeRun, table: pd.DataFrame) -> dict[str, Any]:
    progress, duty, design, last = run.checkpoint.progress, run.study.duty, run.design, table.iloc[-1]
    distance = sum(duty.routes[step.route].distance for step in read_steps(duty.steps) if step.route)
    numbers = {
        "years": progress.time / YEAR,
        "distance_km": progress.cycles * distance / 1000,
        "equivalent_full_cycles": last["discharged_Ah"] / (design.parallel * design.cell.nominal_capacity_ah),
        "soh_start": table["soh"].iloc[0],
        "soh_end": last["soh"],
        **last[["cell_soh_min", "cell_soh_max", "lithium_loss", "resistance_growth"]],
        "temperature_max_K": table["temperature_max_K"].max(),
        "anode_potential_min_V": table["anode_potential_min_V"].min(),
        **{name: joules / 3600 for name, joules in zip(LOOP_POWERS, progress.loop_energies, strict=True)},
        "dead_cells": run.battery.dead_cells,
        "runaway_cells": run.battery.runaway_cells,
    }
    for name, values in table.filter(like="checkup_").dropna(axis=1, how="all").items():
        numbers[f"{name}_start"], numbers[f"{name}_end"] = values.dropna().iloc[[0, -1]]
    return {
        "pack": pack_entry(design),
        "duty": duty.name,
        "steps": list(duty.steps),
        "climate": duty.climate and vars(duty.climate),
        "ended_by": progress.ended_by,
        "status": int(run.battery.status & OUTSIDE_MODEL),
        "cycles": progress.cycles,
        "simulated_cycles": progress.simulated_cycles,
        **{name: float(value) for name, value in numbers.items()},
        "lithium_loss_parts": losses_by_mechanism(table).iloc[-1].to_dict(),
    }


def _warnings(run: LifeRun) -> list[str]:
    """In the order in which each began. An early end comes last."""
    progress, design = run.checkpoint.progress, run.design
    of_all = f"of {progress.cycles:,} cycles"
    anode = min(row.get("anode_potential_min_V", 1.0) for row in progress.rows)
    found = {what: f"In {count:,} {of_all}, {what}." for what, count in progress.surprises.items()}
    found |= {
        text: text for text in status_warnings(run.battery.status) + blindness(anode, design.model_name)
    }
    if progress.limited_cycles:
        found[UNMET] = f"In {progress.limited_cycles:,} {of_all} the pack did not meet the demand."
    if anode < 0:
        unmodelled = _NO_PLATING_MODEL * (design.cell.plating is None)
        found[PLATING] = f"An anode fell to {1000 * anode:.0f} mV, where lithium plates{unmodelled}."
    in_order = [found[name] for name in dict.fromkeys([*progress.onsets, *found]) if name in found]
    return in_order + ([_ENDINGS[progress.ended_by]] if progress.ended_by in _ENDINGS else [])


def figures(summary: dict[str, Any]) -> list[tuple[str, str]]:
    """The summary for people: labels and values."""
    s = summary
    pairs = [
        ("Duration", duration(s["years"] * YEAR)),
        ("Cycles", f"{s['cycles']:,}"),
        ("Of which simulated", f"{s['simulated_cycles']:,}"),
        ("Equivalent full cycles", f"{s['equivalent_full_cycles']:,.0f}"),
    ]
    if s["distance_km"]:
        pairs += [("Distance", f"{s['distance_km']:,.0f} km")]
    pairs += [("State of health", f"{100 * s['soh_start']:.1f} to {100 * s['soh_end']:.1f} %")]
    if s["cell_soh_min"] < s["cell_soh_max"]:
        pairs += [("Weakest cell", f"{100 * s['cell_soh_min']:.1f} %")]
    for title, unit in (("Capacity", "Ah"), ("Energy", "Wh"), ("Resistance", "Ohm")):
        key = f"checkup_{title.lower()}_{unit}"
        if f"{key}_start" in s:
            pairs += [(f"{title} in check-ups", measure(unit, s[f"{key}_start"], s[f"{key}_end"]))]
    pairs += [("Lithium lost", f"{100 * s['lithium_loss']:.1f} %")]
    return [*pairs, ("Hottest cell", f"{s['temperature_max_K'] - ZERO_CELSIUS:.1f} °C"), *thermal_figures(s)]
