"""Which cases a sweep has, from its flags or its TOML file."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from cellfmu.documents import check_format, located, read_toml, shown
from cellfmu.errors import InputError, suggestion
from cellfmu.studies.sweep.values import MOST_CASES, Quantile, distribution, draws, levels, typed

FORMAT = 1
_KEYS = ("format", "samples", "random_seed", "grid", "random", "case")

Settings = dict[str, Any]  # of one case, by name; a key of a table is written table.key
_Parsed = TypeVar("_Parsed")


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Each listed case, at each point of the grid, with each sample."""

    listed: Sequence[Settings] = ()
    grid: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    random: Mapping[str, Quantile] = field(default_factory=dict)
    samples: int | None = None
    random_seed: int | None = None
    folder: Path = Path()  # where the files that it names are

    def names(self) -> list[str]:
        return [*dict.fromkeys(name for case in self.listed for name in case), *self.grid, *self.random]

    def cases(self) -> list[Settings]:
        self._check()
        seed, count = 1 if self.random_seed is None else self.random_seed, self.samples or 1
        drawn = {name: draws(name, quantile, count, seed) for name, quantile in self.random.items()}
        samples = [{name: values[k] for name, values in drawn.items()} for k in range(count)]
        points = [dict(zip(self.grid, each, strict=True)) for each in itertools.product(*self.grid.values())]
        return [{**a, **b, **c} for a in self.listed or [{}] for b in points for c in samples]

    def _check(self) -> None:
        if not (names := self.names()):
            raise InputError("nothing is varied; give --grid, --random, or a --plan with settings")
        _check_once(names)
        for name, value, least in (("samples", self.samples, 1), ("random_seed", self.random_seed, 0)):
            if value is not None and (type(value) is not int or value < least):
                raise InputError(f"{name} = {shown(value)} is not allowed; give a whole number from {least}")
            if value is not None and not self.random:
                raise InputError(f"{name} has no use, since no setting is random; add one, or leave it out")
        if self.random and self.samples is None:
            raise InputError("random settings need a number of samples; give --samples N")
        count = math.prod([len(self.listed) or 1, *map(len, self.grid.values()), self.samples or 1])
        if count > MOST_CASES:
            size = f"{count:,}" if count < 10**15 else "countless"
            raise InputError(f"the sweep has {size} cases and the limit is {MOST_CASES:,}; take fewer values")


def plan_of_flags(grid: Sequence[tuple[str, str]], random: Sequence[tuple[str, str]]) -> Plan:
    def given(pairs: Sequence[tuple[str, str]]) -> list[tuple[str, Any]]:
        """A comma among colons is a decimal comma, which the range or the distribution refuses."""
        return [
            (name, text if _is_formula(text) else [typed(word) for word in text.split(",")])
            for name, text in pairs
        ]

    return Plan(
        grid=_parsed("--grid", given(grid), levels), random=_parsed("--random", given(random), _drawn)
    )


def _is_formula(text: str) -> bool:
    head, colon, _ = text.partition(":")
    is_drive_letter = len(last := head.rpartition(",")[2].strip()) == 1 and last.isalpha()
    return bool(colon) and not is_drive_letter


def _drawn(given: Any) -> Quantile:
    return distribution(given[0] if isinstance(given, list) and len(given) == 1 else given)


def read_plan(path: Path) -> Plan:
    document = read_toml(path)
    with located(path):
        check_format(document.get("format", FORMAT), FORMAT)
        for key in document:
            if key not in _KEYS:
                raise InputError(f"unknown key '{key[:80]}'; {suggestion(key.lower(), _KEYS)}")
        listed = document.get("case", [])
        if not isinstance(listed, list):
            raise InputError("begin each case with a line [[case]], in double brackets")
        return Plan(
            listed=[_parsed("[[case]]", _entries("case", case), lambda value: value) for case in listed],
            grid=_parsed("[grid]", _entries("grid", document.get("grid", {})), levels),
            random=_parsed("[random]", _entries("random", document.get("random", {})), _drawn),
            samples=document.get("samples"),
            random_seed=document.get("random_seed"),
            folder=path.parent,
        )


def _entries(heading: str, table: object) -> Iterator[tuple[str, Any]]:
    if not isinstance(table, dict):
        raise InputError(f"{heading} = {shown(table)} is not allowed; give a table of settings")
    for name, value in table.items():
        if name in ("format", "samples", "random_seed"):
            raise InputError(f"'{name}' is not a setting; move it to the top, above every [table]")
        if isinstance(value, dict):
            yield from ((f"{name}.{key}", inner) for key, inner in value.items())
        else:
            yield name, value


def _parsed(
    place: str, pairs: Iterable[tuple[str, Any]], parse: Callable[[Any], _Parsed]
) -> dict[str, _Parsed]:
    parsed: dict[str, _Parsed] = {}
    for name, given in pairs:
        _check_once([*parsed, name])
        with located(f"{place} {name[:80]}"):
            parsed[name] = parse(given)
    return parsed


def _check_once(names: Sequence[str]) -> None:
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"{twice[:80]} is varied twice; keep one")
