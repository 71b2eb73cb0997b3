"""The logs of a fit, made ready to run."""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, replace
from typing import Self

from cellfmu.battery.design import PackDesign
from cellfmu.battery.model import DEFAULT_MESH, Model, assemble_with, dc_resistance
from cellfmu.cell.description.parameters import Cell
from cellfmu.cell.discretisation.discretise import Mesh
from cellfmu.estimation import Unknown, Values
from cellfmu.studies.fit.conditions import Test, describe_test
from cellfmu.studies.fit.limits import check_steps
from cellfmu.studies.fit.logs import Log, thinned
from cellfmu.studies.fit.readings import Readings, most_rows_each, readings_of

_SKETCHED_ROWS = 12_000  # of all logs together; it bounds the time of a round


@dataclass(frozen=True)
class Bench:
    """The tests, and how a cell is made from values and run through them."""

    tests: Sequence[Test]
    readings: Sequence[Readings]
    cell_of: Callable[[Values], Cell]
    model_name: str | None
    resistance: float  # roughly the cell's

    def only(self, which: Sequence[int]) -> Self:
        return replace(self, tests=[self.tests[k] for k in which], readings=[self.readings[k] for k in which])

    def model(self, values: Values, mesh: Mesh = DEFAULT_MESH) -> Model:
        design = PackDesign(cell=self.cell_of(values), model=self.model_name)
        return assemble_with(design, mesh, self.resistance)


def bench_of(
    cell: Cell,
    model_name: str | None,
    fitted: Sequence[Log],
    left_out: Sequence[Log],
    *,
    has_own_cooling: bool = True,
) -> Bench:
    """The fitted logs come first."""
    logs, count = [*fitted, *left_out], len(fitted)
    thin = [thinned(log, cell.nominal_capacity_ah) for log in logs]
    check_steps(thin)
    resistance = dc_resistance(cell, model_name=model_name)
    tests = [
        describe_test(
            log, k + 1, cell, resistance, varies=k < count and count > 1, has_own_cooling=has_own_cooling
        )
        for k, log in enumerate(logs)
    ]
    shares = [most_rows_each(each, _SKETCHED_ROWS) for each in (thin[:count], thin[count:])]
    readings = [readings_of(log, cell, shares[k >= count]) for k, log in enumerate(thin)]
    return Bench(tests, readings, lambda values: cell, model_name, resistance)


def own_unknowns(tests: Sequence[Test], kinds: Container[str]) -> list[Unknown]:
    return [each for test in tests for kind, each in test.unknowns.items() if kind in kinds]
