"""The temperature around a pack through the day and the year."""

import math
from dataclasses import dataclass, fields

from cellfmu.battery.variables import Variable
from cellfmu.documents import shown
from cellfmu.errors import InputError, suggestion
from cellfmu.studies.life.steps import DAY, YEAR
from cellfmu.studies.report.wording import ZERO_CELSIUS

_WARMEST_HOUR, _COLDEST_DAY = 15 * 3600.0, 20 * DAY  # a run starts on 1 January
_COLDEST, _HOTTEST = -73.0, 126.0  # °C


@dataclass(frozen=True)
class Climate:
    """Two cosines about a mean. A swing is the distance from the mean to either extreme."""

    mean_c: float
    daily_swing_c: float = 0.0
    seasonal_swing_c: float = 0.0

    def __post_init__(self) -> None:
        for name, low, high in (
            ("mean_c", _COLDEST, _HOTTEST),
            ("daily_swing_c", 0, 50),
            ("seasonal_swing_c", 0, 50),
        ):
            value = Variable(name, "parameter", "°C", "", None, low, high).checked(getattr(self, name))
            object.__setattr__(self, name, value)
        swing = self.daily_swing_c + self.seasonal_swing_c
        if not _COLDEST + swing <= self.mean_c <= _HOTTEST - swing:
            raise InputError(f"the climate goes beyond {_COLDEST:g} to {_HOTTEST:g} °C; lower its swings")

    def __str__(self) -> str:
        swings = ((self.daily_swing_c, "day"), (self.seasonal_swing_c, "year"))
        return ", ".join([f"{self.mean_c:g} °C", *(f"±{k:g} K over the {span}" for k, span in swings if k)])

    def temperature(self, clock: float, date: float) -> float:
        """In kelvin. `clock` counts seconds from a midnight, and `date` from a new year."""
        day = self.daily_swing_c * math.cos(math.tau * (clock - _WARMEST_HOUR) / DAY)
        season = self.seasonal_swing_c * math.cos(math.tau * (date - _COLDEST_DAY) / YEAR)
        return ZERO_CELSIUS + self.mean_c + day - season

    @property
    def longest_stride(self) -> float:
        """For which the temperature may be held."""
        return 3600.0 if self.daily_swing_c else DAY if self.seasonal_swing_c else math.inf


# Assumed: a maritime, a desert and a continental climate
CLIMATES = {"mild": Climate(11, 4, 7), "hot": Climate(25, 7, 11), "cold": Climate(3, 5, 17)}


def read_climate(value: object) -> Climate:
    """From a name, or a table with the fields of `Climate`."""
    if isinstance(value, str):
        if value.lower() not in CLIMATES:
            raise InputError(f"unknown climate {shown(value)}; {suggestion(value[:80].lower(), CLIMATES)}")
        return CLIMATES[value.lower()]
    known = [field.name for field in fields(Climate)]
    if not isinstance(value, dict):
        raise InputError(f"climate = {shown(value)} is not allowed; give a name, or a table with mean_c")
    for key in value.keys() - known:
        raise InputError(f"unknown key {shown(key)} in [climate]; {suggestion(str(key)[:80], known)}")
    if "mean_c" not in value:
        raise InputError("[climate] has no mean_c; give the mean temperature in °C")
    return Climate(**value)
