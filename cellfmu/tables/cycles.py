"""Drive cycles: speed, and perhaps grade, over time."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cellfmu.tables.hints import NO_HINTS, Hints
from cellfmu.tables.numerals import Floats
from cellfmu.tables.quantities import DATE, DEGREES_OF_SLOPE, GRADE, SPEED, TIME
from cellfmu.tables.table import Table, read_table
from cellfmu.tables.times import find_pauses, read_times

_FASTEST = 120.0  # m/s
_STANDSTILL_NOISE = 0.3  # m/s
_STEEPEST = 0.6
_PARKING_ACCELERATION = 1.5  # m/s², assumed, to and from rest around a gap
_FASTSIM_HEADINGS = ("cycmps", "mps", "speedmeterspersecond")  # its grade is a fraction


@dataclass(frozen=True)
class CycleTable:
    time: Floats  # s from 0, increasing
    speed: Floats  # m/s
    grade: Floats  # rise over run
    notes: tuple[str, ...]


def read_cycle(path: Path, hints: Hints = NO_HINTS) -> CycleTable:
    table = read_table(path, [[TIME], [SPEED]], [GRADE, DATE], hints)
    speed = table.values(SPEED)
    table.require(SPEED, speed >= -_STANDSTILL_NOISE, "is negative; give reversing as a positive speed")
    table.require(SPEED, speed <= _FASTEST, f"is over {_FASTEST * 3.6:.0f} km/h; check it, or --unit speed")
    speed = np.maximum(speed, 0.0)
    time, grade = read_times(table), _grade(table)
    pauses = find_pauses(table, time, speed, "time parked")
    stops, starts = pauses[speed[pauses] > 0], pauses[speed[pauses + 1] > 0] + 1
    at_rest = np.concatenate(
        (
            time[stops] + speed[stops] / _PARKING_ACCELERATION,
            time[starts] - speed[starts] / _PARKING_ACCELERATION,
        )
    )
    time = np.concatenate((time, at_rest))
    speed = np.concatenate((speed, np.zeros_like(at_rest)))
    grade = np.concatenate((grade, grade[stops], grade[starts]))
    table.note_unused()
    order = np.argsort(time, kind="stable")
    kept = order[np.diff(time[order], append=np.inf) > 0]  # the last of the rows that share a stamp
    return CycleTable(time[kept] - time[0], speed[kept], grade[kept], tuple(table.notes))


def _grade(table: Table) -> Floats:
    if GRADE not in table or not table.numbers(GRADE).any():
        return np.zeros(len(table.lines))
    default = "fraction" if table.has_heading(*_FASTSIM_HEADINGS) else None
    grade = table.values(GRADE, default_unit=default)
    table.require(GRADE, np.abs(grade) <= _STEEPEST, "is steeper than any road; check it, or --unit grade")
    return np.tan(grade) if table.unit(GRADE, default) is DEGREES_OF_SLOPE else grade
