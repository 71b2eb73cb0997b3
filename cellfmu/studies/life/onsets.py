"""The things that a life warns of, in the order in which they first happened."""

from collections.abc import Iterator, Sequence

from cellfmu.battery.variables import OUTSIDE_MODEL, STATUS_MESSAGES
from cellfmu.studies.life.cycler import StepResult
from cellfmu.studies.life.demands import Demand
from cellfmu.studies.life.steps import step_name
from cellfmu.studies.thermal_summary import blindness

# A surprise, a status and a model's blindness go by their own words.
UNMET, PLATING = "unmet", "plating"

_OUTSIDE_MODEL = int(OUTSIDE_MODEL)  # a flag is slow, and every step is looked at
_SURPRISES = {"limit": "was cut short by a cell's voltage limit", "timeout": "did not reach its end"}


def surprise(number: int, demand: Demand, result: StepResult) -> list[str]:
    how = _SURPRISES.get(result.ended_by)
    return [f"{step_name(number, demand.step.text)}, {how}"] if how else []


def status_warnings(status: int) -> list[str]:
    outside = status & _OUTSIDE_MODEL
    return [text for bit, text in STATUS_MESSAGES.items() if bit & outside] if outside else []


def onsets(
    known: tuple[str, ...], demands: Sequence[Demand], cycles: list[list[StepResult]], model: str
) -> tuple[str, ...]:
    """`known`, and then what is new in `cycles`. What begins in one step is not told apart."""
    found = dict.fromkeys(known)
    for cycle in cycles:
        for number, (demand, result) in enumerate(zip(demands, cycle, strict=True), start=1):
            found |= dict.fromkeys([*_during(result, model), *surprise(number, demand, result)])
    return tuple(found)


def _during(result: StepResult, model: str) -> Iterator[str]:
    if result.limited:
        yield UNMET
    yield from status_warnings(result.status)
    yield from blindness(result.anode_potential_min, model)
    if result.anode_potential_min < 0:
        yield PLATING
