"""One finite volume: its electrolyte, and the particle surface that feeds it.

    ε Δx dc/dt = −(1 − t₊)/F × anion outflow        current from solid to electrolyte = ionic outflow

Anions have no source, so salt and charge are conserved whatever fluxes the solver finds.
"""

from cellfmu.cell.parameters import FARADAY
from cellfmu.cell.physics.constants import Electrode, Layer
from cellfmu.cell.physics.kinetics import improve_guess, inverse_exchange, linearise_reaction, reaction_error
from cellfmu.cell.physics.state import particle_of
from cellfmu.cell.physics.work import Balance, Cell, Site, arrhenius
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
            site.salt_gain = salt_gain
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
        expected = old.concentration - site.salt_gain * (old.anion_outflow - extra_current)
        start = maximum(old.concentration, 2.0 * lowest)
        site.concentration_guess = clamp(expected, 0.5 * start, 1.5 * start)


@kernel
def _linearise_electrolyte(
    cell: Cell, layer: Layer, k: int, ionic_current: Lanes, surface: tuple[Lanes, Lanes, Lanes]
) -> None:
    """`surface`: the potential with no current at the guessed concentration, its slope in that, its impedance."""
    electrolyte, site = cell.model.electrolyte, cell.sites[k]
    potential, slope, impedance = surface
    guess = site.concentration_guess
    behind = cell.old.volumes[k].concentration - guess
    resistivity, resistivity_slope = look_up(electrolyte.resistivity, guess)
    diffusion_potential, diffusivity = look_up(electrolyte.diffusion_potential, guess)
    # The ohmic drop over half the volume also moves with c; the bound keeps the iteration's signs right.
    bound = cell.thermal_voltage * site.inverse_concentration
    drop_slope = clamp(0.5 * resistivity_slope * site.ionic_path * ionic_current, -bound, bound)
    site.balance = Balance(
        resistivity * site.ionic_path + layer.solid_resistance,
        impedance,
        potential + (slope - drop_slope) * behind,
        (slope - drop_slope) * site.salt_gain,
        potential + (slope + drop_slope) * behind,
        (slope + drop_slope) * site.salt_gain,
        diffusion_potential + diffusivity * behind,
        diffusivity * site.salt_gain,
    )


@kernel
def linearise_electrode(cell: Cell, electrode: Electrode, ionic_current: Lanes) -> None:
    """`ionic_current` enters the electrode's first volume."""
    layer = electrode.layer
    nernst = 2.0 * cell.model.electrolyte.anion_transference * cell.thermal_voltage
    for k in range(layer.first, layer.end):
        site = cell.sites[k]
        reaction, concentration = site.reaction, site.concentration_guess
        site.inverse_concentration = linearise_reaction(cell, electrode.material, reaction, concentration)
        idle = reaction.potential - reaction.resistance * (reaction.guess + site.side_current)
        surface = (
            idle + nernst * log(concentration),
            reaction.concentration_slope + nernst * site.inverse_concentration,
            reaction.resistance + site.film_resistance,
        )
        _linearise_electrolyte(cell, layer, k, ionic_current + 0.5 * site.current, surface)
        ionic_current += site.current


@kernel
def linearise_separator(cell: Cell) -> None:
    layer = cell.model.separator
    nothing = 0.0 * cell.current_density
    for k in range(layer.first, layer.end):
        site = cell.sites[k]
        site.inverse_concentration = 1.0 / site.concentration_guess
        _linearise_electrolyte(cell, layer, k, cell.current_density, (nothing, nothing, nothing))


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
        site.current = right_current - current
        site.anion_outflow = right_anions - anions
        site.concentration = cell.old.volumes[k].concentration - site.salt_gain * site.anion_outflow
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
        cell.new.volumes[k].anion_outflow = cell.sites[k].anion_outflow
