"""Finding the tests in which the cell had faded, or was another one.

A capacity that is free for every test takes up whatever the model lacks. So a test gets one only if that
explains much of its error, and only if it is warm: in the cold,
lost capacity looks like what the cold holds back.
"""

from collections.abc import Mapping
from dataclasses import replace

from cellfmu.cell.tuning import knobs
from cellfmu.estimation import Unknown, Values, solve
from cellfmu.studies.fit.bench import Bench
from cellfmu.studies.fit.conditions import CAPACITY, RESISTANCE, Test
from cellfmu.studies.fit.misfit import LogMisfit

WARM = 288.0  # K
LEAST_FADE = 0.025  # of the capacity

_SPREAD = 0.1  # of a faded cell's capacity
_EXPLAINED = 0.6  # of its error is the most that a faded test may keep
_ROUNDS = 5


def _fade_of(test: Test) -> dict[str, Unknown]:
    freed = (replace(test.unknowns[CAPACITY], spread=_SPREAD), test.unknowns[RESISTANCE])
    return {each.name: each for each in freed}


def find_fade(
    bench: Bench, values: Values, known: Mapping[str, Unknown]
) -> tuple[Values, dict[str, Unknown]]:
    """Returns the values with the fade, and the unknowns that are free for it. `known` were so far."""
    warm = [
        k
        for k, test in enumerate(bench.tests)
        if CAPACITY in test.unknowns and test.log.initial_temperature > WARM
    ]
    if not warm:
        return values, {}
    misfit = LogMisfit(bench.only(warm), "voltage")
    unknowns = [each for test in misfit.tests for each in _fade_of(test).values()]
    tried = {**values, **solve(unknowns, misfit, start=values, rounds=_ROUNDS).values}
    faded: dict[str, Unknown] = {}
    for test, before, after in zip(
        misfit.tests, misfit.error_sizes(values), misfit.error_sizes(tried), strict=True
    ):
        is_explained = after < _EXPLAINED * before or _fade_of(test).keys() <= known.keys()
        if is_explained and abs(test.conditions(tried)[CAPACITY] - 1) > LEAST_FADE:
            faded |= _fade_of(test)
    values = {**values, **dict.fromkeys(known, 1.0)}
    return _from_the_freshest(misfit.tests, {**values, **{name: tried[name] for name in faded}}, faded)


def _from_the_freshest(
    tests: list[Test], values: Values, faded: dict[str, Unknown]
) -> tuple[Values, dict[str, Unknown]]:
    """The cell is that of most tests. Where no capacity has a majority, it is that of the freshest."""
    freshest = max(tests, key=lambda test: test.conditions(values)[CAPACITY])
    factor, count = (
        freshest.conditions(values)[CAPACITY],
        sum(_fade_of(test).keys() <= faded.keys() for test in tests),
    )
    if 2 * count < len(tests) or factor < 1 + LEAST_FADE or knobs.CAPACITY not in values:
        return values, faded
    rescaled = {test.unknowns[CAPACITY].name: test.conditions(values)[CAPACITY] / factor for test in tests}
    rescaled |= {knobs.CAPACITY: values[knobs.CAPACITY] * factor, freshest.unknowns[RESISTANCE].name: 1.0}
    others = {name: each for test in tests if test is not freshest for name, each in _fade_of(test).items()}
    return {**values, **rescaled}, others
