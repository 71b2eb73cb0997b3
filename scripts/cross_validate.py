"""Fit `lg_m50` afresh without some of the tests, and print its errors on those."""

import argparse
from pathlib import Path

from cellfmu.cell.builtin.lg_m50 import NUMBERS, cell_from
from scripts import measurements, validation
from scripts.fit_lg_m50 import AGING
from scripts.lg_m50_aging import fit_aging
from scripts.lg_m50_fresh import fit_fresh, with_limits

_RATE_FOLDS = (
    ("0 °C 0.1C", "10 °C 1C", "25 °C 2C", "45 °C 0.5C"),
    ("0 °C 0.5C", "25 °C 0.1C", "45 °C 1.5C"),
    ("0 °C 2C", "10 °C 0.1C", "25 °C 1C", "45 °C 0.1C"),
)
_AGING_FOLDS = 3


def cross_validate_rate_tests(data: Path) -> None:
    tests, pulses = measurements.rate_tests(data), measurements.pulses(data)
    for fold in _RATE_FOLDS:
        found = fit_fresh([test for test in tests if test.name not in fold], pulses, AGING, rounds=7)
        model = validation.model_of(cell_from(with_limits(AGING | found)))
        for test in (test for test in tests if test.name in fold):
            errors = validation.rate_test_errors(model, test)
            print(f"{test.name:12}", *(f"{name} {error:.1f};" for name, error in errors.items()), flush=True)


def cross_validate_aging(data: Path) -> None:
    summary = measurements.aging_summary(data)
    summary = summary[~summary.failed]
    for fold in range(_AGING_FOLDS):
        left_out = summary.iloc[fold::_AGING_FOLDS]
        found = fit_aging(data, summary.drop(left_out.index), NUMBERS, rounds=6)
        model = validation.model_of(cell_from({**NUMBERS, **found.values}))
        for _, condition in left_out.iterrows():
            aged = validation.aged(model, data, condition, cycles=150)
            print(f"{aged.test.duty!s:28} {validation.rms(aged.errors):.1f} points", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds lgm50/ and aging/")
    data = parser.parse_args().data
    cross_validate_rate_tests(data)
    cross_validate_aging(data)


if __name__ == "__main__":
    main()
