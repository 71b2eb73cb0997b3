"""Diffusion in a sphere whose diffusivity depends on stoichiometry: linear finite elements in radius.

The diffusivity is frozen over a step, which makes the step linear in the current. Time is advanced by the
two-stage, L-stable SDIRK rule (Alexander 1977), since backward Euler misses the √t rise after a change of
current by 11 %.
"""

import math

from cellfmu.cell.physics.constants import CellModel, Material
from cellfmu.cell.physics.state import particle_of
from cellfmu.cell.physics.work import Cell
from numba_lanes import WIDTH, Lanes, Row, as_lanes, kernel, lanes_at, look_up, select

_GAMMA = 1 - 1 / math.sqrt(2)
SHARED_ROWS = 2  # rows of work space that precede the particles' responses


@kernel
def _row(cell: Cell, material: Material, index: int) -> Row[Lanes]:
    return lanes_at(cell, material.response_offset + index * cell.model.shells * WIDTH)


@kernel
def _factorise(cell: Cell, material: Material, profile: Row[Lanes], speed: Lanes, drift: Lanes) -> None:
    """L D Lᵀ of mass + γ Δt stiffness, with the diffusivity at `profile + drift`."""
    model = cell.model
    inverse_pivots, multipliers = _row(cell, material, 0), _row(cell, material, 1)
    table = model.tables[material.diffusion_potential]
    scale = speed * (_GAMMA * cell.duration)
    inner = 0.0
    potential, _ = look_up(table, profile[0] + drift)
    for k in range(model.shells - 1):
        shell = model.shell_mesh[k]
        # The mean diffusivity between the two stoichiometries gives the exact steady flux.
        outer_potential, outer_rate = look_up(table, profile[k + 1] + drift)
        rise = profile[k + 1] - profile[k]
        rate = select(abs(rise) > 1e-6, (outer_potential - potential) / rise, outer_rate)
        potential = outer_potential
        conductance = rate * scale * shell.outer_conductance
        coupling = shell.outer_mass - conductance
        inverse_pivots[k] = 1.0 / (shell.mass + inner + conductance)
        multipliers[k] = coupling * inverse_pivots[k]
        inner = conductance - coupling * multipliers[k]
    inverse_pivots[model.shells - 1] = 1.0 / (model.shell_mesh[model.shells - 1].mass + inner)


@kernel
def _stage(
    model: CellModel, inverse_pivots: Row[Lanes], multipliers: Row[Lanes], values: Row[Lanes], inflow: Lanes
) -> None:
    """values ← (mass + γ Δt stiffness)⁻¹ (mass · values + inflow at the surface)"""
    last = model.shells - 1
    carried = 0.0
    for k in range(last):
        shell = model.shell_mesh[k]
        here = values[k]
        eliminated = shell.mass * here + shell.outer_mass * values[k + 1] + carried
        carried = shell.outer_mass * here - multipliers[k] * eliminated
        values[k] = eliminated
    outer = (model.shell_mesh[last].mass * values[last] + carried + inflow) * inverse_pivots[last]
    values[last] = outer
    for depth in range(last):
        k = last - 1 - depth
        outer = values[k] * inverse_pivots[k] - multipliers[k] * outer
        values[k] = outer


@kernel
def prepare_shells(
    cell: Cell, material: Material, index: int, speed: Lanes, last_shift: Lanes
) -> tuple[Lanes, Lanes]:
    """Returns the surface with no current at the step's end, and its gain on the shift of the mean."""
    model, old = cell.model, particle_of(cell.old, material, index)
    _factorise(cell, material, old.profile, speed, last_shift * (0.5 if cell.memory > 0.0 else 0.0))
    inverse_pivots, multipliers = _row(cell, material, 0), _row(cell, material, 1)
    rest, response = particle_of(cell.new, material, index).profile, _row(cell, material, SHARED_ROWS + index)
    for k in range(model.shells):
        rest[k] = old.profile[k] - old.mean
        response[k] = 0.0
    for stage in range(2):
        remembered = 2.0 * (1.0 - _GAMMA) * cell.memory if stage == 0 else 0.0
        for values, inflow in (
            (rest, remembered * last_shift),
            (response, as_lanes(1.0 - remembered)),
        ):
            _stage(model, inverse_pivots, multipliers, values, _GAMMA * inflow)
        if stage == 0:
            for k in range(model.shells):
                start = old.profile[k] - old.mean
                rest[k] = start + (1 / _GAMMA - 1) * (rest[k] - start)
                response[k] *= 1 / _GAMMA - 1
    return old.mean + rest[model.shells - 1], response[model.shells - 1]


@kernel
def advance_shells(cell: Cell, material: Material, index: int, shift: Lanes) -> None:
    """Completes what `prepare_shells` left in the new state, about the new mean."""
    model, new = cell.model, particle_of(cell.new, material, index)
    response = _row(cell, material, SHARED_ROWS + index)
    offset = new.mean
    for k in range(model.shells):
        new.profile[k] += response[k] * shift
        offset -= model.shell_mesh[k].volume * new.profile[k]
    for k in range(model.shells):
        new.profile[k] += offset
