"""Heat generation.

Summed over the sandwich, the reaction, reversible, film and ohmic heats are the power that the reactions
release less the power that leaves by the terminals:

    Q/A = −i V − Σ i_int (U − T dU/dT) − Σ i_side U_side
"""

from cellfmu.cell.physics.work import Cell, Reaction, particles_of
from numba_lanes import Lanes, Single, kernel, single


@kernel
def _stored_power(reaction: Reaction) -> Single:
    """i_int (U − T dU/dT)"""
    shift = reaction.surface_gain * (reaction.current - reaction.guess)
    return reaction.current * (reaction.enthalpy_potential + reaction.ocp_slope * shift)


@kernel
def heat_beside(cell: Cell, stored: Lanes) -> Lanes:
    return -(cell.current_density * cell.new.voltage + cell.side_power + stored) * cell.area


@kernel
def heat_generation(cell: Cell) -> Lanes:
    stored = single(0.0)
    for electrode in (cell.model.negative, cell.model.positive):
        for m in range(electrode.material_count):
            for index in range(electrode.layer.end - electrode.layer.first):
                stored += _stored_power(particles_of(cell, electrode.materials[m]).reactions[index])
    return heat_beside(cell, stored)
