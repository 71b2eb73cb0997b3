"""A cell in the course of one step: where it starts, what it is exposed to, and the solver's work space."""

from typing import Annotated, NamedTuple

from cellfmu.cell.physics.blocks import Block, Flux
from cellfmu.cell.physics.constants import MODES, MOST_REPORTS, CellModel, Material
from cellfmu.cell.physics.state import CellState
from numba_lanes import (
    POINTER,
    Lanes,
    Record,
    Row,
    Single,
    all_lanes,
    exp,
    is_single,
    kernel,
    maximum,
    record_at,
    select,
    single,
)

_BRIEF = 0.1  # time constants; below it the series in `relaxation` is good to 1e-11


class Reaction(Record):
    """Intercalation at one particle."""

    free_surface: Single  # stoichiometry at the step's end if no current flowed
    surface_gain: Single  # its change per unit current
    shift_per_current: Single  # of the mean stoichiometry
    current: Single
    guess: Single  # the current about which the rest is linearised
    potential: Single  # ψ = U + η
    resistance: Single  # ∂ψ/∂current
    concentration_slope: Single  # ∂ψ/∂c
    ocp_slope: Single
    enthalpy_potential: Single  # U − T dU/dT; not with the heat of mixing
    inverse_knee: Single  # one over the change of current that bends the kinetics
    inverse_room: Single  # 1/(θ (1 − θ))
    # Only with hysteresis
    hysteresis: Single  # at the step's start
    hysteresis_gain: Single  # the exponent of its decay, per unit current
    hysteresis_change: Single  # at the guessed current
    hysteresis_slope: Single
    half_gap: Single


class Interim(Record):
    """What one stage of the kinetics hands to the next."""

    slowness: Single  # one over the rate constant's factor of θ, where it has one
    slowness_slope: Single
    excitation: Single  # exp(F |η|/RT)


class Balance(NamedTuple):
    """How a volume's charge and salt balances, linearised, tie the fluxes through its two faces."""

    behind: Single  # the concentration with no net outflow, less the guess
    potential: Single  # φ_s − φ_e + β ln c, with no net outflow
    impedance: Single  # its rise per unit ionic outflow
    salt_effect: Single  # its fall per unit anion outflow
    diffusion_potential: Single  # with no net outflow
    depletion: Single  # its fall per unit anion outflow


class Stencil(Record):
    """What a volume, and the face on its left, need only during one solve. All batches use the same row."""

    interim: Interim
    balance: Balance
    face_resistivity: Single
    drop_slope: Single  # of the ohmic drop over the face, in either neighbour's concentration
    coupling: Block  # of this face to the next, after elimination


class Site(Record):
    """One finite volume, and the face on its left."""

    far_weight: Single
    free_concentration: Single  # at the step's end, with no net outflow then
    film_resistance: Single  # over the fresh area, until `prepare_surfaces` divides it by `surface`
    lagged_current: Single  # the side current of the last step, with which this one is solved
    concentration_guess: Single
    inverse_concentration: Single
    free_flux: Flux  # with no cell current
    unit_flux: Flux  # per unit cell current
    current: Single  # from solid to electrolyte, by all reactions
    anion_outflow: Single
    concentration: Single
    potential: Single  # ψ, beneath the film
    side_current: Lanes  # by all but the first material's intercalation
    film_charge: Single  # that the SEI bound in this step
    # Only where the model changes area
    active: Lanes  # share of the fresh material that is left
    surface: Single  # reacting area over the fresh one
    inverse_surface: Single
    # Only where it has breakage
    broken: Single  # share of the fresh material that stress takes in this step
    # Only where it has an SEI
    solvent_barrier: Single  # one over the SEI's rate constant, as of first order
    solvent_slowness: Single  # one over its diffusivity
    # Only where the model has branches: their current is linear in `rise`, and in c less its guess
    anchor: Single  # the first material's ψ at its guess
    rise: Single  # ψ less that
    branch_current: Single
    branch_conductance: Single
    branch_salt_slope: Single
    potential_guess: Single
    is_clean: bool  # no lithium plates or is stripped
    plating_current: Single  # its part in the branches
    plating_conductance: Single
    # Only where t₊ varies
    migration: Single  # at the face; see `salt_maps.py`


class Particles(Record):
    """One material of an electrode: what the step does to each mode, and the reaction in each volume."""

    inverse_exchange: Single  # sqrt(c θ (1 − θ))/(2 i₀ area), for the fresh area
    decay: Annotated[Row[Lanes], MODES]  # as a single, a slow mode's would be 1 in a short step
    gain: Annotated[Row[Lanes], MODES]  # on the current at the step's end
    memory_gain: Annotated[Row[Single], MODES]  # on the last step's mean current
    reactions: Annotated[Row[Reaction], 0]


