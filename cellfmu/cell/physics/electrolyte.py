"""The electrolyte in each finite volume.

    ε Δx dc/dt = −(1 − t₊)/F × anion outflow        current from solid to electrolyte = ionic outflow

Anions have no source, so salt and charge are conserved whatever fluxes the solver finds.
"""

from cellfmu.cell.description.parameters import FARADAY
from cellfmu.cell.physics.constants import Layer
from cellfmu.cell.physics.salt_maps import anion_transference, diffusion_potential
from cellfmu.cell.physics.work import Balance, Cell, arrhenius, medium_of, step_mean
from numba_lanes import Single, as_lanes, clamp, kernel, look_up, maximum, single

_LEAST_GUESS, _LARGEST_GUESS = 0.5, 1.5  # of a concentration; the last step's trend is trusted so far
_LEAST_KEPT = 0.2  # of it, in one iteration


@kernel
def _slowness(cell: Cell, activation: float, factor_table: int) -> Single:
    slowness = arrhenius(cell, -activation)
    if factor_table >= 0:
        factor, _ = look_up(cell.model.tables[factor_table], cell.temperature)
        slowness *= factor
    return slowness


@kernel
def conduction_slowness(cell: Cell) -> Single:
    electrolyte = cell.model.electrolyte
    return cell.resistance_factor * _slowness(
        cell, electrolyte.conduction_activation, electrolyte.resistivity_factor
    )


@kernel
def diffusion_slowness(cell: Cell) -> Single:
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
        path, medium = layer.ionic_path * condition.ionic_path, medium_of(cell, layer.first)
        pores = layer.pore_volume * condition.pore_volume
        medium.mean_salt_gain = as_lanes(per_charge) * cell.duration / pores
        medium.salt_gain = single(medium.mean_salt_gain) * (1.0 - cell.memory)
        medium.ionic_path, medium.diffusion_resistance = path * conduction, path * diffusion


@kernel
def guess_concentrations(cell: Cell, layer: Layer, extra_current: Single) -> None:
    """As the last step's trend gives them, with `extra_current` more reacting in the layer."""
    extra, medium = extra_current * layer.share, medium_of(cell, layer.first)
    lowest = cell.model.electrolyte.lowest_concentration
    memory_gain = single(medium.mean_salt_gain) * cell.memory
    for k in range(layer.first, layer.end):
        old, site = cell.old.volumes[k], cell.sites[k]
        concentration, outflow = single(old.concentration), single(old.anion_outflow)
        site.free_concentration = concentration - memory_gain * outflow
        expected = site.free_concentration - medium.salt_gain * (outflow - extra)
        start = maximum(concentration, 2.0 * lowest)
        site.concentration_guess = clamp(expected, _LEAST_GUESS * start, _LARGEST_GUESS * start)


@kernel
def set_balance(cell: Cell, k: int, potential: Single, slope: Single, impedance: Single) -> None:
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
    layer, zero = cell.model.separator, single(0.0)
    for k in range(layer.first, layer.end):
        site = cell.sites[k]
        site.inverse_concentration = 1.0 / site.concentration_guess
        set_balance(cell, k, zero, zero, zero)


@kernel
def _next_concentration(cell: Cell, k: int) -> Single:
    return maximum(cell.sites[k].concentration, cell.model.electrolyte.lowest_concentration)


@kernel
def take_fluxes(cell: Cell) -> Single:
    """Give each volume the solved fluxes. Returns the error of linearising in c, in volts."""
    density = single(cell.current_density)
    current, anions, error = 0.0, 0.0, 0.0
    for k in range(cell.model.volumes):
        site, right = cell.sites[k], cell.sites[k + 1]
        right_current = right.free_flux.current + density * right.unit_flux.current
        right_anions = right.free_flux.anions + density * right.unit_flux.anions
        site.current, site.anion_outflow = right_current - current, right_anions - anions
        site.concentration = site.free_concentration - medium_of(cell, k).salt_gain * site.anion_outflow
        change = (_next_concentration(cell, k) - site.concentration_guess) * site.inverse_concentration
        error += change * change
        current, anions = right_current, right_anions
    return cell.thermal_voltage * error * (4.0 / cell.model.volumes)  # 2RT/F, in each of two electrodes


@kernel
def improve_concentrations(cell: Cell) -> None:
    """Newton's method on ln c overshoots downwards, so that move is shortened."""
    for k in range(cell.model.volumes):
        site = cell.sites[k]
        least = _LEAST_KEPT * site.concentration_guess
        site.concentration_guess = maximum(_next_concentration(cell, k), least)


@kernel
def advance_electrolyte(cell: Cell) -> None:
    """The last volume takes what the others leave, so that not even rounding makes salt."""
    last, left = cell.model.volumes - 1, as_lanes(0.0)
    for k in range(last + 1):
        old, new = cell.old.volumes[k], cell.new.volumes[k]
        outflow = as_lanes(cell.sites[k].anion_outflow) if k < last else left
        left -= outflow
        new.anion_outflow = mean_outflow = step_mean(cell, outflow, old.anion_outflow)
        new.concentration = old.concentration - medium_of(cell, k).mean_salt_gain * mean_outflow
