"""An electrolyte's properties at given concentrations and one temperature, from all of their parts."""

import math

import numpy as np

from cellfmu.cell.description.curves import Array, Curve, Isotherms
from cellfmu.cell.description.parameters import GAS_CONSTANT, Cell, Electrolyte


def read_isotherms(
    isotherms: Isotherms | None, concentration: Array, temperature: float, plain: float
) -> Array:
    return (
        np.full_like(concentration, plain) if isotherms is None else isotherms.at(concentration, temperature)
    )


def arrhenius(cell: Cell, energy: float, temperature: float) -> float:
    return math.exp(energy / GAS_CONSTANT * (1 / cell.reference_temperature - 1 / temperature))


def _speed(cell: Cell, energy: float, factor: Curve | None, temperature: float) -> float:
    further = 1.0 if factor is None else float(factor(np.array([temperature]))[0])
    return arrhenius(cell, energy, temperature) * (further if further > 0 else 1.0)


def conductivity(cell: Cell, concentration: Array, temperature: float) -> Array:
    salt = cell.electrolyte
    speed = _speed(cell, salt.conductivity_activation_energy, salt.conductivity_factor, temperature)
    shape = read_isotherms(salt.conductivity_shape, concentration, temperature, 1.0)
    return speed * shape * salt.conductivity(concentration)


def diffusivity(cell: Cell, concentration: Array, temperature: float) -> Array:
    salt = cell.electrolyte
    speed = _speed(cell, salt.diffusivity_activation_energy, salt.diffusivity_factor, temperature)
    shape = read_isotherms(salt.diffusivity_shape, concentration, temperature, 1.0)
    return speed * shape * salt.diffusivity(concentration)


def anion_transference(salt: Electrolyte, concentration: Array, temperature: float) -> Array:
    """1 − t₊"""
    shift = read_isotherms(salt.transference_shift, concentration, temperature, 0.0)
    return 1 - salt.transference_number - shift


def nernst_share(salt: Electrolyte, concentration: Array, temperature: float) -> Array:
    """(1 − t₊) χ: the diffusion potential rises by 2RT/F times this for each e-fold of concentration."""
    factor = read_isotherms(salt.thermodynamic_factor, concentration, temperature, 1.0)
    return anion_transference(salt, concentration, temperature) * factor
