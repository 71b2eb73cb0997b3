"""A property as a function of one variable."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Curve(Protocol):
    def __call__(self, x: Array, /) -> Array: ...


@dataclass(frozen=True)
class Constant:
    value: float

    def __call__(self, x: Array, /) -> Array:
        return np.full_like(x, self.value, dtype=np.float64)
