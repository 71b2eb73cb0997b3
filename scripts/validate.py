"""Print the tables of docs/validation.md, and draw its plots."""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from cellfmu.battery.model import Model
from cellfmu.studies.fit.checkups import age
from cellfmu.studies.fit.logs import Log, replay
from cellfmu.studies.report.wording import ZERO_CELSIUS
from scripts import measurements, validation
from scripts.lg_m50_aging import added_resistance
from scripts.lg_m50_fresh import is_fitted

_IMAGES = Path(__file__).parents[1] / "docs" / "images"
_MEASURED = {"color": "#aab3c0", "linewidth": 3}


def _print_table(headings: str, rows: Iterable[Sequence[object]]) -> None:
    print(f"\n| {headings} |\n" + "|---" * (headings.count("|") + 1) + "|")
    for row in rows:
        print("| " + " | ".join(f"{x:z.1f}" if isinstance(x, float) else str(x) for x in row) + " |")


def _save(figure: Figure, name: str, credit: str) -> None:
    figure.supxlabel(credit, fontsize=7, color="#566274")
    _IMAGES.mkdir(exist_ok=True)
    figure.savefig(_IMAGES / name, dpi=80, metadata={"Software": None})


def _rate_tests(model: Model, tests: Sequence[Log]) -> None:
    published, rows = validation.model_of("chen2020"), []
    for log in tests:
        errors = validation.rate_test_errors(model, log)
        before = validation.rate_test_errors(published, log)["discharge"]
        rows.append([log.name, *errors.values(), before, round(validation.cooling_time(log))])
    _print_table("Test | First 90 % | Discharge | Rest | Charge | K | chen2020 | Cooling time (s)", rows)

    figure = Figure(figsize=(12, 5.4), layout="constrained")
    columns = dict(zip((0, 10, 25, 45), figure.subplots(2, 4, sharex=True, sharey="row").T, strict=True))
    for log in tests:
        chamber, _, rate = log.name.split()
        (above, below), shown = columns[int(chamber)], measurements.phases(log)["discharge"]
        charge = np.cumsum(log.current * log.durations)[shown] / 3600
        for readings, look in ((log, _MEASURED), (replay(model, log), {"label": rate, "zorder": 3})):
            above.plot(charge, readings.voltage[shown], **look)
            below.plot(charge, readings.temperature[shown] - log.initial_temperature, **look)
        above.set_title(f"{chamber} °C")
        above.legend(frameon=False)
        below.set_xlabel("Charge (Ah)")
    columns[0][0].set_ylabel("Voltage (V)")
    columns[0][1].set_ylabel("Warming (K)")
    _save(
        figure,
        "lg_m50_discharges.png",
        "Grey: measured by W. D. Widanage, University of Warwick (MIT licence)",
    )


def _heat(model: Model, tests: Sequence[Log]) -> None:
    models, rows = (model, validation.model_of("lg_m50_heat")), []
    for log in filter(validation.shows_heat, tests):
        heat = validation.measured_heat(log)
        row = [log.name, round(heat.conductance / model.design.cell.thermal.surface_area)]
        for phase in ("discharge", "charge"):
            errors = (round(validation.heat_errors(each, log)[phase]) for each in models)
            row += [getattr(heat, phase) / 1e3, *errors]
        rows.append(row)
    cells = "`lg_m50` | `lg_m50_heat`"
    _print_table(f"Test | Cooling (W/(m² K)) | Discharge (kJ) | {cells} | Charge (kJ) | {cells}", rows)


def _pulses(model: Model, pulses: Sequence[Log]) -> None:
    errors = np.reshape([validation.pulse_error(model, pulse) for pulse in pulses], (3, -1))
    levels = (pulse.name[-1] + ("" if is_fitted(pulse) else "*") for pulse in pulses[:9])
    rows = ([f"{chamber} °C", *map(round, row)] for chamber, row in zip((0, 25, 45), errors, strict=True))
    _print_table("Charge level | " + " | ".join(levels), rows)


def _aging(model: Model, data: Path) -> None:
    figure, rows = Figure(figsize=(12, 3.2), layout="constrained"), []
    summary = measurements.aging_summary(data)
    windows = dict(zip(summary.soc_window_pct.unique(), figure.subplots(1, 4, sharey=True), strict=True))
    for _, condition in summary.iterrows():
        aged = validation.aged(model, data, condition)
        test, end = aged.test, measurements.END
        label = f"{condition.temperature_mean_C:.0f} °C" + (", failed" if condition.failed else "")
        resistances = (1e3 * aged.added_resistance, 1e3 * added_resistance(condition))
        healths = (100 * aged.soh[end], 100 * test.soh[end])
        rows.append(
            [f"{condition.soc_window_pct} %, {label}", validation.rms(aged.errors), *healths, *resistances]
        )
        axes, order = windows[condition.soc_window_pct], np.argsort(test.throughput)
        (line,) = axes.plot([0, *test.throughput[order]], [100, *(100 * aged.soh[order])], label=label)
        axes.plot(test.throughput, 100 * test.soh, "o", color=line.get_color(), markersize=4)
        axes.set(title=f"SOC {condition.soc_window_pct} %", xlabel="Throughput (Ah)")
        axes.legend(frameon=False)
    windows["0-30"].set_ylabel("SOH (%)")
    _print_table("Condition | RMS | Last SOH | Measured | Added mΩ | Measured", rows)
    _save(
        figure,
        "lg_m50_aging.png",
        "Dots: measured by Kirkaldy, Samieian, Offer, Marinescu and Patel 2024 (CC BY 4.0)",
    )


def _storage(model: Model, data: Path) -> None:
    rows: dict[str, list[str]] = {}
    for test in (test for test in measurements.storage_tests(data) if test.duty.soc_min in (0.1, 0.5, 0.9)):
        losses = f"{100 * (1 - age(model, test)['soh'][-1]):.1f} ({100 * (1 - test.soh[-1]):.1f})"
        rows.setdefault(f"{test.duty.temperature - ZERO_CELSIUS:z.0f} °C", []).append(losses)
    _print_table("SOC | 10 % | 50 % | 90 %", ([name, *losses] for name, losses in rows.items()))


def _unfitted(data: Path) -> None:
    results = ((case, *case.errors(data)) for case in validation.UNFITTED)
    _print_table(
        "Test | cellfmu | PyBaMM", ([log.name, log.rms(errors), case.pybamm] for case, log, errors in results)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, help="the folder that holds lgm50/, aging/, bpx/ and bpx_measured/"
    )
    data, model = parser.parse_args().data, validation.model_of("lg_m50")
    _rate_tests(model, measurements.rate_tests(data))
    _heat(model, measurements.rate_tests(data))
    _pulses(model, measurements.pulses(data))
    _aging(model, data)
    _storage(model, data)
    _unfitted(data)


if __name__ == "__main__":
    main()
