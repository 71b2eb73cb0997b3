"""The steps of a protocol, read from the wording that PyBaMM's users know."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from cellfmu.documents import located, shown
from cellfmu.errors import InputError, suggestion

DAY = 86400.0  # s
YEAR = 365.25 * DAY
MOST_STEPS = 10_000
_LONGEST_TEXT = 500
_SHORTEST, _LONGEST = 1e-3, 30 * YEAR  # s

_VERBS = ("charge", "discharge", "hold", "rest", "park", "drive")
_UNITS = {
    "c": ("C", 1.0),
    "%": ("%", 0.01),
    **{
        prefix + unit.lower(): (unit, size)
        for unit in "AWV"
        for prefix, size in (("", 1), ("m", 1e-3), ("k", 1e3))
    },
}
_SECONDS = {
    name: seconds
    for names, seconds in (
        ("s sec secs second seconds", 1.0),
        ("m min mins minute minutes", 60.0),
        ("h hr hrs hour hours", 3600.0),
        ("d day days", DAY),
        ("week weeks", 7 * DAY),
        ("year years", YEAR),
    )
    for name in names.split()
}
_NUMBER = r"(\d+\.?\d*(?:e[-+]?\d+)?|\.\d+(?:e[-+]?\d+)?)"
_KINDS = {"C": "current", "A": "current", "V": "voltage", "%": "state of charge"}


class Amount(NamedTuple):
    value: float
    unit: str  # C, A, W, V, or % for a state of charge from 0 to 1


@dataclass(frozen=True)
class Step:
    text: str
    verb: str  # charge, discharge, hold, rest or drive
    level: Amount | None = None
    duration: float | None = None
    time_of_day: float | None = None  # s after midnight, at which it ends
    ends: tuple[Amount, ...] = ()
    route: str = ""  # of a drive


def read_steps(texts: str | Iterable[object]) -> tuple[Step, ...]:
    """From a list of steps, or from one text with a step on each line or between semicolons."""
    if isinstance(texts, str):
        texts = [part for part in re.split(r"[;\n]", texts) if part.strip()]
    steps: list[Step] = []
    for number, text in enumerate(texts, start=1):
        if number > MOST_STEPS:
            raise InputError(f"there are more than {MOST_STEPS:,} steps; give one cycle, which is repeated")
        with located(step_name(number, text)):
            if not isinstance(text, str) or len(text) > _LONGEST_TEXT:
                raise InputError('give a short text, such as "Discharge at 1C until 2.5 V"')
            steps.append(_read_step(" ".join(text.split())))
    if not steps:
        raise InputError('there are no steps; give some, such as "Discharge at 1C until 2.5 V"')
    return tuple(steps)


def step_name(number: int, text: object) -> str:
    return f"step {number}, {shown(text)}"


def _read_step(text: str) -> Step:
    word, _, rest = text.partition(" ")
    verb = word.lower()
    if verb not in _VERBS:
        raise InputError(f"unknown action {shown(word)}; {suggestion(verb, _VERBS)}")
    if verb == "drive":
        if not rest:
            raise InputError('name a drive cycle or its file, as in "Drive wltc_3b"')
        return Step(text, verb, route=rest)
    if re.search(r"\d,\d", rest):
        raise InputError("write decimals with a point, and no thousands separator")
    head, *clauses = re.split(r"(?:^|,? )(?:or )?(for|until|or)(?: |$)", rest.rstrip("."), flags=re.I)
    verb = "rest" if verb == "park" else verb
    step = Step(text, verb, _read_level(verb, head))
    for keyword, clause in zip(clauses[::2], clauses[1::2], strict=True):
        step = _with_end(step, keyword.lower(), clause)
    if step.duration is None and step.time_of_day is None and not step.ends:
        raise InputError('it never ends; add "for 1 hour", or "until" and a voltage or a current')
    return step


def _read_level(verb: str, head: str) -> Amount | None:
    if verb == "rest":
        if head:
            raise InputError('write it as "Rest for 10 minutes" or "Park until 07:30"')
        return None
    units, example = ("V", "4.2 V") if verb == "hold" else ("CAW", "1C, C/20, 500 mA or 10 W")
    level = _read_amount(head[3:]) if head.lower().startswith("at ") else None
    if level is None or level.unit not in units or level.value == 0:
        raise InputError(f'after "{verb.capitalize()}" write "at" and a positive value, such as {example}')
    return level


def _with_end(step: Step, keyword: str, clause: str) -> Step:
    is_span = keyword == "for" or (keyword == "or" and clause.rpartition(" ")[2].lower() in _SECONDS)
    if is_span or ":" in clause:
        if step.duration is not None or step.time_of_day is not None:
            raise InputError("it has two times; keep one")
        if is_span:
            return replace(step, duration=_read_duration(clause))
        return replace(step, time_of_day=_read_time_of_day(clause))
    end = _read_amount(clause)
    if end is None or end.unit == "W":
        raise InputError(f"cannot end at {shown(clause)}; give such as 2.5 V, 50 mA, C/50, 80 % or 07:30")
    kind = _KINDS[end.unit]
    if (step.verb, kind) in (("hold", "voltage"), ("rest", "current"), ("rest", "state of charge")):
        raise InputError(f"a {step.verb} does not change the {kind}; end it another way")
    if end.unit == "%" and end.value > 1:
        raise InputError("a state of charge is from 0 to 100 %")
    if end.unit != "%" and end.value == 0:
        raise InputError(f"the {kind} never reaches 0; give a larger one")
    if any(_KINDS[other.unit] == kind for other in step.ends):
        raise InputError(f"it has two ends by {kind}; keep one")
    return replace(step, ends=(*step.ends, end))


def _read_amount(text: str) -> Amount | None:
    if re.search(r"M[AWV]$", text):
        raise InputError("write milli with a small m, and megawatts as kW")
    text = text.lower()
    if fraction := re.fullmatch(rf"{_NUMBER}? ?c ?/ ?{_NUMBER}", text):
        divisor = float(fraction[2])
        amount = Amount(float(fraction[1] or 1) / divisor if divisor else math.inf, "C")
    elif (plain := re.fullmatch(rf"{_NUMBER} ?([a-z]+|%)(?: ?soc)?", text)) and plain[2] in _UNITS:
        unit, size = _UNITS[plain[2]]
        amount = Amount(float(plain[1]) * size, unit)
    else:
        return None
    return amount if amount.value < 1e9 else None


def _read_duration(text: str) -> float:
    match = re.fullmatch(rf"{_NUMBER} ?([a-z]+)", text.lower())
    if not match or match[2] not in _SECONDS:
        raise InputError(f"{shown(text)} is no duration; give a number and seconds, minutes, hours or days")
    seconds = float(match[1]) * _SECONDS[match[2]]
    if not _SHORTEST <= seconds <= _LONGEST:
        raise InputError(f"{shown(text)} is not allowed; give from 0.001 seconds to 30 years")
    return seconds


def _read_time_of_day(text: str) -> float:
    match = re.fullmatch(r"([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)", text)
    if not match:
        raise InputError(f"{shown(text)} is no time of day; give one from 00:00 to 23:59")
    return (3600.0 * int(match[1]) + 60.0 * int(match[2])) % DAY
