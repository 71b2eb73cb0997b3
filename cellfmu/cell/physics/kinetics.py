"""Butler-Volmer intercalation with α = 1/2:  ψ = U(θ) + (2RT/F) asinh(i/2i₀),  i₀ ∝ sqrt(c θ (1 − θ)).

Linear kinetics (Zhao 2018 Table 3) leave out the asinh. ψ is linearised about a guessed current in stages,
each run over all particles: a processor overlaps short loop bodies, and stalls on one long chain.
"""

from cellfmu.cell.physics.constants import EDGE, EDGE_SLOPE, Electrode, Layer, Material
from cellfmu.cell.physics.hysteresis import hysteresis_change
from cellfmu.cell.physics.work import Cell, Interim, Reaction, Site, arrhenius, particles_of
from numba_lanes import (
    Lanes,
    Single,
    all_lanes,
    as_lanes,
    clamp,
    copy_sign,
    is_single,
    kernel,
    log,
    look_up,
    maximum,
    minimum,
    select,
    single,
    sqrt,
)

_KINETIC_CURVATURE = 0.025  # V; about RT/F
_OCP_SCALE = 0.02  # of stoichiometry, over which an open-circuit curve is taken to change its slope e-fold
_LEAST_BEND = 20.0  # V; half its curvature even where it is flat
_NEAR_EDGE = 8  # edges; from further in, a move across the edge shows as crowding
_SINGLE_ROUNDING = 3e-7  # of a stoichiometry; a surface that rests on the edge crosses it to and fro by this
_AT_FULL_EDGE = 1 - EDGE - 0.5 * _SINGLE_ROUNDING  # such a surface must get the steep slope, or it leaps
_NEVER_BENDS = 1e7  # A


@kernel
def inverse_exchange(cell: Cell, material: Material) -> Single:
    return (
        cell.resistance_factor
        * arrhenius(cell, -material.reaction_activation)
        * (1.0 / material.exchange_current)
    )


@kernel
def _guessed_surface(reaction: Reaction) -> Single:
    return reaction.free_surface + reaction.surface_gain * reaction.guess


@kernel
def read_curves(cell: Cell, material: Material, reaction: Reaction, interim: Interim) -> None:
    """First stage: the functions of θ. ψ is left at U."""
    tables, reference = cell.model.tables, cell.model.reference_temperature
    surface = _guessed_surface(reaction)
    ocp, reaction.ocp_slope = look_up(tables[material.ocp], surface)
    if is_single(surface) and not all_lanes(surface < _AT_FULL_EDGE):
        reaction.ocp_slope = select(surface < _AT_FULL_EDGE, reaction.ocp_slope, -EDGE_SLOPE)
    enthalpy_potential = ocp
    if material.entropic_coefficient >= 0:
        entropic, _ = look_up(tables[material.entropic_coefficient], surface)
        enthalpy_potential = ocp - reference * entropic
        ocp += (cell.temperature - reference) * entropic
    reaction.potential = ocp
    if not cell.model.has_mixing:
        reaction.enthalpy_potential = enthalpy_potential
    if material.inverse_rate_factor >= 0:
        interim.slowness, interim.slowness_slope = look_up(tables[material.inverse_rate_factor], surface)


@kernel
def _current_scale(cell: Cell, material: Material, interim: Interim, site: Site) -> tuple[Single, Single]:
    """s in i/2i₀ = i s/sqrt(c θ (1 − θ)), and its slope in θ."""
    scale = particles_of(cell, material).inverse_exchange
    if cell.model.changes_area:
        scale *= site.inverse_surface
    if material.ignores_salt:
        scale *= sqrt(site.concentration_guess * (1.0 / cell.model.electrolyte.initial_concentration))
    if material.inverse_rate_factor < 0:
        return scale, single(0.0)
    return scale * interim.slowness, scale * interim.slowness_slope


@kernel
def find_slopes(cell: Cell, material: Material, reaction: Reaction, interim: Interim, site: Site) -> None:
    """Second stage: the slopes of ψ, and the size of η.

    In the unit of i s, (2 i₀)² is c θ (1 − θ). The knee is sqrt(i² + (2 i₀)²), and ∂η/∂i = (2RT/F)/knee.
    """
    surface, concentration = _guessed_surface(reaction), site.concentration_guess
    bounded = clamp(surface, EDGE, 1.0 - EDGE)
    room = bounded - bounded * bounded
    exchange_squared = concentration * room
    inverse = 1.0 / exchange_squared  # one division serves three inverses
    inverse_room, inverse_concentration = inverse * concentration, inverse * room
    reaction.inverse_room, site.inverse_concentration = inverse_room, inverse_concentration

    scale, scale_slope = _current_scale(cell, material, interim, site)
    scaled, is_linear = reaction.guess * scale, cell.model.has_linear_kinetics
    knee_squared = exchange_squared if is_linear else scaled * scaled + exchange_squared
    knee = sqrt(knee_squared)
    per_knee = 1.0 / knee
    half_slope = cell.thermal_voltage * per_knee
    if is_linear:
        reaction.potential += 2.0 * half_slope * scaled
        reaction.inverse_knee = 0.0
    else:  # exp(2 asinh z) = (z + sqrt(z² + 1))², with z = |i|/2i₀
        root = abs(scaled) + knee
        interim.excitation = root * root * inverse
        reaction.inverse_knee = per_knee * scale

    # Of the slopes in θ, only those that steady the iteration are kept.
    room_slope = select(bounded == surface, (1.0 - 2.0 * bounded) * inverse_room, 0.0)  # of its logarithm
    kinetic_slope = half_slope * (2.0 * reaction.guess * scale_slope - scaled * room_slope)
    surface_slope = minimum(reaction.ocp_slope, 0.0) + minimum(kinetic_slope, 0.0)
    reaction.resistance = half_slope * (2.0 * scale) + surface_slope * reaction.surface_gain
    is_free = concentration > cell.model.electrolyte.lowest_concentration
    reaction.concentration_slope = select(is_free, half_slope * (-scaled * inverse_concentration), 0.0)
    if material.ignores_salt:
        reaction.concentration_slope = 0.0


