"""Heat generation.

Summed over the sandwich, the reaction, reversible, film and ohmic heats are the power that the reactions
release less the power that leaves by the terminals:

    Q/A = −i V − Σ i_int (U − T dU/dT) − Σ i_side U_side
"""

from cellfmu.cell.physics.constants import Electrode
from cellfmu.cell.physics.work import Cell, particles_of
from numba_lanes import Lanes, kernel


@kernel
def _stored_power(cell: Cell, electrode: Electrode) -> Lanes:
    """Σ i_int (U − T dU/dT)"""
    power = 0.0
    for m in range(electrode.material_count):
        for index in range(electrode.layer.end - electrode.layer.first):
            reaction = particles_of(cell, electrode.materials[m]).reactions[index]
            shift = reaction.surface_gain * (reaction.current - reaction.guess)
            power += reaction.current * (reaction.enthalpy_potential + reaction.ocp_slope * shift)
    return power


@kernel
def heat_generation(cell: Cell) -> Lanes:
    absorbed = cell.current_density * cell.new.voltage + cell.side_power
    for electrode in (cell.model.negative, cell.model.positive):
        absorbed += _stored_power(cell, electrode)
    return -absorbed * cell.area
