"""Butler-Volmer intercalation with α = 1/2:  ψ = U(θ) + (2RT/F) asinh(i/2i₀),  i₀ ∝ sqrt(c θ (1 − θ)).

Linear kinetics (Zhao 2018 Table 3) leave out the asinh.
"""

from cellfmu.cell.physics.constants import EDGE, EDGE_SLOPE, Electrode, Layer, Material
from cellfmu.cell.physics.hysteresis import hysteresis_after
from cellfmu.cell.physics.work import Cell, Reaction, arrhenius, particles_of
from numba_lanes import Lanes, as_lanes, clamp, kernel, log, look_up, maximum, minimum, select, sqrt

_KINETIC_CURVATURE = 0.025  # V; about RT/F
_NEVER_BENDS = 1e7  # A


@kernel
def inverse_exchange(cell: Cell, material: Material) -> Lanes:
    return (
        cell.resistance_factor
        * arrhenius(cell, -material.reaction_activation)
        * (1.0 / material.exchange_current)
    )


@kernel
def linearise_reaction(cell: Cell, material: Material, reaction: Reaction, concentration: Lanes) -> Lanes:
    """Linearise ψ about the guessed current and `concentration`, whose inverse is returned."""
    tables, current = cell.model.tables, reaction.guess
    surface = reaction.free_surface + reaction.surface_gain * current
    ocp, ocp_slope = look_up(tables[material.ocp], surface)
    reaction.enthalpy_potential = ocp
    if material.entropic_coefficient >= 0:
        entropic, _ = look_up(tables[material.entropic_coefficient], surface)
        reaction.enthalpy_potential = ocp - cell.model.reference_temperature * entropic
        ocp += (cell.temperature - cell.model.reference_temperature) * entropic

    bounded = clamp(surface, EDGE, 1.0 - EDGE)
    room = bounded * (1.0 - bounded)
    exchange_squared = concentration * room  # (2 i₀)², in the unit that makes this so
    scale, scale_slope = reaction.inverse_exchange, as_lanes(0.0)
    if material.inverse_rate_factor >= 0:
        inverse_factor, inverse_slope = look_up(tables[material.inverse_rate_factor], bounded)
        scale, scale_slope = scale * inverse_factor, scale * inverse_slope
    is_linear = cell.model.has_linear_kinetics
    scaled = as_lanes(0.0) if is_linear else abs(current) * scale
    knee = sqrt(scaled * scaled + exchange_squared)
    inverse = 1.0 / (knee * exchange_squared)  # one division serves all four inverses
    inverse_knee = inverse * exchange_squared * scale
    inverse_room = inverse * knee * concentration
    inverse_concentration = inverse * knee * room
    if is_linear:
        overpotential = 2.0 * cell.thermal_voltage * abs(current) * inverse_knee
    else:
        overpotential = cell.thermal_voltage * log((scaled + knee) * (scaled + knee) * inverse * knee)

    # ∂η/∂ln(c θ (1 − θ)). Of the slopes in θ, only those that steady the iteration are kept.
    exchange_slope = -cell.thermal_voltage * current * inverse_knee
    room_slope = select(room > surface * (1.0 - surface), 0.0, (1.0 - 2.0 * bounded) * inverse_room)
    rate_slope = 2.0 * cell.thermal_voltage * current * scale_slope * (inverse * exchange_squared)
    surface_slope = minimum(ocp_slope, 0.0) + minimum(exchange_slope * room_slope + rate_slope, 0.0)
    reaction.potential = ocp + select(current < 0.0, -overpotential, overpotential)
    reaction.resistance = 2.0 * cell.thermal_voltage * inverse_knee + surface_slope * reaction.surface_gain
    if material.half_gap >= 0:
        half_gap, gap_slope = look_up(tables[material.half_gap], surface)
        state, state_slope = hysteresis_after(reaction, current)
        reaction.half_gap = half_gap
        reaction.potential += state * half_gap
        reaction.resistance += maximum(half_gap, 0.0) * state_slope + reaction.surface_gain * (
            minimum(ocp_slope + state * gap_slope, 0.0) - minimum(ocp_slope, 0.0)
        )
    is_held = concentration <= cell.model.electrolyte.lowest_concentration
    reaction.concentration_slope = select(is_held, 0.0, exchange_slope * inverse_concentration)
    reaction.ocp_slope = ocp_slope
    reaction.inverse_knee = as_lanes(0.0) if is_linear else inverse_knee
    reaction.inverse_room = inverse_room
    return inverse_concentration


@kernel
def reaction_error(reaction: Reaction) -> Lanes:
    """An estimate, in volts, of what the linearisation missed between the guess and the solution."""
    change = reaction.current - reaction.guess
    kinetic = change * reaction.inverse_knee
    shift = change * reaction.surface_gain
    crowding = shift * reaction.inverse_room
    # An open-circuit curve is taken to change its slope e-fold in 0.02, and to bend by at least 20 V.
    bending = shift * shift * (25.0 * abs(reaction.ocp_slope) + 20.0)
    surface = reaction.free_surface + reaction.surface_gain * reaction.current
    clearance = 0.5 - EDGE - abs(surface - 0.5)
    crossed = clearance * (0.5 - EDGE - abs(surface - shift - 0.5)) < 0.0
    return (
        _KINETIC_CURVATURE * (kinetic * kinetic + crowding * crowding)
        + bending
        + select(crossed, EDGE_SLOPE * abs(clearance), 0.0)
    )


@kernel
def linear_kinetics_error(cell: Cell, electrode: Electrode) -> Lanes:
    """A linear overpotential has no bound, so neither has what a change of i₀ adds to `reaction_error`."""
    error = as_lanes(0.0)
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
    concentration = cell.sites[layer.first + count // 2].concentration_guess
    for index in range(electrode.material_count):
        reaction = particles_of(cell, electrode.materials[index]).reactions[count // 2]
        total += sqrt(
            concentration / (reaction.inverse_room * reaction.inverse_exchange * reaction.inverse_exchange)
        )
    return count * cell.area * total
