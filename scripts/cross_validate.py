"""Fit `lg_m50` afresh without some of its tests, and print its errors on those."""

import argparse
from pathlib import Path

from cellfmu.battery.library import load_cell
from cellfmu.cell.builtin.fitted import with_m50_aging
from cellfmu.studies.fit.findings import temperature_errors, voltage_errors
from scripts import measurements, validation
from scripts.campaigns import CAMPAIGNS
from scripts.fit_cells import fitted
from scripts.lg_m50_aging import fit_aging

_AGING_FOLDS = 3


def cross_validate_rate_tests(data: Path) -> None:
    """Each is left out in turn."""
    campaign = CAMPAIGNS["lg_m50"](data)
    print("| Test | First 90 % | Whole | Circuit | K | Heat of discharge (%) | Of charge (%) |")
    for test in campaign.fitted[: len(measurements.rate_tests(data))]:
        others = [log for log in campaign.fitted if log is not test]
        fit = fitted("lg_m50", campaign._replace(fitted=others, left_out=[test]))
        tried = fit.logs[-1]
        early = test.rms(tried.after.voltage - test.voltage, measurements.phases(test)["first 90 %"])
        volts = (early, voltage_errors(tried)["after"], voltage_errors(tried)["circuit"])
        row = [
            test.name,
            *(f"{1e3 * each:.1f}" for each in volts),
            f"{temperature_errors(tried)['after']:.1f}",
        ]
        if validation.shows_heat(test):
            row += [
                f"{each:z.0f}"
                for each in validation.heat_errors(validation.model_of(fit.cell), test).values()
            ]
        print("| " + " | ".join(row) + " |", flush=True)


def cross_validate_aging(data: Path) -> None:
    summary = measurements.aging_summary(data)
    summary = summary[~summary.failed]
    for fold in range(_AGING_FOLDS):
        left_out = summary.iloc[fold::_AGING_FOLDS]
        found = fit_aging(data, summary.drop(left_out.index), rounds=6)
        model = validation.model_of(with_m50_aging(load_cell("lg_m50"), found.values))
        for _, condition in left_out.iterrows():
            aged = validation.aged(model, data, condition, cycles=150)
            print(f"{aged.test.duty!s:28} {validation.rms(aged.errors):.1f} points", flush=True)


def main() -> None:
    parts = {"rates": cross_validate_rate_tests, "aging": cross_validate_aging}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds lgm50/, lgm50_more/ and aging/")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    options = parser.parse_args()
    for name in options.only:
        parts[name](options.data)


if __name__ == "__main__":
    main()
