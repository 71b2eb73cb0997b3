"""The choice of model: how charge and salt get from collector to collector, at each stage of a step.

The DFN's are in `electrolyte.py` and `sandwich.py`, and the reduced models' in `reduced/`.
"""

from cellfmu.cell.physics.constants import DFN, DRA, SPME
from cellfmu.cell.physics.electrolyte import (
    advance_electrolyte,
    guess_concentrations,
    improve_concentrations,
    linearise_separator,
    prepare_electrolyte,
    take_fluxes,
)
from cellfmu.cell.physics.reduced.salt import rise_to_separator
from cellfmu.cell.physics.reduced.transport import (
    advance_reduced,
    guess_reduced,
    prepare_reduced,
    reduced_line,
    start_reduced,
    take_reduced,
)
from cellfmu.cell.physics.sandwich import linearise_faces, prepare_faces, solve_fluxes, terminal_line
from cellfmu.cell.physics.surfaces import balance_surfaces
from cellfmu.cell.physics.work import Cell
from numba_lanes import Lanes, Single, as_lanes, kernel, minimum, single


@kernel
def start_transport(cell: Cell) -> None:
    for k in range(cell.model.volumes):
        cell.new.volumes[k].concentration = cell.model.electrolyte.initial_concentration
    if cell.model.transport != DFN:
        start_reduced(cell)


@kernel
def prepare_transport(cell: Cell, extra_current: Single) -> None:
    """`extra_current` is the guessed change of the current density."""
    model = cell.model
    if model.transport != DFN:
        prepare_reduced(cell)
        return
    prepare_electrolyte(cell)
    guess_concentrations(cell, model.negative.layer, extra_current)
    guess_concentrations(cell, model.separator, single(0.0))
    guess_concentrations(cell, model.positive.layer, -extra_current)
    prepare_faces(cell)


@kernel
def guess_transport(cell: Cell) -> None:
    if cell.model.transport != DFN:
        guess_reduced(cell)


@kernel
def transport_line(cell: Cell) -> tuple[Lanes, Lanes]:
    """The voltage with no current, and the resistance in Ω m²."""
    if cell.model.transport != DFN:
        voltage, resistance = reduced_line(cell)
        return as_lanes(voltage), as_lanes(resistance)
    for electrode in (cell.model.negative, cell.model.positive):
        balance_surfaces(cell, electrode)
    linearise_separator(cell)
    linearise_faces(cell)
    solve_fluxes(cell)
    voltage, resistance = terminal_line(cell)
    return as_lanes(voltage), as_lanes(resistance)


@kernel
def take_transport(cell: Cell) -> Single:
    """Give each volume its current and concentration. Returns the error that this leaves, in volts."""
    return take_fluxes(cell) if cell.model.transport == DFN else single(take_reduced(cell))


@kernel
def improve_transport(cell: Cell) -> None:
    if cell.model.transport == DFN:
        improve_concentrations(cell)


@kernel
def advance_transport(cell: Cell) -> None:
    if cell.model.transport == DFN:
        advance_electrolyte(cell)
    else:
        advance_reduced(cell)


@kernel
def lowest_anode_potential(cell: Cell) -> Single:
    """Over the volumes, and at the separator, where plating begins."""
    last = cell.model.negative.layer.end - 1
    lowest = 1.5 * cell.sites[last].potential - 0.5 * cell.sites[max(last - 1, 0)].potential
    if cell.model.transport in (SPME, DRA):
        lowest += single(rise_to_separator(cell))
    for k in range(last + 1):
        lowest = minimum(lowest, cell.sites[k].potential)
    return lowest
