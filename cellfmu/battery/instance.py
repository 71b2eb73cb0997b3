"""The compiled kernel and its memory, with no checks on what it is given."""

from collections.abc import Mapping

import numpy as np

from cellfmu.battery.variables import INPUTS, PORT_VARIABLES, VARIABLES
from cellfmu.cell.curves import Array
from cellfmu.native.library import host_library

_SLOTS = {variable.name: slot for slot, variable in enumerate(VARIABLES + PORT_VARIABLES)}


def _aligned_zeros(size: int) -> Array:
    block = np.zeros(size + 8)
    start = -block.ctypes.data % 64 // 8
    return block[start : start + size]


class Instance:
    def __init__(
        self, constants: Array, state_size: int, scratch_size: int, values: Mapping[str, float]
    ) -> None:
        self.constants, self.state, self._scratch = (
            constants,
            _aligned_zeros(state_size),
            _aligned_zeros(scratch_size),
        )
        self._library = host_library()
        self._blocks = (constants.ctypes.data, self.state.ctypes.data, self._scratch.ctypes.data)
        for name, value in {**{v.name: v.start or 0.0 for v in INPUTS}, **values}.items():
            self[name] = value
        self.initialize()

    def __getitem__(self, name: str) -> float:
        return self.state.item(_SLOTS[name])

    def __setitem__(self, name: str, value: float) -> None:
        self.state[_SLOTS[name]] = value

    def __reduce__(self) -> tuple[object, ...]:
        """A copy gets memory of its own."""
        return _restored, (self.constants, self.state, len(self._scratch))

    def initialize(self) -> None:
        self._library.cellfmu_initialize(*self._blocks)

    def step(self, duration: float) -> None:
        self._library.cellfmu_step(*self._blocks, duration)

    def cell_values(self, quantity: int, cells: int) -> Array:
        read, (constants, state, _) = self._library.cellfmu_cell_value, self._blocks
        return np.array([read(constants, state, quantity, cell) for cell in range(cells)])


def _restored(constants: Array, state: Array, scratch_size: int) -> Instance:
    instance = Instance(
        constants, len(state), scratch_size, {name: state[slot] for name, slot in _SLOTS.items()}
    )
    instance.state[:] = state
    return instance
