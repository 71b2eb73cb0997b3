"""Diffusion in a sphere whose diffusivity depends on stoichiometry: linear finite elements in radius.

The diffusivity is frozen over a step, which makes the step linear in the current. Time is advanced by the
two-stage, L-stable SDIRK rule (Alexander 1977), since backward Euler misses the √t rise after a change of
current by 11 %. With the mass matrix M, the stiffness K, W = M + γ Δt K and the stages' inflows q₁ and q₂,

    k = W⁻¹ (γ q₁ − γ Δt K θ)        Δθ = k + W⁻¹ ((1/γ − 1) M k + γ (q₂ − q₁))

is found twice at once: for no current at the step's end, and as the response to a unit shift of the mean.
"""

import math

from cellfmu.cell.physics.constants import Material
from cellfmu.cell.physics.state import Particle, particle_of
from cellfmu.cell.physics.work import Cell
from numba_lanes import (
    Record,
    Row,
    Single,
    Table,
    is_single,
    kernel,
    look_up,
    maximum,
    row_at,
    select,
    single,
    size_of,
)

_GAMMA = 1 - 1 / math.sqrt(2)
# A smaller rise of stoichiometry over an element would lose its mean diffusivity in rounding.
_LEAST_RISE, _LEAST_SINGLE_RISE = 1e-6, 4e-3


class Change(Record):
    """Of one node in the step."""

    free: Single
    response: Single


class Elimination(Record):
    """One node in the solves, which the particles take in turn."""

    inverse_pivot: Single
    ratio: Single  # the part of what reaches this node that is passed on outwards
    free: Single
    response: Single


_CHANGE_SIZE, _ELIMINATION_SIZE = size_of(Change), size_of(Elimination)


def shells_work_size(shells: int, particles: int) -> int:
    return shells * (_ELIMINATION_SIZE + particles * _CHANGE_SIZE)


@kernel
def _changes(cell: Cell, material: Material, index: int) -> Row[Change]:
    offset = cell.model.shells * (_ELIMINATION_SIZE + index * _CHANGE_SIZE)
    return row_at(Change, cell, material.response_offset + offset)


@kernel
def _mean_rate(rise: Single, potential_rise: Single, rates: Single) -> Single:
    """The mean diffusivity between two stoichiometries gives the exact steady flux."""
    is_steep = abs(rise) > (_LEAST_SINGLE_RISE if is_single(rise) else _LEAST_RISE)
    return select(is_steep, maximum(potential_rise / rise, 0.0), 0.5 * rates)


@kernel
def _factorise(
    cell: Cell, table: Table, old: Particle, nodes: Row[Elimination], speed: Single, drift: Single
) -> tuple[Single, Single]:
    """W, with the diffusivity at θ + `drift`, and the first stage's elimination.

    A pivot is kept as its excess over the coupling, so that nothing cancels however long the step. Returns
    the surface less the mean, and by how much rounding has left the profile above the mean.
    """
    mesh, last = cell.model.shell_mesh, cell.model.shells - 1
    scale, level = speed * (_GAMMA * cell.duration), single(old.mean) + drift
    inner = single(old.profile[0] - old.mean)
    potential, rate = look_up(table, level + inner)
    excess, carried, surplus = single(mesh[0].volume), single(0.0), mesh[0].volume * inner
    for k in range(last):
        outer, node = single(old.profile[k + 1] - old.mean), nodes[k]
        outer_potential, outer_rate = look_up(table, level + outer)
        conductance = _mean_rate(outer - inner, outer_potential - potential, rate + outer_rate)
        conductance *= scale * mesh[k].outer_conductance
        coupling, flux = conductance - mesh[k].outer_mass, conductance * (outer - inner)
        node.inverse_pivot = inverse = 1.0 / (excess + coupling)
        node.ratio, node.free = coupling * inverse, flux + carried
        carried = node.ratio * carried - excess * inverse * flux
        excess = mesh[k + 1].volume + node.ratio * excess
        surplus += mesh[k + 1].volume * outer
        inner, potential, rate = outer, outer_potential, outer_rate
    nodes[last].inverse_pivot, nodes[last].free = 1.0 / excess, carried
    return inner, surplus


@kernel
def _first_stage(
    last: int, nodes: Row[Elimination], changes: Row[Change], inflows: tuple[Single, Single]
) -> None:
    changes[last].free = free = (nodes[last].free + inflows[0]) * nodes[last].inverse_pivot
    changes[last].response = response = inflows[1] * nodes[last].inverse_pivot
    for depth in range(1, last + 1):
        node, change = nodes[last - depth], changes[last - depth]
        change.free = free = node.free * node.inverse_pivot + node.ratio * free
        change.response = response = node.ratio * response


@kernel
def _second_stage(
    cell: Cell, nodes: Row[Elimination], changes: Row[Change], inflows: tuple[Single, Single], surplus: Single
) -> None:
    """The inflows are over 1/γ − 1."""
    mesh, last = cell.model.shell_mesh, cell.model.shells - 1
    free, response = single(0.0), single(0.0)
    for k in range(last):
        node, here, outer = nodes[k], changes[k], changes[k + 1]
        free += mesh[k].mass * here.free + mesh[k].outer_mass * outer.free
        response += mesh[k].mass * here.response + mesh[k].outer_mass * outer.response
        node.free, node.response = free, response
        free = mesh[k].outer_mass * here.free + node.ratio * free
        response = mesh[k].outer_mass * here.response + node.ratio * response
    nodes[last].free = mesh[last].mass * changes[last].free + free + inflows[0]
    nodes[last].response = mesh[last].mass * changes[last].response + response + inflows[1]
    nodes[last].ratio = 0.0
    for depth in range(last + 1):
        node, change = nodes[last - depth], changes[last - depth]
        free = node.free * node.inverse_pivot + node.ratio * free
        response = node.response * node.inverse_pivot + node.ratio * response
        change.free += (1 / _GAMMA - 1) * free - surplus
        change.response += (1 / _GAMMA - 1) * response


@kernel
def prepare_shells(
    cell: Cell, material: Material, index: int, speed: Single, last_shift: Single
) -> tuple[Single, Single]:
    """Returns the surface with no current at the step's end, and its gain on the shift of the mean."""
    old, last = particle_of(cell.old, material, index), cell.model.shells - 1
    nodes, changes = row_at(Elimination, cell, material.response_offset), _changes(cell, material, index)
    table = cell.model.tables[material.diffusion_potential]
    drift = last_shift * (0.5 if cell.memory > 0.0 else 0.0)
    lead, surplus = _factorise(cell, table, old, nodes, speed, drift)
    remembered = 2.0 * (1.0 - _GAMMA) * cell.memory  # the last step's share in the first stage's inflow
    inflows = _GAMMA * remembered * last_shift, single(_GAMMA * (1.0 - remembered))
    _first_stage(last, nodes, changes, inflows)
    weight = _GAMMA * _GAMMA / (1.0 - _GAMMA) * remembered
    _second_stage(cell, nodes, changes, (-weight * last_shift, single(weight)), surplus)
    return single(old.mean) + (lead + changes[last].free), changes[last].response


@kernel
def advance_shells(cell: Cell, material: Material, index: int, shift: Single) -> None:
    old, new = particle_of(cell.old, material, index), particle_of(cell.new, material, index)
    changes = _changes(cell, material, index)
    for k in range(cell.model.shells):
        new.profile[k] = old.profile[k] + (changes[k].free + changes[k].response * shift)
