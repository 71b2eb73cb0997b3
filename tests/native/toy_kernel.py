"""The least that the compiler takes as a kernel. Tests copy it, and may append to it."""

import numba
from numba.types import CPointer, float64, int64, void

block = CPointer(float64)


def compiled(signature):
    return numba.cfunc(signature, error_model="numpy")


def initialize(constants, state, scratch):
    state[0] = constants[0]


def step(constants, state, scratch, duration):
    state[0] /= duration


def cell_value(constants, state, quantity, cell):
    return state[0] + 10 * quantity + cell


def entry_points(is_narrow):
    prefix = "cellfmu_narrow" if is_narrow else "cellfmu"
    found = {
        f"{prefix}_initialize": compiled(void(block, block, block))(initialize),
        f"{prefix}_step": compiled(void(block, block, block, float64))(step),
    }
    if not is_narrow:
        found["cellfmu_cell_value"] = compiled(float64(block, block, int64, int64))(cell_value)
        found["cellfmu_work"] = compiled(void(block, int64))(lambda scratch, part: None)
    return found
