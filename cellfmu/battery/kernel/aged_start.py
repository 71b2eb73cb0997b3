"""Turn a batch of fresh cells into the aged ones of a saved state, at rest."""

from cellfmu.battery.kernel.memory import Constants
from cellfmu.cell.physics.aging import start_mechanisms
from cellfmu.cell.physics.particles import start_particles
from cellfmu.cell.physics.window import Inventory, start_aged_window
from cellfmu.cell.physics.work import Cell
from numba_lanes import WIDTH, Lanes, Row, floats_at, kernel, lanes_at

_INVENTORY = len(Inventory._fields)


@kernel
def _lay_over(constants: Constants, cell: Cell, values: Row[Lanes]) -> None:
    positions = floats_at(constants, constants.aged.positions_offset)
    for k in range(constants.aged.count):
        lanes_at(cell.new, 0)[int(positions[k])] = values[_INVENTORY + k]


@kernel
def make_aged(constants: Constants, cell: Cell, index: int, soc: Lanes) -> None:
    aged = constants.aged
    values = lanes_at(constants, aged.values_offset + index * (_INVENTORY + aged.count) * WIDTH)
    _lay_over(constants, cell, values)
    negative, positive = start_aged_window(cell, Inventory(values[0], values[1], values[2]), soc)
    start_particles(cell, cell.model.negative, negative)
    start_particles(cell, cell.model.positive, positive)
    start_mechanisms(cell)  # some follow from the particles; the others are laid over again
    _lay_over(constants, cell, values)
