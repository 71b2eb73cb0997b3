"""What a lifetime run is asked to do, and how far it has come. Both are saved with an unfinished run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from cellfmu.battery.variables import Variable
from cellfmu.errors import InputError
from cellfmu.studies.life.cycler import Timing
from cellfmu.studies.life.demands import DEMAND_INPUTS
from cellfmu.studies.life.duty import Duty
from cellfmu.studies.life.protocol import CYCLES
from cellfmu.studies.life.steps import YEAR
from cellfmu.studies.vibration import check_nothing_else_shakes

DRIVEN_INPUTS = (*DEMAND_INPUTS, "ambient_temperature")

_DEFAULT_YEARS, _DEFAULT_CYCLES = 10.0, 1000
_LIMITS = (
    CYCLES,
    Variable("years", "parameter", "1", "", None, 1e-4, 100),
    Variable("until_soh", "parameter", "1", "", None, 0.5, 1),
    Variable("checkups", "parameter", "1", "", None, 0, 1000, int),
)


@dataclass(frozen=True, kw_only=True)
class Study:
    duty: Duty
    years: float | None = None
    cycles: int | None = None
    until_soh: float | None = None
    checkups: int = 20  # after the one at the start
    every_cycle: bool = False
    inputs: Mapping[str, float] = field(default_factory=dict)  # that stay as they are

    def __post_init__(self) -> None:
        if self.years is not None and self.cycles is not None:
            raise InputError("years and cycles both say how long to run; keep one")
        for limit in _LIMITS:
            if (value := getattr(self, limit.name)) is not None:
                object.__setattr__(self, limit.name, limit.kind(limit.checked(value)))
        if self.years is None and self.cycles is None:
            length = ("years", _DEFAULT_YEARS) if self.duty.follows_the_clock else ("cycles", _DEFAULT_CYCLES)
            object.__setattr__(self, *length)
        for name in self.inputs.keys() & DRIVEN_INPUTS:
            raise InputError(f"{name} is set by the steps and the climate; leave it out")
        if self.duty.vibration is not None:
            check_nothing_else_shakes(self.inputs)

    def share_of(self, cycles: float, time: float) -> float:
        """Of the whole run."""
        return cycles / self.cycles if self.cycles else time / (YEAR * (self.years or 0))


class DriveCheck(NamedTuple):
    """The conditions in which compressed drives were compared with exact ones."""

    soh: float
    soc: float  # at the start of the cycle
    season: float  # K
    compressed_share: float


@dataclass(frozen=True, kw_only=True)
class Progress:
    cycles: int = 0
    time: float = 0.0
    simulated_cycles: int = 0
    clock: float = 0.0  # runs only in simulated cycles, and gives the time of day
    cycle_time: float = 0.0  # of the last ones
    discharged: float = 0.0  # C
    loop_energies: tuple[float, ...] = (0.0, 0.0, 0.0)  # J for the chiller, the heater and the pump
    limited_cycles: int = 0  # in which the pack gave less than was asked
    surprises: Mapping[str, int] = field(default_factory=dict)  # in how many cycles each happened
    onsets: tuple[str, ...] = ()  # of what is warned of, in the order of time
    stops: int = 0  # at check-ups, that have been reached
    ended_by: str = ""
    rows: tuple[Mapping[str, float], ...] = ()
    timings: tuple[Timing, ...] = ()  # of each step, in the last cycle
    # For skipping
    is_periodic: bool = False
    block: float = 2.0  # cycles that one simulated cycle may stand for
    pause: int = 1  # rounds to simulate before skipping is tried
    trusted_loss: float = 0.0  # a pair of blocks that loses less needs no check
    loss_rate: float = 0.0  # of SOH in a cycle
    lead: float | None = None  # s by which the date was ahead of the clock in the last cycles
    calm_from: float = 0.0  # the time from which the pack has been far from its limits in every season
    lone_blocks: int = 0  # spans that may yet be run as one block, unchecked
    lone_cycles: int = 0  # the most that such a span may have,
    lone_loss: float = 0.0  # and lose
    # For compressed drives
    window: float = 0.0  # s; 0 for exact drives
    compressed_share: float = 0.0  # of the driving in the last cycles
    has_compressed: bool = False
    drive_checks: tuple[DriveCheck, ...] = ()