@kernel
def add_overpotential(cell: Cell, reaction: Reaction, interim: Interim) -> None:
    """Third stage: ψ = U + η."""
    if not cell.model.has_linear_kinetics:
        reaction.potential += cell.thermal_voltage * copy_sign(log(interim.excitation), reaction.guess)


@kernel
def add_hysteresis(cell: Cell, material: Material, reaction: Reaction) -> None:
    """A fourth stage, for a material that has it."""
    half_gap, gap_slope = look_up(cell.model.tables[material.half_gap], _guessed_surface(reaction))
    change, state_slope = hysteresis_change(reaction, reaction.guess)
    reaction.half_gap, reaction.hysteresis_change, reaction.hysteresis_slope = half_gap, change, state_slope
    state = reaction.hysteresis + change
    reaction.potential += state * half_gap
    reaction.resistance += maximum(half_gap, 0.0) * state_slope + reaction.surface_gain * (
        minimum(reaction.ocp_slope + state * gap_slope, 0.0) - minimum(reaction.ocp_slope, 0.0)
    )


@kernel
def reaction_error(reaction: Reaction) -> Single:
    """An estimate, in volts, of what the linearisation missed between the guess and the solution."""
    change = reaction.current - reaction.guess
    kinetic = change * reaction.inverse_knee
    shift = change * reaction.surface_gain
    crowding = shift * reaction.inverse_room
    bending = shift * shift * (abs(reaction.ocp_slope) * (0.5 / _OCP_SCALE) + _LEAST_BEND)
    error = _KINETIC_CURVATURE * (kinetic * kinetic + crowding * crowding) + bending
    if all_lanes(reaction.inverse_room < 1 / (_NEAR_EDGE * EDGE)):
        return error
    surface = _guessed_surface(reaction)
    clearance = 0.5 - EDGE - abs(surface + shift - 0.5)
    has_crossed = clearance * (0.5 - EDGE - abs(surface - 0.5)) < 0.0
    beyond = maximum(abs(clearance) - (_SINGLE_ROUNDING if is_single(clearance) else 0.0), 0.0)
    return error + select(has_crossed, EDGE_SLOPE * beyond, 0.0)


@kernel
def linear_kinetics_error(cell: Cell, electrode: Electrode) -> Single:
    """A linear overpotential has no bound, so neither has what a change of i₀ adds to `reaction_error`."""
    error = single(0.0)
    for m in range(electrode.material_count):
        for index in range(electrode.layer.end - electrode.layer.first):
            reaction = particles_of(cell, electrode.materials[m]).reactions[index]
            change = abs(reaction.current - reaction.guess)
            crowding = abs(change * reaction.surface_gain * reaction.inverse_room)
            error += reaction.resistance * crowding * (change + abs(reaction.guess) * crowding)
    return error


@kernel
def improve_guess(reaction: Reaction) -> None:
    """Newton's method on asinh overshoots towards zero without bound, so that move is shortened."""
    change = reaction.current - reaction.guess
    inward = maximum(select(reaction.guess < 0.0, change, -change), 0.0)
    reaction.guess += change / (1.0 + inward * reaction.inverse_knee)


@kernel
def exchange_current(cell: Cell, layer: Layer) -> Lanes:
    """2 i₀ of a whole electrode in amperes, going by its middle volume."""
    electrode = cell.model.negative if layer.first == 0 else cell.model.positive
    if cell.model.has_linear_kinetics:
        return as_lanes(_NEVER_BENDS)
    count, total = layer.end - layer.first, 0.0
    for index in range(electrode.material_count):
        reaction = particles_of(cell, electrode.materials[index]).reactions[count // 2]
        knee = 1.0 / reaction.inverse_knee  # sqrt(i² + (2 i₀)²)
        total += sqrt(maximum(knee * knee - reaction.guess * reaction.guess, 1e-10 * knee * knee))
    return count * cell.area * total
