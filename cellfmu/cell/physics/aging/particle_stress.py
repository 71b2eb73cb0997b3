"""The stress that a particle's concentration gradient makes at its surface (Ai 2020 eq. 7-8).

    σ_t = Ω E (c̄ − c_surf)/(3 (1 − ν))        σ_r = 0        σ_h = 2 σ_t/3

A surface that has less lithium than the inside is stretched by it, if lithium swells the material.
"""

from cellfmu.cell.physics.constants import MODES, Material
from cellfmu.cell.physics.state import particle_of
from cellfmu.cell.physics.work import Cell, particles_of, step_mean
from numba_lanes import Lanes, Single, as_lanes, kernel, log, single, wide_exp

HYDROSTATIC = 2 / 3  # of the tangential stress


def stress_per_depletion(youngs_modulus: float, poisson_ratio: float, swelling: float) -> float:
    """`swelling` is Ω c_max."""
    return swelling * youngs_modulus / (3 * (1 - poisson_ratio))


@kernel
def surface_at_end(cell: Cell, material: Material, index: int) -> Single:
    reaction = particles_of(cell, material).reactions[index]
    return reaction.free_surface + reaction.surface_gain * reaction.current


@kernel
def depletions(cell: Cell, material: Material, index: int) -> tuple[Single, Single]:
    """The mean stoichiometry less the surface's, in the middle of the step and at its end."""
    old, before = particle_of(cell.old, material, index), 0.0
    if material.has_shells:
        before += old.mean - old.profile[cell.model.shells - 1]
    for k in range(0 if material.has_shells else MODES):
        before -= old.profile[k]
    reaction = particles_of(cell, material).reactions[index]
    shift = step_mean(cell, reaction.current, single(old.current)) * reaction.shift_per_current
    after = (single(old.mean) - reaction.free_surface) + (shift - reaction.surface_gain * reaction.current)
    return 0.5 * (single(before) + after), after


@kernel
def power(base: Lanes, exponent: float) -> Lanes:
    """Of a base that is not negative."""
    if exponent == 1.0:
        return as_lanes(base)
    if exponent in (2.0, 3.0):
        return as_lanes(base * base * (base if exponent == 3.0 else 1.0))
    return wide_exp(exponent * log(single(base) + 1e-30))
