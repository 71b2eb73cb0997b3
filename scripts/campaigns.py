"""The measurements to which each real built-in cell is fitted, and those on which it is tried."""

from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from cellfmu.studies.fit.logs import Log, log_of
from cellfmu.tables.profiles import read_log
from scripts import measurements


class Campaign(NamedTuple):
    fitted: Sequence[Log]
    left_out: Sequence[Log]
    kept: tuple[str, ...] = ()  # as for --keep


@cache
def _log(file: Path) -> Log:
    return log_of(file.stem, read_log(file))


def _split(folder: Path, fitted: str, left_out: str) -> Campaign:
    """Each is a list of patterns. A file that is left out is never fitted."""
    files = [
        [f for each in patterns.split() for f in sorted(folder.glob(f"{each}.csv"))]
        for patterns in (fitted, left_out)
    ]
    return Campaign([_log(f) for f in files[0] if f not in files[1]], [_log(f) for f in files[1]])


def _lg_m50(data: Path) -> Campaign:
    """It is the default cell, so it keeps the quick positive: one size, and one diffusivity."""
    pulses = [pulse for pulse in measurements.pulses(data) if measurements.is_fitted(pulse)]
    kept = ("*.entropic_coefficient", "positive.coarse", "positive.diffusivity at")
    return Campaign([*measurements.rate_tests(data), *pulses], [], kept)


CAMPAIGNS: dict[str, Callable[[Path], Campaign]] = {
    "lg_m50": _lg_m50,
    "panasonic_18650pf": lambda data: _split(
        data / "cells/panasonic_18650pf",
        "slow* hppc* rate*",
        # Not the runs in a warming chamber, which came last, nor the two at 0 °C that start under load
        (
            "drive_25degC* drive_10degC_[!r]* drive_0degC_[!c]* drive_0degC_cycle4 "
            "drive_m10degC* drive_m20degC_[!r]*"
        ),
    ),
    "a123_26650": lambda data: _split(
        data / "cells/a123_26650_lfp",
        "slow* dynamic* charge*2C",
        "dynamic_25degC_50 dynamic_m15degC_20 drive*udds charge*[134]C",
    ),
    "leaf_2013": lambda data: _split(data / "cells/nissan_leaf_2013", "hppc* rate*", "rate*2C"),
}
