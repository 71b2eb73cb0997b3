"""What a mechanism tells the user."""

from typing import NamedTuple


class Report(NamedTuple):
    """An output of the battery: the mean over its cells of what a mechanism writes to its `reports`."""

    name: str
    unit: str
    description: str
