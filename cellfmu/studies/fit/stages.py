"""The order in which a cell is fitted to its logs: each stage frees what its readings show best."""

import statistics
from collections.abc import Callable, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np

from cellfmu.cell.description.parameters import Cell
from cellfmu.cell.tuning import parts
from cellfmu.cell.tuning.knobs import Knob, Part
from cellfmu.cell.tuning.tuner import Tuner
from cellfmu.errors import InputError, suggestion
from cellfmu.estimation import Solution, Tick, Unknown, Values, solve
from cellfmu.studies.fit import conditions as own
from cellfmu.studies.fit.bench import Bench, own_unknowns
from cellfmu.studies.fit.conditions import Test
from cellfmu.studies.fit.fade import find_fade
from cellfmu.studies.fit.misfit import Focus, LogMisfit
from cellfmu.studies.fit.readings import Readings


class Stage(NamedTuple):
    title: str
    focus: Focus
    parts: tuple[Part, ...]
    kinds: tuple[str, ...]  # of the tests' own unknowns
    rounds: int
    seeks_fade: bool = False  # first
    is_final: bool = False  # for its parts


_STATE = own.STATE_KINDS
_ELECTRICAL: tuple[Part, ...] = ("size", "balance", "hysteresis", "kinetics", "transport", "temperature")
STAGES = (
    Stage("size", "voltage", ("size", "temperature"), (own.START_SOC, own.CURRENT), 4),
    Stage("balance and open-circuit curves", "calm", ("balance", "hysteresis"), _STATE, 4),
    Stage("kinetics", "pulses", ("kinetics", "temperature"), (), 3),
    Stage("transport", "voltage", ("size", "transport", "temperature"), _STATE, 4),
    Stage("cooling", "temperature", (), own.THERMAL_KINDS, 3),
    Stage("the voltage as a whole", "voltage", _ELECTRICAL, _STATE, 4, seeks_fade=True),
    Stage("its refinement", "voltage", _ELECTRICAL, _STATE, 12, seeks_fade=True, is_final=True),
    Stage("heat", "temperature", ("heat",), own.THERMAL_KINDS, 4, is_final=True),
)

_TEMPERATURE_SPAN = 10.0  # K between tests, from which activation energies can be told
_STROKE = 0.05  # of the capacity, both ways, from which hysteresis can be told


def tuner_for(cell: Cell, resistance: float, readings: Sequence[Readings], kept: Sequence[str]) -> Tuner:
    """The cell gains, and the tuner turns, only what these logs can show and `kept` does not name."""
    logs = [each.log for each in readings]
    charge = np.concatenate([log.current * log.durations for log in logs]) / (3600 * cell.nominal_capacity_ah)
    spans_temperatures = np.ptp([log.initial_temperature for log in logs]) > _TEMPERATURE_SPAN
    is_shown = {
        "hysteresis": min(charge[charge > 0].sum(), -charge[charge < 0].sum()) > _STROKE,
        "temperature": spans_temperatures,
        "heat": any(log.has_temperature for log in logs),
    }
    cell = parts.with_contact(cell, resistance)
    knobs = Tuner(
        parts.with_coarse_positive(parts.with_activation_energies(parts.with_hysteresis(cell)))
    ).knobs
    for pattern in kept:
        if not any(_names(pattern, name) for name in knobs):
            stems = {name.partition(" ")[0] for name in knobs}
            raise InputError(
                f"--keep {pattern[:80]}: the fit has no such value; {suggestion(pattern[:80], stems)}"
            )

    def is_wanted(knob: Knob) -> bool:
        return is_shown.get(knob.parts[0], True) and not any(_names(each, knob.unknown.name) for each in kept)

    wanted = [name for name, knob in knobs.items() if is_wanted(knob)]
    for stem, add in (
        ("hysteresis", parts.with_hysteresis),
        ("activation_energy", parts.with_activation_energies),
        ("coarse", parts.with_coarse_positive),
    ):
        cell = add(cell) if any(stem in name for name in wanted) else cell
    return Tuner(cell, is_wanted)


def _names(pattern: str, name: str) -> bool:
    """A pattern also names whatever continues it after a dot or a space."""
    return fnmatchcase(name, pattern) or fnmatchcase(name, f"{pattern}[ .]*")


def _own_unknowns_in(stage: Stage, tests: Sequence[Test], faded: Mapping[str, Unknown]) -> list[Unknown]:
    unknowns = own_unknowns(tests, stage.kinds)
    if own.CAPACITY not in stage.kinds:
        return unknowns
    return [each for each in unknowns if each.name not in faded] + [*faded.values()]


def with_typical_cooling(tests: Sequence[Test], values: Values) -> Values:
    """Tests without a thermometer are cooled like the rest."""
    coolings = [values[each.name] for each in own_unknowns(tests, [own.COOLING]) if each.name in values]
    return {**values, own.TYPICAL_COOLING: statistics.median(coolings)} if coolings else values


def fit_in_stages(
    bench: Bench, knobs: Sequence[Knob], watch: Callable[[str], Tick]
) -> tuple[Values, list[Solution]]:
    """Returns every value, and the final stages' estimates. `watch` gives a stage's report of progress."""
    values: Values = {}
    faded: dict[str, Unknown] = {}
    found = []
    for stage in STAGES:
        unknowns = [knob.unknown for knob in knobs if {*knob.parts} & {*stage.parts}]
        if stage.seeks_fade:
            values, faded = find_fade(bench, values, faded)
        misfit = LogMisfit(bench, stage.focus, faded)
        unknowns += _own_unknowns_in(stage, misfit.tests, faded)
        if misfit.tests and unknowns:
            solution = solve(unknowns, misfit, start=values, rounds=stage.rounds, progress=watch(stage.title))
            values = with_typical_cooling(bench.tests, {**values, **solution.values})
            found += [solution] * stage.is_final
    return values, found
