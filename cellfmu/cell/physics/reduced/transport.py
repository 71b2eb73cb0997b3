"""The stages of a step, for each reduced model.

         electrolyte                  reaction through an electrode
SPM      uniform                      uniform
SPME     diffusion                    uniform
ROM      lags, by residue grouping    from the projected charge balance
DRA      lags, by Ho-Kalman           its effect is in the lags
"""

from cellfmu.cell.physics.constants import DRA, ROM, SPM, SPME
from cellfmu.cell.physics.reduced.diffusion import advance_diffusion, prepare_diffusion
from cellfmu.cell.physics.reduced.lags import advance_lags, prepare_lags, realise_potentials
from cellfmu.cell.physics.reduced.potentials import projected_line, take_projected_currents
from cellfmu.cell.physics.reduced.records import transport_of
from cellfmu.cell.physics.reduced.salt import (
    advance_salt,
    linearise_salt,
    prepare_conduction,
    start_salt,
    take_salt,
)
from cellfmu.cell.physics.reduced.single_particle import (
    conduct_uniformly,
    mix_electrolyte,
    particle_and_salt_line,
    particle_line,
    take_whole_current,
)
from cellfmu.cell.physics.work import Cell
from numba_lanes import Lanes, as_lanes, kernel


@kernel
def start_reduced(cell: Cell) -> None:
    if cell.model.transport != SPM:
        start_salt(cell)


@kernel
def prepare_reduced(cell: Cell) -> None:
    kind = cell.model.transport
    if kind == SPM:
        mix_electrolyte(cell)
        return
    transport_of(cell).guess = cell.current_density
    if kind == SPME:
        prepare_diffusion(cell)
    else:
        prepare_lags(cell)
    if kind == DRA:
        realise_potentials(cell)
    else:
        prepare_conduction(cell)
    if kind == SPME:
        conduct_uniformly(cell)


@kernel
def guess_reduced(cell: Cell) -> None:
    """The concentrations at which the reactions are to be linearised, from the cell's current density."""
    if cell.model.transport != SPM:
        transport_of(cell).guess = cell.current_density
        linearise_salt(cell)


@kernel
def reduced_line(cell: Cell) -> tuple[Lanes, Lanes]:
    """The voltage with no current, and the resistance in Ω m²."""
    kind = cell.model.transport
    if kind == SPM:
        return particle_line(cell)
    return projected_line(cell) if kind == ROM else particle_and_salt_line(cell)


@kernel
def take_reduced(cell: Cell) -> Lanes:
    """Give each volume its current and concentration. Returns the error that this leaves, in volts."""
    kind = cell.model.transport
    if kind == ROM:
        take_projected_currents(cell)
    else:
        take_whole_current(cell)
    return as_lanes(0.0) if kind == SPM else take_salt(cell)


@kernel
def advance_reduced(cell: Cell) -> None:
    kind = cell.model.transport
    if kind == SPM:
        return
    advance_salt(cell)
    if kind == SPME:
        advance_diffusion(cell)
    else:
        advance_lags(cell)
