"""The fitted cell, the first one and an equivalent circuit beside each whole log."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cellfmu.battery.model import Model
from cellfmu.cell.description.curves import Array
from cellfmu.cell.discretisation.equilibrium import window_capacity_ah
from cellfmu.estimation import Tick, Unknown, Values, solve
from cellfmu.studies.fit import conditions as own
from cellfmu.studies.fit.bench import Bench, own_unknowns
from cellfmu.studies.fit.circuit import Trace, fit_circuit
from cellfmu.studies.fit.conditions import Test, predict
from cellfmu.studies.fit.logs import Log, Response
from cellfmu.studies.fit.misfit import Focus, LogMisfit, in_parallel
from cellfmu.studies.fit.readings import readings_of

_ROUNDS = 4


@dataclass(frozen=True)
class Comparison:
    log: Log
    shows: frozenset[str]  # as its readings do
    is_fitted: bool
    conditions: Values
    before: Response
    after: Response
    circuit: Array | None  # V
    unheld: Array | None  # V; of a log with a voltage hold, given only its current
    # Only for a log that is left out: the capacity factor that suits it best, and the voltage with that
    resized: tuple[float, Array] | None = None


def compare(
    before: Model, after: Model, bench: Bench, fitted: int, values: Values, progress: Tick
) -> tuple[list[Comparison], tuple[float, ...]]:
    """The first `fitted` tests of `bench` were in the fit. Returns the circuit's time constants too."""
    left_out = bench.only(range(fitted, len(bench.tests)))
    values = _with_conditions_of(left_out, values)
    progress(0.3)
    sizes = _best_sizes(left_out, values)
    progress(0.6)
    circuits, time_constants = _circuit_voltages(after, bench, fitted, values)

    def comparison(k: int) -> Comparison:
        test, resized = bench.tests[k], None
        conditions = test.conditions(values)
        if k >= fitted:
            size = sizes[k - fitted]
            resized = size, predict(after, test.log, {**conditions, own.CAPACITY: size}).voltage
        has_hold = own.holds(after.design.cell, test.log).any()
        unheld = predict(after, test.log, conditions, with_holds=False).voltage if has_hold else None
        responses = predict(before, test.log, test.conditions({})), predict(after, test.log, conditions)
        return Comparison(
            test.log,
            bench.readings[k].shows,
            k < fitted,
            conditions,
            *responses,
            circuits[k],
            unheld,
            resized,
        )

    return list(in_parallel(comparison, range(len(bench.tests)))), time_constants


def solved(bench: Bench, focus: Focus, unknowns: Sequence[Unknown], values: Values) -> Values:
    if not unknowns:
        return values
    return {**values, **solve(unknowns, LogMisfit(bench, focus), start=values, rounds=_ROUNDS).values}


def _with_conditions_of(left_out: Bench, values: Values) -> Values:
    """Their cooling comes from their temperature alone, and their start from a first rest that tells it."""
    unsure = [test for test in left_out.tests if test.starts_under_load or own.START_SOC in test.unknowns]
    values = solved(left_out, "voltage", own_unknowns(unsure, (own.START_SOC, own.START_VOLTAGE)), values)
    return solved(left_out, "temperature", own_unknowns(left_out.tests, own.THERMAL_KINDS), values)


def _best_sizes(left_out: Bench, values: Values) -> list[float]:
    sizes = [Unknown(f"size {k}", 1.0, 0.05) for k in range(len(left_out.tests))]
    tests = [
        replace(test, unknowns={**test.unknowns, own.CAPACITY: size})
        for test, size in zip(left_out.tests, sizes, strict=True)
    ]
    found = solved(replace(left_out, tests=tests), "voltage", sizes, values)
    return [found[size.name] for size in sizes]


def _trace(model: Model, test: Test, log: Log, values: Values) -> Trace:
    """The circuit starts where the cell's model does, and knows all that it knows of the test."""
    cell, conditions = model.design.cell, test.conditions(values)
    capacity = window_capacity_ah(cell, cell.negative) * conditions.get(own.CAPACITY, 1.0)
    rate = own.true_current(log, conditions) / capacity
    soc = own.start(model, log, conditions)["soc"] - np.cumsum(rate * log.durations) / 3600
    return Trace(log, soc, rate * conditions.get(own.RESISTANCE, 1.0))


def _circuit_voltages(
    model: Model, bench: Bench, fitted: int, values: Values
) -> tuple[list[Array | None], tuple[float, ...]]:
    if not fitted:
        return [None] * len(bench.tests), ()
    cell, traces, weights = model.design.cell, [], []
    for test, readings in zip(bench.tests[:fitted], bench.readings, strict=False):
        every = readings_of(readings.log, cell)
        traces.append(_trace(model, test, every.log, values))
        weights.append(
            np.sum([each / each.sum() for each in (every.steady, every.pulses) if each.any()], axis=0)
        )
    circuit = fit_circuit(traces, weights)
    voltages: list[Array | None] = []
    for test in bench.tests:
        voltage = circuit.voltage(_trace(model, test, test.log, values))
        voltage = voltage.clip(cell.minimum_voltage, cell.maximum_voltage)
        voltages.append(np.where(own.holds(cell, test.log), test.log.voltage, voltage))
    return voltages, circuit.time_constants