class Condition(Record):
    """How aging has changed a layer, as factors on the fresh values."""

    pore_volume: Lanes
    ionic_path: Single
    area: Single  # of a given amount of material
    diffusivity: Single  # in the particles


class Medium(Record):
    """The electrolyte in one volume of a layer, in this step."""

    mean_salt_gain: Lanes  # fall of concentration per unit of the step's mean anion outflow
    salt_gain: Single  # and of that at its end
    ionic_path: Single  # resistance over resistivity
    diffusion_resistance: Single


class Wear(Record):
    """What the aging mechanisms add up to at the step's end."""

    lost_lithium: Lanes  # C per m² of plate
    strippable_lithium: Lanes  # the part of that which is metal, and not dead
    life_left: Lanes  # negative at the end of life
    added_resistance: Lanes  # Ω m²
    progress: Lanes  # of this step; above 1 the step was too long to follow it
    reports: Annotated[Row[Lanes], MOST_REPORTS]


class Cell(Record):
    model: Annotated[CellModel, POINTER]
    old: Annotated[CellState, POINTER]
    new: Annotated[CellState, POINTER]
    # Set by the caller
    stencils: Row[Stencil]
    duration: float
    memory: float  # see `step_mean`
    vibration: float  # amplitude × frequency²
    temperature: Single
    area: Lanes  # of the plates
    resistance_factor: Single  # on kinetics, the electrolyte's resistivity and the contact
    aging_factor: Lanes
    # Found by the cell
    iteration: int
    inverse_area: Lanes
    thermal_voltage: Single  # RT/F
    per_thermal_voltage: Single
    coldness: Single  # 1/T − 1/T_ref
    series_resistance: Single  # Ω m²
    current_density: Lanes
    source_voltage: Lanes
    resistance: Lanes  # Ω
    heat: Lanes  # W
    side_power: Lanes  # Σ side current × the potential at which it stores energy
    anode_potential: Single  # the lowest
    wear: Wear
    film_charge: Lanes  # of all sites
    fresh_film_current: Lanes
    solid_growth: Lanes  # m³ of film and dead metal in this step, per m² of plate
    per_fresh_lithium: Lanes
    solvent_rate_factor: Lanes  # on the SEI's rate constant
    solvent_slowness_factor: Lanes  # on one over its diffusivity
    negative: Condition
    separator: Condition
    positive: Condition
    media: Annotated[Row[Medium], 3]
    sites: Annotated[Row[Site], 0]  # one more than the volumes, for the last face


@kernel
def particles_of(cell: Cell, material: Material) -> Particles:
    return record_at(Particles, cell, material.work_offset)


@kernel
def medium_of(cell: Cell, volume: int) -> Medium:
    return cell.media[cell.model.faces[volume].right_layer]


@kernel
def surface_share(cell: Cell, site: Site) -> Single:
    return site.surface if cell.model.changes_area else 1.0


@kernel
def note_progress(cell: Cell, change: Lanes, allowed: Lanes) -> None:
    """The step is shortened until no mechanism's `change` is more than `allowed`."""
    if not all_lanes(change < 0.1 * allowed):  # less would not affect the step, and a division is slow
        cell.wear.progress = maximum(cell.wear.progress, change / allowed)


@kernel
def arrhenius(cell: Cell, activation: float) -> Single:
    """exp[(E/R)(1/T_ref − 1/T)] (Liu 2014 eq. 25). A negated activation gives the inverse."""
    return single(1.0) if activation == 0.0 else exp(-activation * cell.coldness)


@kernel
def relaxation(time: Single) -> Single:
    """1 − exp(−time), with all its digits for a short time too."""
    square = time * time
    even, odd = 1 / 6 + square * (1 / 120), 1 / 24
    if not is_single(time):
        even, odd = 1 / 6 + square * (1 / 120 + square * (1 / 5040)), 1 / 24 + square * (1 / 720)
    brief = time * (1.0 + square * even - time * (0.5 + square * odd))
    return brief if all_lanes(time < _BRIEF) else select(time < _BRIEF, brief, 1.0 - exp(-time))


@kernel
def second_order_memory(duration: float, last_duration: float) -> float:
    """The `memory` that makes `step_mean` BDF2 for unequal steps."""
    return duration / (last_duration + 2.0 * duration)


@kernel
def step_mean(cell: Cell, at_end: Lanes, last_mean: Lanes) -> Lanes:
    """The mean of a flow over the step.

    With no memory the flow is constant (backward Euler); otherwise it continues the trend from the last
    step (BDF2). Every flow is averaged alike, so the means balance as the values at the end do.
    """
    return at_end + cell.memory * (last_mean - at_end)
