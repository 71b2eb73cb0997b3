"""Fit the aging of `lg_m50`, and write it to cellfmu/cell/builtin/fitted/lg_m50_aging.json."""

import argparse
import json
from pathlib import Path

from cellfmu.cell.builtin.fitted import AGING_FILE
from cellfmu.files import atomic_path
from scripts import measurements
from scripts.lg_m50_aging import fit_aging, stored_aging


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds aging/")
    parser.add_argument(
        "--afresh", action="store_true", help="start from the priors, not the present numbers"
    )
    options = parser.parse_args()
    summary = measurements.aging_summary(options.data)
    found = fit_aging(options.data, summary[~summary.failed], None if options.afresh else stored_aging())
    for each in found.estimates:
        print(f"{each.unknown.name:42} {each.value:11.4g}  prior {each.unknown.prior:9.3g}  {each.doubt}")
    numbers = {name: float(f"{value:.5g}") for name, value in sorted(found.values.items())}
    with atomic_path(AGING_FILE) as file:
        file.write_text(json.dumps(numbers, indent=2) + "\n", "ascii", newline="\n")


if __name__ == "__main__":
    main()
