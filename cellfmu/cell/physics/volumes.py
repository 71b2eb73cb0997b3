"""One finite volume: its electrolyte, and the particle surface that feeds it.

    ε Δx dc/dt = −(1 − t₊)/F × anion outflow        current from solid to electrolyte = ionic outflow

Anions have no source, so salt and charge are conserved whatever fluxes the solver finds.
"""

from cellfmu.cell.parameters import FARADAY
from cellfmu.cell.physics.constants import Electrode, Layer
from cellfmu.cell.physics.kinetics import improve_guess, inverse_exchange, linearise_reaction, reaction_error
from cellfmu.cell.physics.state import particle_of
from cellfmu.cell.physics.work import Balance, Cell, Site, arrhenius, step_mean
from numba_lanes import Lanes, clamp, kernel, log, look_up, maximum


@kernel
def prepare_electrolyte(cell: Cell) -> None:
    model = cell.model
    electrolyte = model.electrolyte
    per_charge = electrolyte.anion_transference / FARADAY
    conduction = cell.resistance_factor * arrhenius(cell, -electrolyte.conduction_activation)
    diffusion = per_charge * arrhenius(cell, -electrolyte.diffusion_activation)
    for layer in (model.negative.layer, model.separator, model.positive.layer):
        salt_gain = cell.duration * per_charge / layer.pore_volume
        for k in range(layer.first, layer.end):
            site = cell.sites[k]
            old = cell.old.volumes[k]
            site.free_concentration = old.concentration - salt_gain * cell.memory * old.anion_outflow
            site.salt_gain = salt_gain * (1.0 - cell.memory)
            site.ionic_path = layer.ionic_path * conduction
            site.diffusion_resistance = layer.ionic_path * diffusion
            site.film_resistance = 0.0
            site.side_current = 0.0
            site.current = 0.0


@kernel
def guess_reactions(cell: Cell, electrode: Electrode, extra_current: Lanes) -> None:
    """As in the last step, with the change of current spread evenly."""
    layer = electrode.layer
    extra = extra_current * (1.0 / (layer.end - layer.first))
    inverse = inverse_exchange(cell, electrode.material)
    for k in range(layer.first, layer.end):
        site = cell.sites[k]
        site.reaction.inverse_exchange = inverse
        site.reaction.guess = particle_of(cell.old, electrode.material, k - layer.first).current + extra
        site.current = site.reaction.guess
    guess_concentrations(cell, layer, extra)


@kernel
def guess_concentrations(cell: Cell, layer: Layer, extra_current: Lanes) -> None:
    lowest = cell.model.electrolyte.lowest_concentration
    for k in range(layer.first, layer.end):
        old, site = cell.old.volumes[k], cell.sites[k]
        expected = site.free_concentration - site.salt_gain * (old.anion_outflow - extra_current)
        start = maximum(old.concentration, 2.0 * lowest)
        site.concentration_guess = clamp(expected, 0.5 * start, 1.5 * start)


@kernel
def _set_balance(cell: Cell, k: int, potential: Lanes, slope: Lanes, impedance: Lanes) -> None:
    """`potential` holds with no outflow at the guessed concentration, and has `slope` in that."""
    site = cell.sites[k]
    behind = site.free_concentration - site.concentration_guess
    integral, diffusivity = look_up(cell.model.electrolyte.diffusion_potential, site.concentration_guess)
    site.balance = Balance(
        behind,
        potential + slope * behind,
        impedance,
        slope * site.salt_gain,
        integral + diffusivity * behind,
        diffusivity * site.salt_gain,
    )


@kernel
def linearise_electrode(cell: Cell, electrode: Electrode) -> None:
    layer = electrode.layer
    nernst = 2.0 * cell.model.electrolyte.anion_transference * cell.thermal_voltage
    for k in range(layer.first, layer.end):
        site = cell.sites[k]
        reaction, concentration = site.reaction, site.concentration_guess
        site.inverse_concentration = linearise_reaction(cell, electrode.material, reaction, concentration)
        idle = reaction.potential - reaction.resistance * (reaction.guess + site.side_current)
        slope = reaction.concentration_slope + nernst * site.inverse_concentration
        _set_balance(
            cell, k, idle + nernst * log(concentration), slope, reaction.resistance + site.film_resistance
        )


@kernel
def linearise_separator(cell: Cell) -> None:
    """Its potential is left out: it cancels between the two electrodes."""
    layer = cell.model.separator
    zero = 0.0 * cell.current_density
    for k in range(layer.first, layer.end):
        cell.sites[k].inverse_concentration = 1.0 / cell.sites[k].concentration_guess
        _set_balance(cell, k, zero, zero, zero)


@kernel
def _next_concentration(cell: Cell, site: Site) -> Lanes:
    return maximum(site.concentration, cell.model.electrolyte.lowest_concentration)


@kernel
def take_fluxes(cell: Cell) -> Lanes:
    """Give each volume the solved fluxes. Returns the sum of the errors of linearising in c, in volts."""
    density = cell.current_density
    current, anions, error = 0.0, 0.0, 0.0
    for k in range(cell.model.volumes):
        site, right = cell.sites[k], cell.sites[k + 1]
        right_current = right.free_flux.current + density * right.unit_flux.current
        right_anions = right.free_flux.anions + density * right.unit_flux.anions
        right.face_current = right_current
        site.current = right_current - current
        site.anion_outflow = right_anions - anions
        site.concentration = site.free_concentration - site.salt_gain * site.anion_outflow
        change = (_next_concentration(cell, site) - site.concentration_guess) * site.inverse_concentration
        error += change * change
        current, anions = right_current, right_anions
    return 2.0 * cell.thermal_voltage * error


@kernel
def take_reactions(cell: Cell, layer: Layer) -> Lanes:
    """Returns the sum of the reactions' errors, in volts."""
    error = 0.0
    for k in range(layer.first, layer.end):
        site = cell.sites[k]
        reaction = site.reaction
        reaction.current = site.current - site.side_current
        site.potential = (
            reaction.potential
            + reaction.resistance * (reaction.current - reaction.guess)
            + reaction.concentration_slope * (site.concentration - site.concentration_guess)
        )
        error += reaction_error(reaction)
    return error


@kernel
def improve_guesses(cell: Cell) -> None:
    model = cell.model
    for k in range(model.volumes):
        site = cell.sites[k]
        # Newton's method on ln c overshoots downwards.
        site.concentration_guess = maximum(_next_concentration(cell, site), 0.2 * site.concentration_guess)
        if k < model.separator.first or k >= model.separator.end:
            improve_guess(site.reaction)


@kernel
def advance_electrolyte(cell: Cell) -> None:
    for k in range(cell.model.volumes):
        cell.new.volumes[k].concentration = cell.sites[k].concentration
        cell.new.volumes[k].anion_outflow = step_mean(
            cell, cell.sites[k].anion_outflow, cell.old.volumes[k].anion_outflow
        )
