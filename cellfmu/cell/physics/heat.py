"""Heat generation.

Summed over the sandwich, the reaction, reversible, film and ohmic heats are the power that the reactions
release less the power that leaves by the terminals:

    Q/A = −i V − Σ i_int (U − T dU/dT) − Σ i_side U_side
"""

from cellfmu.cell.physics.work import Cell
from numba_lanes import Lanes, kernel


@kernel
def heat_generation(cell: Cell) -> Lanes:
    model = cell.model
    absorbed = cell.current_density * cell.new.voltage + cell.side_power
    for layer in (model.negative.layer, model.positive.layer):
        for k in range(layer.first, layer.end):
            site = cell.sites[k]
            reaction = site.reaction
            shift = reaction.surface_gain * (reaction.current - reaction.guess)
            absorbed += (site.current - site.side_current) * (
                reaction.enthalpy_potential + reaction.ocp_slope * shift
            )
    return -absorbed * cell.area
