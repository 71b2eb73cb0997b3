"""What a paper's simulations yield."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

VERDICTS = ("Reproduced", "Reproduced by calibration", "Not reproduced")
POSITION = "Position in the anode, from the collector (0) to the separator (1)"


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One stated result beside the computed one."""

    key: str
    place: str  # in the paper
    stated: str
    wording: str  # of the computed result, with a field for each of `values`
    values: Sequence[float]
    agrees: bool
    calibrated: str = ""  # what was fitted or assumed to make it agree
    remark: str = ""

    @property
    def computed(self) -> str:
        return re.sub(r"(?<=\d)%", " %", self.wording.format(*self.values)).replace(" -", " −")

    @property
    def verdict(self) -> str:
        plain, calibrated, missed = VERDICTS
        return (calibrated if self.calibrated else plain) if self.agrees else missed

    @property
    def note(self) -> str:
        return f"Calibrated: {self.calibrated}. {self.remark}".strip() if self.calibrated else self.remark


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    curves: Mapping[str, tuple[ArrayLike, ArrayLike]]
    caption: str = ""
    log_x: bool = False


@dataclass(frozen=True, kw_only=True)
class Paper:
    name: str
    reference: str
    method: str
    findings: Sequence[Finding]
    charts: Sequence[Chart]
    left_out: Sequence[str]  # stated results that are not computed, and why

    @classmethod
    def of(cls, results: Sequence[Finding | Chart], **words: Any) -> Self:
        findings = [each for each in results if isinstance(each, Finding)]
        return cls(findings=findings, charts=[each for each in results if isinstance(each, Chart)], **words)


def rises(values: ArrayLike) -> bool:
    return bool(np.all(np.diff(values) > 0))


def near(computed: float, stated: float, tolerance: float = 0.15) -> bool:
    """By default, as closely as a figure can be read and retold."""
    return abs(computed / stated - 1) <= tolerance
