"""Heat against the potential at each electrode's mean stoichiometry (Bernardi 1985).

What diffusion in the particles and an uneven reaction dissipate then counts as heat, at the time when the
work is lost. The gradients store no energy, so a cell at rest makes none.
"""

from typing import Any

from cellfmu.cell.description import parameters
from cellfmu.cell.physics.constants import Electrode
from cellfmu.cell.physics.heat import heat_beside
from cellfmu.cell.physics.window import Inventory
from cellfmu.cell.physics.work import Cell, particles_of
from numba_lanes import Lanes, Record, Single, as_lanes, kernel, look_up, single

REPORTS = ()


class Constants(Record):
    pass


class State(Record):
    pass


def describe(cell: parameters.Cell, model: Any, constants: Any) -> int:
    model.has_mixing = True
    return 0


@kernel
def _enthalpy_potential(cell: Cell, electrode: Electrode, mean: Single) -> Single:
    """U − T dU/dT at rest. A blend's dU/dT weighs each material by its share of a slow current."""
    tables, count = cell.model.tables, electrode.layer.end - electrode.layer.first
    potential, _ = look_up(tables[electrode.ocp], mean)
    for m in range(electrode.material_count):
        material = electrode.materials[m]
        if material.entropic_coefficient >= 0:
            stoichiometry, share = mean, single(1.0)
            if material.stoichiometry_at_rest >= 0:
                stoichiometry, share = look_up(tables[material.stoichiometry_at_rest], mean)
                share *= material.charge * count / electrode.charge
            entropic, _ = look_up(tables[material.entropic_coefficient], stoichiometry)
            potential -= cell.model.reference_temperature * share * entropic
    return potential


@kernel
def _stored_power(cell: Cell, electrode: Electrode, lithium: Lanes, capacity: Lanes) -> Lanes:
    current = single(0.0)
    for m in range(electrode.material_count):
        for index in range(electrode.layer.end - electrode.layer.first):
            current += particles_of(cell, electrode.materials[m]).reactions[index].current
    # With no memory this value stands for the whole step, so it is taken at the middle; see `step_mean`.
    back = 0.5 * cell.duration if cell.memory == 0.0 else 0.0
    mean = (single(lithium) + back * current) / single(capacity)
    return as_lanes(current) * _enthalpy_potential(cell, electrode, mean)


@kernel
def heat_with_mixing(cell: Cell, inventory: Inventory, negative_lithium: Lanes) -> Lanes:
    model, positive_lithium = cell.model, inventory.lithium - negative_lithium
    negative = _stored_power(cell, model.negative, negative_lithium, inventory.negative_capacity)
    positive = _stored_power(cell, model.positive, positive_lithium, inventory.positive_capacity)
    return heat_beside(cell, negative + positive)
