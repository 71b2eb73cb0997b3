"""The values that a setting takes: a list, a range or a distribution."""

import json
import math
import random
import re
from collections.abc import Callable, Sequence
from statistics import NormalDist
from typing import Any

from cellfmu.documents import shown
from cellfmu.errors import InputError

MOST_CASES = 100_000

Quantile = Callable[[float], Any]  # the value below which lies a given share of a distribution

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_FORMS = "uniform:LOW:HIGH, loguniform:LOW:HIGH, normal:MEAN:DEVIATION or integer:LOW:HIGH"


def typed(text: str) -> Any:
    """A word of the command line as TOML would hold it."""
    text = text.strip()
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if not re.fullmatch(_NUMBER, text, re.ASCII) or not math.isfinite(float(text)):
        return text
    return int(text) if text.lstrip("+-").isdigit() and len(text) < 20 else float(text)


def as_text(value: Any) -> str:
    """The reverse of `typed`."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)


def levels(given: Any) -> list[Any]:
    """The values of a list, of a range written START:STOP:COUNT, or one value alone."""
    if isinstance(given, str) and re.match(r"[-+\d\s.,eE]*\d[.\s]*:", given):
        values = _evenly_spaced(given)
    else:
        values = given if isinstance(given, list) else [given]
    if not values or "" in values:
        raise InputError("a value is missing")
    seen = set()
    for text in map(as_text, values):
        if text in seen:
            raise InputError(f"{text[:60]} is listed twice; keep one, and write decimals with a point")
        seen.add(text)
    return values


def _evenly_spaced(text: str) -> list[float]:
    match [typed(part) for part in text.split(":")]:
        case [int() | float() as start, int() | float() as stop, int(count)] if 2 <= count <= MOST_CASES:
            values = [_rounded((start * (count - 1 - k) + stop * k) / (count - 1)) for k in range(count)]
            return [int(value) for value in values] if all(map(float.is_integer, values)) else values
    raise InputError(
        f"write the range {shown(text)} as START:STOP:COUNT, with a count of 2 to {MOST_CASES:,}"
    )


def distribution(given: Any) -> Quantile:
    """Of one of `_FORMS`, or of a list whose values are equally likely."""
    if isinstance(given, list):
        choices = levels(given)
        return lambda share: choices[int(share * len(choices))]
    kind, *numbers = str(given).lower().split(":")
    match kind.strip(), [typed(number) for number in numbers]:
        case "uniform", [int() | float() as low, int() | float() as high] if low < high:
            return lambda share: _rounded(low + share * (high - low))
        case "loguniform", [int() | float() as low, int() | float() as high] if 0 < low < high:
            return lambda share: _rounded(low ** (1 - share) * high**share)
        case "normal", [int() | float() as mean, int() | float() as deviation] if deviation > 0:
            return lambda share: _rounded(NormalDist(mean, deviation).inv_cdf(max(share, 1e-16)))
        case "integer", [int(first), int(last)] if first < last:
            return lambda share: first + int(share * (last - first + 1))
    raise InputError(
        f"{shown(given)} is not a distribution; give a list, or {_FORMS}, with LOW below HIGH and, "
        "for loguniform, above 0"
    )


def draws(name: str, quantile: Quantile, count: int, seed: int) -> Sequence[Any]:
    """Each setting has its own stream, so that more samples or another setting change no earlier draw."""
    stream = random.Random(ascii((seed, name)))  # Python keeps `random()` the same in every release
    return [quantile(stream.random()) for _ in range(count)]


def _rounded(value: float) -> float:
    """Short enough to read, and the same whichever library computed its last bit."""
    return float(f"{value:.10g}")
