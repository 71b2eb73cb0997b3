"""Fit `lg_m50` to all the measurements, and write its numbers to cellfmu/cell/builtin/lg_m50.json."""

import argparse
import json
from pathlib import Path

from cellfmu.cell.builtin import lg_m50
from cellfmu.files import atomic_path
from cellfmu.studies.fit.solver import Solution
from scripts import lg_m50_aging, measurements
from scripts.lg_m50_fresh import fit_fresh, with_limits

AGING = {unknown.name: lg_m50.NUMBERS[unknown.name] for unknown in lg_m50_aging.UNKNOWNS}


def _rounded(solution: Solution) -> dict[str, float]:
    for each in solution.estimates:
        print(f"{each.unknown.name:42} {each.value:11.4g}  prior {each.unknown.prior:9.3g}  {each.doubt}")
    return {name: float(f"{value:.5g}") for name, value in solution.values.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds lgm50/ and aging/")
    parser.add_argument(
        "--afresh", action="store_true", help="start from the priors, not the present numbers"
    )
    options = parser.parse_args()
    data, start = options.data, None if options.afresh else lg_m50.NUMBERS
    fresh = with_limits(
        _rounded(fit_fresh(measurements.rate_tests(data), measurements.pulses(data), AGING, start))
    )
    summary = measurements.aging_summary(data)
    aging = _rounded(lg_m50_aging.fit_aging(data, summary[~summary.failed], fresh, start))
    numbers = {name: float(f"{value:.8g}") for name, value in sorted((fresh | aging).items())}
    with atomic_path(Path(lg_m50.__file__).with_suffix(".json")) as file:
        file.write_text(json.dumps(numbers, indent=2) + "\n", "ascii", newline="\n")


if __name__ == "__main__":
    main()
