"""Fit `lg_m50` to all the measurements, and write its numbers to cellfmu/cell/builtin/lg_m50.json."""

import argparse
import json
from collections.abc import Sequence
from pathlib import Path

from cellfmu.cell.builtin import lg_m50
from cellfmu.files import atomic_path
from cellfmu.studies.fit.solver import Unknown, Values
from scripts import lg_m50_aging, lg_m50_fresh, measurements
from scripts.lg_m50_fresh import fit_fresh, with_limits

AGING = {unknown.name: lg_m50.NUMBERS[unknown.name] for unknown in lg_m50_aging.UNKNOWNS}


def _rounded(unknowns: Sequence[Unknown], values: Values) -> dict[str, float]:
    for each in unknowns:
        print(f"{each.name:42} {values[each.name]:11.4g}  prior {each.prior:9.3g}")
    return {name: float(f"{value:.5g}") for name, value in values.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds lgm50/ and aging/")
    parser.add_argument(
        "--afresh", action="store_true", help="start from the priors, not the present numbers"
    )
    options = parser.parse_args()
    data, start = options.data, None if options.afresh else lg_m50.NUMBERS
    found = fit_fresh(measurements.rate_tests(data), measurements.pulses(data), AGING, start)
    fresh = with_limits(AGING | _rounded(lg_m50_fresh.UNKNOWNS, found))
    summary = measurements.aging_summary(data)
    aging = _rounded(
        lg_m50_aging.UNKNOWNS, lg_m50_aging.fit_aging(data, summary[~summary.failed], fresh, start).values
    )
    numbers = {name: float(f"{value:.8g}") for name, value in sorted((fresh | aging).items())}
    with atomic_path(Path(lg_m50.__file__).with_suffix(".json")) as file:
        file.write_text(json.dumps(numbers, indent=2) + "\n", "ascii", newline="\n")


if __name__ == "__main__":
    main()
