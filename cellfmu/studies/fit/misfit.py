"""How far a cell is from its logs.

Each log gives up to three RMS errors: of its voltage overall, of its voltage in pulses, and of its
temperature. Each costs the logarithm of its square, so a gain of 1 % is worth the same everywhere,
and a log that no cell could match does not spoil the rest.
"""

import math
import os
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from cellfmu.battery.model import DEFAULT_MESH, Model
from cellfmu.cell.description.curves import Array
from cellfmu.cell.discretisation.discretise import Mesh
from cellfmu.estimation import Equations, Tick, Values
from cellfmu.studies.fit.bench import Bench
from cellfmu.studies.fit.conditions import Test, follow
from cellfmu.studies.fit.readings import Readings

Focus = Literal["calm", "pulses", "voltage", "temperature", "all"]
_Given = TypeVar("_Given")
_Result = TypeVar("_Result")

COARSE_MESH = Mesh(negative=4, separator=1, positive=3, shells=10)  # enough for slopes
_VOLTS, _KELVINS = 0.007, 0.15  # smaller RMS errors are not worth chasing
_VOLTAGE_WORTH, _TEMPERATURE_WORTH = 110.0, 25.0  # independent readings that an error stands for
_OUTLIER = 0.15  # V; larger errors, as at the last knee of a discharge, count less than their square
_FADED_TRUST = 0.25  # a faded cell differs in more than its capacity and resistance
_MOST_THREADS = 8


class _Measure(NamedTuple):
    of_temperature: bool
    weights: Array  # the norm of the errors times these is their RMS over the floor
    worth: float


def _measures(readings: Readings, focus: Focus, trust: float) -> Iterator[_Measure]:
    log, seconds = readings.log, readings.seconds
    for foci, of_temperature, weights in (
        (("calm",), False, readings.calm),
        (("voltage", "all"), False, readings.steady),
        (("pulses", "voltage", "all"), False, readings.pulses),
        (("temperature", "all"), True, seconds),
    ):
        weights = weights * ~np.isnan((log.temperature if of_temperature else log.voltage)[readings.rows])
        if focus in foci and weights.any():
            floor, worth = (_KELVINS, _TEMPERATURE_WORTH) if of_temperature else (_VOLTS, _VOLTAGE_WORTH)
            yield _Measure(of_temperature, np.sqrt(weights / weights.sum()) / floor, worth * trust)


def in_parallel(function: Callable[[_Given], _Result], arguments: Iterable[_Given]) -> Iterator[_Result]:
    """The kernel lets other threads run. An interrupt drops what has not begun."""
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        yield from pool.map(function, arguments)
    finally:
        pool.shutdown(cancel_futures=True)


