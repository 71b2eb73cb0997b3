"""The compiled kernel and its memory, with no checks on what it is given."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cellfmu.battery.variables import DEFERRED_OUTPUTS, INPUTS, PORT_VARIABLES, VARIABLES
from cellfmu.cell.description.curves import Array
from cellfmu.native.library import host_library

_SLOTS = {variable.name: slot for slot, variable in enumerate(VARIABLES + PORT_VARIABLES)}
_THREADS = _SLOTS["threads"]


def _aligned_zeros(size: int) -> Array:
    block = np.zeros(size + 8)
    start = -block.ctypes.data % 64 // 8
    return block[start : start + size]


class Sizes(NamedTuple):
    """In doubles."""

    state: int
    scratch: int
    thread_scratch: int  # more for each further thread


class Instance:
    def __init__(self, constants: Array, sizes: Sizes, values: Mapping[str, float]) -> None:
        self.constants, self.state, self._sizes = constants, _aligned_zeros(sizes.state), sizes
        self._library = host_library()
        self._allow_threads(1)
        for name, value in {**{v.name: v.start or 0.0 for v in INPUTS}, **values}.items():
            self[name] = value
        self.initialize()

    def _allow_threads(self, threads: int) -> None:
        self._threads = threads
        self._scratch = _aligned_zeros(self._sizes.scratch + (threads - 1) * self._sizes.thread_scratch)
        self._blocks = (self.constants.ctypes.data, self.state.ctypes.data, self._scratch.ctypes.data)

    def __getitem__(self, name: str) -> float:
        if name in DEFERRED_OUTPUTS:
            self.step(0.0)
        return self.state.item(_SLOTS[name])

    def __setitem__(self, name: str, value: float) -> None:
        self.state[_SLOTS[name]] = value

    def __reduce__(self) -> tuple[object, ...]:
        """A copy gets memory of its own."""
        return _restored, (self.constants, self.state, self._sizes)

    def initialize(self) -> None:
        self._library.cellfmu_initialize(*self._blocks)

    def step(self, duration: float) -> None:
        if (threads := self.state.item(_THREADS)) > self._threads:
            self._allow_threads(int(threads))
        self._library.cellfmu_step(*self._blocks, duration)

    def replay(self, durations: Array, inputs: Mapping[str, Array | float], outputs: Sequence[str]) -> Array:
        """A step for each duration, on one thread. Returns a row for each of `outputs`."""
        table = np.empty((len(durations), 1 + len(inputs) + len(outputs)))
        for column, values in enumerate((durations, *inputs.values())):
            table[:, column] = values
        slots = np.array([_SLOTS[name] for name in (*inputs, *outputs)], np.int64)
        self["threads"] = 1
        self._library.cellfmu_replay(
            *self._blocks, table.ctypes.data, len(table), slots.ctypes.data, len(inputs), len(outputs)
        )
        return table[:, 1 + len(inputs) :].T

    def cell_values(self, quantity: int, cells: int) -> Array:
        read, (constants, state, _) = self._library.cellfmu_cell_value, self._blocks
        return np.array([read(constants, state, quantity, cell) for cell in range(cells)])


def _restored(constants: Array, state: Array, sizes: Sizes) -> Instance:
    instance = Instance(constants, sizes, {name: state[slot] for name, slot in _SLOTS.items()})
    instance.state[:] = state
    return instance
