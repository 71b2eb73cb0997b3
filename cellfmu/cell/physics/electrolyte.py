"""The electrolyte in each finite volume.

    ε Δx dc/dt = −(1 − t₊)/F × anion outflow        current from solid to electrolyte = ionic outflow

Anions have no source, so salt and charge are conserved whatever fluxes the solver finds.
"""

from cellfmu.cell.description.parameters import FARADAY
from cellfmu.cell.physics.constants import Layer
from cellfmu.cell.physics.salt_maps import anion_transference, diffusion_potential
from cellfmu.cell.physics.work import Balance, Cell, arrhenius, medium_of, step_mean
from numba_lanes import Lanes, as_lanes, clamp, kernel, look_up, maximum


@kernel
def _slowness(cell: Cell, activation: float, factor_table: int) -> Lanes:
    slowness = arrhenius(cell, -activation)
    if factor_table >= 0:
        factor, _ = look_up(cell.model.tables[factor_table], cell.temperature)
        slowness *= factor
    return slowness


@kernel
def conduction_slowness(cell: Cell) -> Lanes:
    electrolyte = cell.model.electrolyte
    return cell.resistance_factor * _slowness(
        cell, electrolyte.conduction_activation, electrolyte.resistivity_factor
    )


@kernel
def diffusion_slowness(cell: Cell) -> Lanes:
    electrolyte = cell.model.electrolyte
    return _slowness(cell, electrolyte.diffusion_activation, electrolyte.inverse_diffusivity_factor)


@kernel
def prepare_electrolyte(cell: Cell) -> None:
    model = cell.model
    per_charge = anion_transference(cell) * (1 / FARADAY)
    conduction, diffusion = conduction_slowness(cell), per_charge * diffusion_slowness(cell)
    for layer, condition in (
        (model.negative.layer, cell.negative),
        (model.separator, cell.separator),
        (model.positive.layer, cell.positive),
    ):
        salt_gain = cell.duration * per_charge / (layer.pore_volume * condition.pore_volume)
        path, medium = layer.ionic_path * condition.ionic_path, medium_of(cell, layer.first)
        medium.salt_gain = salt_gain * (1.0 - cell.memory)
        medium.ionic_path, medium.diffusion_resistance = path * conduction, path * diffusion
        for k in range(layer.first, layer.end):
            old = cell.old.volumes[k]
            cell.sites[k].free_concentration = old.concentration - salt_gain * cell.memory * old.anion_outflow


@kernel
def guess_concentrations(cell: Cell, layer: Layer, extra_current: Lanes) -> None:
    """As the last step's trend gives them, with `extra_current` more reacting in the layer."""
    extra, salt_gain = extra_current * layer.share, medium_of(cell, layer.first).salt_gain
    lowest = cell.model.electrolyte.lowest_concentration
    for k in range(layer.first, layer.end):
        old, site = cell.old.volumes[k], cell.sites[k]
        expected = site.free_concentration - salt_gain * (old.anion_outflow - extra)
        start = maximum(old.concentration, 2.0 * lowest)
        site.concentration_guess = clamp(expected, 0.5 * start, 1.5 * start)


@kernel
def set_balance(cell: Cell, k: int, potential: Lanes, slope: Lanes, impedance: Lanes) -> None:
    """`potential` holds with no outflow at the guessed concentration, and has `slope` in that."""
    site, salt_gain = cell.sites[k], medium_of(cell, k).salt_gain
    behind = site.free_concentration - site.concentration_guess
    integral, diffusivity = diffusion_potential(cell, site.concentration_guess)
    cell.stencils[k].balance = Balance(
        behind,
        potential + slope * behind,
        impedance,
        slope * salt_gain,
        integral + diffusivity * behind,
        diffusivity * salt_gain,
    )


@kernel
def linearise_separator(cell: Cell) -> None:
    """Its potential is left out: it cancels between the two electrodes."""
    layer, zero = cell.model.separator, as_lanes(0.0)
    for k in range(layer.first, layer.end):
        site = cell.sites[k]
        site.inverse_concentration = 1.0 / site.concentration_guess
        set_balance(cell, k, zero, zero, zero)


@kernel
def _next_concentration(cell: Cell, k: int) -> Lanes:
    return maximum(cell.new.volumes[k].concentration, cell.model.electrolyte.lowest_concentration)


@kernel
def take_fluxes(cell: Cell) -> Lanes:
    """Give each volume the solved fluxes. Returns the sum of the errors of linearising in c, in volts."""
    density = cell.current_density
    current, anions, error = 0.0, 0.0, 0.0
    for k in range(cell.model.volumes):
        site, right, new = cell.sites[k], cell.sites[k + 1], cell.new.volumes[k]
        right_current = right.free_flux.current + density * right.unit_flux.current
        right_anions = right.free_flux.anions + density * right.unit_flux.anions
        site.current, outflow = right_current - current, right_anions - anions
        new.anion_outflow = step_mean(cell, outflow, cell.old.volumes[k].anion_outflow)
        new.concentration = site.free_concentration - medium_of(cell, k).salt_gain * outflow
        change = (_next_concentration(cell, k) - site.concentration_guess) * site.inverse_concentration
        error += change * change
        current, anions = right_current, right_anions
    return 2.0 * cell.thermal_voltage * error


@kernel
def improve_concentrations(cell: Cell) -> None:
    """Newton's method on ln c overshoots downwards, so that move is shortened."""
    for k in range(cell.model.volumes):
        site = cell.sites[k]
        site.concentration_guess = maximum(_next_concentration(cell, k), 0.2 * site.concentration_guess)