class LogMisfit:
    """A coarse model runs on each log's sketch. What that lacks of the whole is measured once in a round."""

    def __init__(self, bench: Bench, focus: Focus, faded: Container[str] = ()) -> None:
        """`faded` has the names of the unknowns that are free for fade."""
        self._bench, self._is_tempered = bench, focus not in ("temperature", "all")
        kinds = Counter(each.kind for each in bench.readings)
        measures = {}
        for k, (test, readings) in enumerate(zip(bench.tests, bench.readings, strict=True)):
            # Logs of one kind repeat each other's errors, so each is worth less than a lone one.
            trust = 1 / math.sqrt(kinds[readings.kind] + 2)
            trust *= _FADED_TRUST if any(each.name in faded for each in test.unknowns.values()) else 1.0
            measures[k] = list(_measures(readings, focus, trust))
        self._measures = {k: each for k, each in measures.items() if each}
        self.enough = 0.002 * sum(measure.worth for each in self._measures.values() for measure in each)
        self._kept: tuple[Values | None, dict[int, Array]] = (None, {})
        self._defects: dict[int, Array] = {}

    @property
    def tests(self) -> list[Test]:
        """Those that it reads."""
        return [self._bench.tests[k] for k in self._measures]

    def _misses(self, model: Model, k: int, values: Values, *, of_sketch: bool) -> Array:
        """The model less the measurement in test `k`: a row of volts and a row of kelvins."""
        bench, readings = self._bench, self._bench.readings[k]
        log, rows = (readings.sketch, readings.sketched) if of_sketch else (readings.log, readings.rows)
        conditions = bench.tests[k].conditions(values)
        response = follow(model, log, conditions, bench.resistance, is_tempered=self._is_tempered)
        return np.nan_to_num(np.subtract(response, (log.voltage, log.temperature))[:, rows])

    def _all_misses(self, values: Values, *, of_sketch: bool) -> dict[int, Array]:
        model = self._bench.model(values, COARSE_MESH if of_sketch else DEFAULT_MESH)
        misses = in_parallel(lambda k: self._misses(model, k, values, of_sketch=of_sketch), [*self._measures])
        return dict(zip(self._measures, misses, strict=True))

    def _weighed(self, k: int, misses: Array) -> Array:
        """A row for each measure of test `k`, from what its sketch misses."""
        volts, kelvins = misses + self._defects[k]
        volts = _OUTLIER * np.arcsinh(volts / _OUTLIER)
        return np.array([m.weights * (kelvins if m.of_temperature else volts) for m in self._measures[k]])

    def _sketch_misses(self, values: Values) -> dict[int, Array]:
        if self._kept[0] != values:
            self._kept = (values, self._all_misses(values, of_sketch=True))
        return self._kept[1]

    def _errors(self, values: Values) -> list[Array]:
        return [self._weighed(k, misses) for k, misses in self._sketch_misses(values).items()]

    def settle(self, values: Values) -> None:
        whole = self._all_misses(values, of_sketch=False)
        self._defects = {k: whole[k] - misses for k, misses in self._sketch_misses(values).items()}

    def error_sizes(self, values: Values) -> list[float]:
        """Of each of `tests`: the geometric mean of its RMS errors, each with its floor and over it."""
        self.settle(values)
        return [float(np.exp(np.log1p(np.sum(each**2, axis=1)).mean() / 2)) for each in self._errors(values)]

    def cost(self, values: Values) -> float:
        return sum(
            measure.worth * math.log1p(row @ row)
            for measures, errors in zip(self._measures.values(), self._errors(values), strict=True)
            for measure, row in zip(measures, errors, strict=True)
        )

    def linearised(self, values: Values, probes: Values, tick: Tick) -> Equations:
        tests = dict(zip(self._measures, self.tests, strict=True))
        own = {each.name for test in self._bench.tests for each in test.unknowns.values()}
        kinds = {kind for test in self.tests for kind, each in test.unknowns.items() if each.name in probes}
        # In one run, each test is probed for the name given to it. Tests' own unknowns so share their runs.
        runs: list[dict[int, str]] = [dict.fromkeys(tests, name) for name in ("", *probes) if name not in own]
        runs += [
            {k: t.unknowns[kind].name for k, t in tests.items() if kind in t.unknowns}
            for kind in sorted(kinds)
        ]

        def run(names: dict[int, str]) -> dict[int, Array]:
            probed = {**values, **{name: probes[name] for name in names.values() if name in probes}}
            model = self._bench.model(probed, COARSE_MESH)
            return {k: self._weighed(k, self._misses(model, k, probed, of_sketch=True)) for k in names}

        results = []
        for result in in_parallel(run, runs):
            results.append(result)
            tick(len(results) / len(runs))
        places = {name: place for place, name in enumerate(probes)}
        columns = [
            {
                places[names[k]]: result[k] - results[0][k]
                for names, result in zip(runs, results, strict=True)
                if names.get(k) in places
            }
            for k in tests
        ]
        return self._equations(columns, len(probes))

    def _equations(self, columns: Sequence[Mapping[int, Array]], count: int) -> Equations:
        """Each test has the changes of its errors by the place of the probe."""
        blocks = []
        for measures, own in zip(self._measures.values(), columns, strict=True):
            changes = [
                np.array([each[m] for each in own.values()]) for m in range(len(measures) if own else 0)
            ]
            blocks.append(([*own], [(m.worth, c, c @ c.T) for m, c in zip(measures, changes, strict=False)]))

        def equations(values: Values) -> tuple[Array, Array]:
            curvature, slope = np.zeros((count, count)), np.zeros(count)
            for (places, parts), errors in zip(blocks, self._errors(values), strict=True):
                for (worth, changes, square), row in zip(parts, errors, strict=False):
                    weight = worth / (1 + row @ row)
                    curvature[np.ix_(places, places)] += weight * square
                    slope[places] += weight * (changes @ row)
            return curvature, slope

        return equations
