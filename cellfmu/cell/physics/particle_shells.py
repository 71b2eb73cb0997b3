"""Diffusion in a sphere whose diffusivity depends on stoichiometry: linear finite elements in radius.

The diffusivity is frozen over a step, which makes the step linear in the current. Time is advanced by the
two-stage, L-stable SDIRK rule (Alexander 1977), since backward Euler misses the √t rise after a change of
current by 11 %.
"""

import math

from cellfmu.cell.physics.constants import Material, Shell
from cellfmu.cell.physics.state import particle_of
from cellfmu.cell.physics.work import Cell
from numba_lanes import WIDTH, Lanes, Row, as_lanes, kernel, lanes_at, look_up, select

_GAMMA = 1 - 1 / math.sqrt(2)
_PIVOTS, _MULTIPLIERS, SHARED_ROWS = range(3)  # rows of work space; the particles' responses follow


@kernel
def _row(cell: Cell, material: Material, index: int) -> Row[Lanes]:
    return lanes_at(cell, material.response_offset + index * cell.model.shells * WIDTH)


@kernel
def _factorise(cell: Cell, material: Material, profile: Row[Lanes], speed: Lanes, drift: Lanes) -> None:
    """L D Lᵀ of mass + γ Δt stiffness, with the diffusivity at `profile + drift`."""
    model, last = cell.model, cell.model.shells - 1
    inverse_pivots, multipliers = _row(cell, material, _PIVOTS), _row(cell, material, _MULTIPLIERS)
    table = model.tables[material.diffusion_potential]
    scale = speed * (_GAMMA * cell.duration)
    inner, coupling, inverse = as_lanes(0.0), as_lanes(0.0), as_lanes(0.0)
    potential, _ = look_up(table, profile[0] + drift)
    for k in range(last):
        shell = model.shell_mesh[k]
        # The mean diffusivity between the two stoichiometries gives the exact steady flux.
        outer_potential, outer_rate = look_up(table, profile[k + 1] + drift)
        rise = profile[k + 1] - profile[k]
        rate = select(abs(rise) > 1e-6, (outer_potential - potential) * (1.0 / rise), outer_rate)
        potential, conductance = outer_potential, rate * (scale * shell.outer_conductance)
        inverse_pivots[k] = inverse = 1.0 / (shell.mass + inner + conductance - coupling * coupling * inverse)
        inner, coupling = conductance, shell.outer_mass - conductance
        multipliers[k] = coupling * inverse
    inverse_pivots[last] = 1.0 / (model.shell_mesh[last].mass + inner - coupling * coupling * inverse)


@kernel
def _stage(
    cell: Cell, material: Material, rows: tuple[Row[Lanes], Row[Lanes]], inflows: tuple[Lanes, Lanes]
) -> None:
    """For both rows at once: values ← (mass + γ Δt stiffness)⁻¹ (mass · values + inflow at the surface)"""
    inverse_pivots, multipliers = _row(cell, material, _PIVOTS), _row(cell, material, _MULTIPLIERS)
    mesh, last, (one, two) = cell.model.shell_mesh, cell.model.shells - 1, rows
    first, second = as_lanes(0.0), as_lanes(0.0)
    for k in range(last):
        first = _eliminate(mesh[k], multipliers[k], one, k, first)
        second = _eliminate(mesh[k], multipliers[k], two, k, second)
    one[last] = first = (mesh[last].mass * one[last] + first + _GAMMA * inflows[0]) * inverse_pivots[last]
    two[last] = second = (mesh[last].mass * two[last] + second + _GAMMA * inflows[1]) * inverse_pivots[last]
    for depth in range(last):
        k = last - 1 - depth
        first = one[k] * inverse_pivots[k] - multipliers[k] * first
        second = two[k] * inverse_pivots[k] - multipliers[k] * second
        one[k], two[k] = first, second


@kernel
def _eliminate(shell: Shell, multiplier: Lanes, values: Row[Lanes], k: int, carried: Lanes) -> Lanes:
    """Returns what is carried to the next node."""
    here = values[k]
    values[k] = eliminated = shell.mass * here + shell.outer_mass * values[k + 1] + carried
    return shell.outer_mass * here - multiplier * eliminated


@kernel
def prepare_shells(
    cell: Cell, material: Material, index: int, speed: Lanes, last_shift: Lanes
) -> tuple[Lanes, Lanes]:
    """Returns the surface with no current at the step's end, and its gain on the shift of the mean."""
    model, old = cell.model, particle_of(cell.old, material, index)
    _factorise(cell, material, old.profile, speed, last_shift * (0.5 if cell.memory > 0.0 else 0.0))
    rest, response = particle_of(cell.new, material, index).profile, _row(cell, material, SHARED_ROWS + index)
    for k in range(model.shells):
        rest[k] = old.profile[k] - old.mean
        response[k] = 0.0
    remembered = 2.0 * (1.0 - _GAMMA) * cell.memory
    _stage(cell, material, (rest, response), (remembered * last_shift, as_lanes(1.0 - remembered)))
    for k in range(model.shells):
        start = old.profile[k] - old.mean
        rest[k] = start + (1 / _GAMMA - 1) * (rest[k] - start)
        response[k] *= 1 / _GAMMA - 1
    _stage(cell, material, (rest, response), (as_lanes(0.0), as_lanes(1.0)))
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
