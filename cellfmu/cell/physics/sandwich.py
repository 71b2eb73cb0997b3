"""Charge and salt transport from collector to collector: one block-tridiagonal system in the faces' fluxes.

Between the volumes l and r on the two sides of a face, with W = ∫D dc, G = 2RT/F ∫(1 − t₊) χ dln c
and μ = φ_s − φ_e + G,

    charge:  μ_r − μ_l = ∫ i_e/(B κ) − (i − i_e)/σ dx          (in the separator: i_e = i)
    salt:    W_l − W_r = (1 − t₊)/F ∫ (m i_e + anions)/B dx      (t₊ at c₀; m = 1 unless t₊ varies)

The integrals take in the neighbouring faces' fluxes, which makes the scheme fourth order where the
coefficients are smooth. It is solved for no cell current and for a unit current, so the cell comes out as a
source voltage behind a resistance.
"""

from cellfmu.cell.physics.blocks import (
    Block,
    Flux,
    inverse_determinant,
    less_product,
    less_times,
    solved,
    solved_block,
    times,
)
from cellfmu.cell.physics.salt_maps import migration, resistivity
from cellfmu.cell.physics.work import Cell, medium_of
from numba_lanes import Single, clamp, kernel, minimum, single

_DEPLETED = 0.05  # of the initial concentration


@kernel
def prepare_faces(cell: Cell) -> None:
    model = cell.model
    scale = 1.0 / (_DEPLETED * model.electrolyte.initial_concentration)
    for face in range(1, model.volumes):
        left, right = cell.sites[face - 1], cell.sites[face]
        # Fourth order undershoots beside a steep front, so it fades to second order where salt runs out.
        lower = minimum(left.concentration_guess, right.concentration_guess)
        right.far_weight = model.faces[face].far_weight * clamp(lower * scale - 0.5, 0.0, 1.0)


@kernel
def linearise_faces(cell: Cell) -> None:
    model = cell.model
    current = 0.0
    for face in range(1, model.volumes):
        left, right = cell.sites[face - 1], cell.sites[face]
        concentration = 0.5 * (left.concentration_guess + right.concentration_guess)
        stencil = cell.stencils[face]
        stencil.face_resistivity, slope = resistivity(cell, concentration)
        current += left.current
        path = medium_of(cell, face - 1).ionic_path + medium_of(cell, face).ionic_path
        stencil.drop_slope = slope * (0.25 * path * current)
        if model.electrolyte.migration_map >= 0:
            right.migration = migration(cell, concentration)
    cell.sites[0].migration = cell.sites[model.volumes].migration = 1.0


@kernel
def _face_equations(cell: Cell, face: int) -> tuple[Block, Block, Block, Flux]:
    """The weights of the faces before, here and after, and the right-hand side with no cell current."""
    left_medium, right_medium = medium_of(cell, face - 1), medium_of(cell, face)
    stencil, geometry = cell.stencils[face], cell.model.faces[face]
    left, right = cell.stencils[face - 1].balance, stencil.balance
    left_ohmic = left_medium.ionic_path * stencil.face_resistivity + geometry.left_solid
    right_ohmic = right_medium.ionic_path * stencil.face_resistivity + geometry.right_solid
    left_salt = left.salt_effect + stencil.drop_slope * left_medium.salt_gain
    right_salt = right.salt_effect - stencil.drop_slope * right_medium.salt_gain
    far = cell.sites[face].far_weight
    near = 0.5 - far
    left_far, right_far = far * left_medium.diffusion_resistance, far * right_medium.diffusion_resistance
    diffusion = near * (left_medium.diffusion_resistance + right_medium.diffusion_resistance)
    left_drift, drift, right_drift = left_far, diffusion, right_far
    if cell.model.electrolyte.migration_map >= 0:
        left_drift *= cell.sites[face - 1].migration
        drift *= cell.sites[face].migration
        right_drift *= cell.sites[face + 1].migration

    before = Block(far * left_ohmic - left.impedance, left_salt, left_drift, left_far - left.depletion)
    here = Block(
        near * (left_ohmic + right_ohmic) + left.impedance + right.impedance,
        -left_salt - right_salt,
        drift,
        diffusion + left.depletion + right.depletion,
    )
    after = Block(far * right_ohmic - right.impedance, right_salt, right_drift, right_far - right.depletion)
    drop_change = stencil.drop_slope * (left.behind + right.behind)
    drive = Flux(
        right.potential - left.potential - drop_change, left.diffusion_potential - right.diffusion_potential
    )
    return before, here, after, drive


@kernel
def solve_fluxes(cell: Cell) -> None:
    """Thomas' algorithm on blocks."""
    model = cell.model
    zero = single(0.0)
    nothing = Flux(zero, zero)
    coupling, free, unit = Block(zero, zero, zero, zero), nothing, nothing
    for face in range(1, model.volumes):
        before, here, after, drive = _face_equations(cell, face)
        unit_drive = Flux(zero + model.faces[face].solid_resistance, zero)
        if model.separator.first <= face <= model.separator.end:
            before = Block(zero, zero, before.salt_current, before.salt_anions)
            here = Block(zero + 1.0, zero, here.salt_current, here.salt_anions)
            after = Block(zero, zero, after.salt_current, after.salt_anions)
            drive, unit_drive = Flux(zero, drive.anions), Flux(zero + 1.0, zero)
        pivot = less_product(here, before, coupling)
        scale = inverse_determinant(pivot)
        coupling = solved_block(pivot, scale, after)
        free = solved(pivot, scale, less_times(drive, before, free))
        unit = solved(pivot, scale, less_times(unit_drive, before, unit))
        site = cell.sites[face]
        cell.stencils[face].coupling, site.free_flux, site.unit_flux = coupling, free, unit

    free, unit = nothing, nothing
    for collector in (0, model.volumes):
        cell.sites[collector].free_flux, cell.sites[collector].unit_flux = free, unit
    for back in range(1, model.volumes):
        site, coupling = cell.sites[model.volumes - back], cell.stencils[model.volumes - back].coupling
        free = less_times(site.free_flux, coupling, free)
        unit = less_times(site.unit_flux, coupling, unit)
        site.free_flux, site.unit_flux = free, unit


@kernel
def terminal_line(cell: Cell) -> tuple[Single, Single]:
    """The voltage with no current, and the resistance in Ω m².

    The charge equations of the separator's faces, which the solve did not use, add up to the step in solid
    potential across it.
    """
    model = cell.model
    voltage, resistance = 0.0, model.solid_resistance + cell.series_resistance
    for face in range(model.separator.first, model.separator.end + 1):
        before, here, after, drive = _face_equations(cell, face)
        voltage += drive.current
        resistance -= model.faces[face].solid_resistance
        for weights, site in (
            (before, cell.sites[face - 1]),
            (here, cell.sites[face]),
            (after, cell.sites[face + 1]),
        ):
            voltage -= times(weights, site.free_flux).current
            resistance += times(weights, site.unit_flux).current
    for face in range(1, model.volumes):
        voltage += model.faces[face].solid_weight * cell.sites[face].free_flux.current
        resistance -= model.faces[face].solid_weight * cell.sites[face].unit_flux.current
    return voltage, resistance
