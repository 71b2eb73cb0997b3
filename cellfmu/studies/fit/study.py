"""The fit of a user's cell to logs and aging tests."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cellfmu.battery.design import PackDesign
from cellfmu.battery.model import Model, assemble, dc_resistance
from cellfmu.cell.bpx.checks import checked
from cellfmu.cell.description.curves import Array
from cellfmu.cell.description.parameters import Cell
from cellfmu.cell.discretisation.equilibrium import open_circuit_voltage
from cellfmu.errors import InputError
from cellfmu.studies.fit.adjustable import LITHIUM, adjusted, unknowns_of, with_contact
from cellfmu.studies.fit.checkups import QUICK_CYCLES, AgingTest, age
from cellfmu.studies.fit.logs import Log, Response, replay, thinned
from cellfmu.studies.fit.solver import Solution, Unknown, Values, solve

MOST_STEPS = 300_000  # of all logs together, once they are thinned
MOST_TESTS = 50
MOST_CYCLES = 1_000_000

# The RMS error of one file or test that costs as much as moving one unknown by its spread
_VOLTS, _KELVINS, _HEALTH = 0.003, 0.15, 0.002
_OUTLIER = 0.05  # V; larger errors, as at the last knee of a discharge, count less than their square
_BEYOND_LIMITS = 0.3  # V; the cell's own limits would hide the error of a model that reaches them early
_HIGHEST_RATE = 50.0  # C
_CYCLES_IN_REPORT = 400


@dataclass(frozen=True)
class Comparison:
    log: Log
    is_fitted: bool
    before: Response
    after: Response


@dataclass(frozen=True)
class AgingComparison:
    test: AgingTest
    before: Array  # SOH
    after: Array


@dataclass(frozen=True)
class Fit:
    original: Cell
    cell: Cell
    solution: Solution  # of the cell's values alone
    logs: list[Comparison]
    aging: list[AgingComparison]


class Study:
    """Checks all that it is given at once; `run` does the slow work."""

    def __init__(
        self,
        design: PackDesign,
        names: Sequence[str],
        logs: Sequence[Log],
        left_out: Sequence[Log] = (),
        tests: Sequence[AgingTest] = (),
    ) -> None:
        self._given = design = PackDesign(cell=design.cell, model=design.model)
        capacity = design.cell.nominal_capacity_ah
        for log in (*logs, *left_out):
            _check_log(log, design.cell)
        _check_tests(tests, design.cell)
        self._logs = [thinned(log, capacity) for log in (*logs, *left_out)]
        self._fitted, self._tests = len(logs), tests
        if (steps := sum(len(log.time) for log in self._logs)) > MOST_STEPS:
            raise InputError(
                f"the logs have {steps:,} changes of current or voltage and the limit is "
                f"{MOST_STEPS:,}; give shorter ones"
            )
        resistance = dc_resistance(design.cell, model_name=design.model_name)
        names = names or _usual_names(design.cell, logs, tests)
        self._cell = with_contact(design.cell, names, resistance)
        self._unknowns = unknowns_of(self._cell, names)
        self.notes: list[str] = []
        self._starts = {
            k: start for k in range(len(self._logs)) if (start := self._loaded_start(k, resistance))
        }

    def _loaded_start(self, k: int, resistance: float) -> Unknown | None:
        """A log that starts under load has no jump in voltage, and its rest voltage is one more unknown."""
        log = self._logs[k]
        drop = resistance * float(log.current[0])
        if abs(drop) < 0.01 or (log.rest_voltage - log.voltage[0]) / drop > 0.2:
            return None
        self._logs[k] = replace(log, rest_voltage=log.rest_voltage + drop)
        self.notes.append(f"{log.name} seems to start under load, so its state at the start is estimated.")
        name = f"the rest voltage before {log.name} ({k + 1})"
        return (
            Unknown(name, log.rest_voltage + drop, abs(drop), logarithmic=False) if k < self._fitted else None
        )

    def run(self, progress: Callable[[float], None] | None = None) -> Fit:
        found = solve(
            [*self._unknowns, *self._starts.values()], self._residuals, rounds=30, progress=progress
        )
        before, after = assemble(self._given), self._model(found.values)
        logs = [
            Comparison(
                log, k < self._fitted, replay(before, guessed, min_step=0), replay(after, log, min_step=0)
            )
            for k, (guessed, log) in enumerate(zip(self._logs, self._started(found.values), strict=True))
        ]
        aging = [
            AgingComparison(test, *(age(model, test, _CYCLES_IN_REPORT)["soh"] for model in (before, after)))
            for test in self._tests
        ]
        cell = after.design.cell
        try:
            checked(cell)
        except InputError as error:
            raise InputError(f"the fitted cell is not physical, so adjust fewer values: {error}") from error
        cell = replace(cell, description=f"{cell.description or cell.name}; adjusted by cellfmu fit")
        return Fit(
            self._cell, cell, replace(found, estimates=found.estimates[: len(self._unknowns)]), logs, aging
        )

    def _model(self, values: Values) -> Model:
        own = {unknown.name: values[unknown.name] for unknown in self._unknowns}
        return assemble(replace(self._given, cell=adjusted(self._cell, own)))

    def _started(self, values: Values) -> list[Log]:
        return [
            replace(log, rest_voltage=values[self._starts[k].name]) if k in self._starts else log
            for k, log in enumerate(self._logs)
        ]

    def _residuals(self, values: Values) -> Array:
        model, errors = self._model(values), []
        limits = {
            "lower_voltage_limit": max(self._cell.minimum_voltage - _BEYOND_LIMITS, 0.5),
            "upper_voltage_limit": self._cell.maximum_voltage + _BEYOND_LIMITS,
        }
        for log in self._started(values)[: self._fitted]:
            voltage, temperature = replay(model, log, min_step=0, **limits)
            errors.append(log.weighted(_OUTLIER * np.arcsinh((voltage - log.voltage) / _OUTLIER)) / _VOLTS)
            errors.append(log.weighted(temperature - log.temperature) / _KELVINS)
        for test in self._tests:
            errors.append(
                (age(model, test, QUICK_CYCLES)["soh"] - test.soh) / (_HEALTH * len(test.soh) ** 0.5)
            )
        return np.concatenate(errors)


def _usual_names(cell: Cell, logs: Sequence[Log], tests: Sequence[AgingTest]) -> list[str]:
    names = []
    if logs:
        is_blend = cell.negative.blend or cell.positive.blend
        names += ["electrode_area" if is_blend else LITHIUM, "contact.resistance"]
        names += [
            f"{side}.{field}"
            for field in ("diffusivity", "rate_constant")
            for side in ("negative", "positive")
        ]
        names.append("thermal.heat_transfer_coefficient")  # warming shows in the voltage too
        if np.ptp([log.initial_temperature for log in logs]) > 10:
            names += [f"{side}.*activation_energy" for side in ("negative", "positive")]
    if any(not np.isnan(log.temperature).all() for log in logs):
        names += ["thermal.heat_capacity"]
    if tests:
        names += ["sei.rate_constant", "sei.solvent_diffusivity"] if cell.sei else []
        if cell.sei and np.ptp([test.duty.temperature for test in tests]) > 10:
            names.append("sei.*activation_energy")
        rates = (
            "calendar.rate_constant",
            "calendar.solvent_diffusivity",
            "cracking.graphite_share",
            "cracking.silicon_share",
        )
        parts = (name.split(".") for name in rates)
        names += [f"{part}.{field}" for part, field in parts if getattr(getattr(cell, part), field, None)]
        if not (cell.sei or cell.cracking):
            raise InputError(
                "the cell has no [sei] to fit to check-ups; add it in a pack file, "
                "or name values with --adjust"
            )
    return names


def _check_log(log: Log, cell: Cell) -> None:
    if np.isnan(log.voltage).all():
        raise InputError(f"{log.name} has only one reading of voltage; give a longer log")
    empty, full = open_circuit_voltage(cell, np.array([0.0, 1.0]))
    if not empty - 0.5 < log.rest_voltage < full + 0.3:
        raise InputError(
            f"{log.name} starts at {log.rest_voltage:g} V, and {cell.name} rests at "
            f"{empty:.2f} to {full:.2f} V; "
            "give the log of one cell, and a cell of its chemistry with --cell"
        )
    charge = np.ptp(np.append(0, np.cumsum(log.current * log.durations))) / 3600
    peak, capacity = np.abs(log.current).max(), cell.nominal_capacity_ah
    if charge > 2 * capacity or peak > _HIGHEST_RATE * capacity:
        raise InputError(
            f"{log.name} moves {charge:.3g} Ah at up to {peak:.3g} A, and {cell.name} holds {capacity:g} Ah; "
            "check the log's units, and give a cell of its size with --cell"
        )


def _check_tests(tests: Sequence[AgingTest], cell: Cell) -> None:
    if len(tests) > MOST_TESTS:
        raise InputError(
            f"the check-ups have {len(tests)} different conditions and the limit is {MOST_TESTS}; "
            "give all rows of a test the same temperature, such as its mean"
        )
    for test in tests:
        if (cycles := test.cycles(cell.nominal_capacity_ah)) > MOST_CYCLES:
            raise InputError(
                f"the test at {test.duty} has {cycles:,.0f} cycles of {cell.name} and the limit is "
                f"{MOST_CYCLES:,}; check the unit of its throughput"
            )
