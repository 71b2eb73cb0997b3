"""The DFN model, linearised about rest and solved at each frequency, with s = jω.

    particle    z = R_ct + tanh q/(q − tanh q) × τ/(3 C),  q² = s τ        (Meyers et al. 2000)
    surface     φ_s − φ_e = z_s di_e/dx,  z_s = R_film + 1/(s C_dl + Σ 1/z)
    charge      d(φ_s − φ_e)/dx = i_e/κ − (i − i_e)/σ − 2 (1 − t₊) (RT/F) dc/dx / c
    salt        s ε c = d(D dc/dx)/dx + (1 − t₊)/F di_e/dx

The particles are exact. Across the sandwich there are finite volumes, which shrink towards the ends of each
layer, where the current gathers at high frequency.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_banded

from cellfmu.battery.battery import Battery
from cellfmu.cell.description.curves import Array
from cellfmu.cell.description.parameters import FARADAY
from cellfmu.studies.impedance.elements import Elements, Slab, Surfaces, elements_of

Complex = NDArray[np.complex128]

_VOLUMES = 200  # in each layer
_FACES = (1 - np.cos(np.linspace(0, np.pi, _VOLUMES + 1))) / 2


def impedance(battery: Battery, frequencies: Array, cell: int = 0) -> Complex:
    """In Ω at each frequency in Hz, of one cell of a battery at rest, without its wiring."""
    elements = elements_of(battery, cell)
    solve = _Sandwich(elements).impedance if elements.has_transport else lambda s: _uniform(elements, s)
    found = np.array([solve(2j * np.pi * frequency) for frequency in frequencies], dtype=complex)
    return (found + elements.series_resistance) / elements.plate_area


def _sphere(q_squared: Any) -> Any:
    """tanh q/(q − tanh q), by its series where the difference would cancel."""
    is_slow = abs(q_squared) < 1e-3
    q = np.sqrt(np.where(is_slow, 1.0, q_squared))
    return np.where(is_slow, 3 / q_squared + 1 / 5 - q_squared / 175, np.tanh(q) / (q - np.tanh(q)))


def _surface_impedance(surfaces: Surfaces, s: complex) -> Any:
    """Ω m³"""
    admittance: Any = s * surfaces.capacitance
    for each in surfaces.particles:
        diffusion = _sphere(s * each.diffusion_time) * each.diffusion_time * each.inverse_capacitance / 3
        admittance = admittance + 1 / (each.transfer_resistance + diffusion + each.hysteresis / s)
    return surfaces.film_resistance + 1 / admittance


def _uniform(elements: Elements, s: complex) -> Any:
    electrodes = ((slab.surfaces, slab.thickness) for slab in elements.slabs if slab.surfaces)
    return sum(_surface_impedance(surfaces, s).mean() / thickness for surfaces, thickness in electrodes)


class _Sandwich:
    """The unknowns are, in turn, i_e at a face and c in the volume after it, for a unit cell current."""

    def __init__(self, elements: Elements) -> None:
        self.slabs = elements.slabs
        self.width = width = np.concatenate([slab.thickness * np.diff(_FACES) for slab in self.slabs])
        self.storage = width * self._fine(lambda slab: slab.porosity)
        self.source = elements.anion_transference / FARADAY
        self.nernst = 2 * elements.nernst_share * elements.thermal_voltage
        self.nernst /= float(np.average(self._fine(lambda slab: slab.concentration), weights=self.storage))
        self.solid = width * self._fine(lambda slab: slab.surfaces.solid_resistivity if slab.surfaces else 0)
        self.ionic = _between(width * self._fine(lambda slab: slab.resistivity))
        self.conductance = 1 / _between(width / self._fine(lambda slab: slab.diffusivity))

    def _fine(self, values_of: Callable[[Slab], Any]) -> Any:
        """From the kernel's volumes to those here."""
        layers = (np.atleast_1d(values_of(slab)) for slab in self.slabs)
        middles = _between(_FACES)
        return np.concatenate([np.interp(middles, (np.arange(len(v)) + 0.5) / len(v), v) for v in layers])

    def impedance(self, s: complex) -> Any:
        """Ω m²"""
        z = self._fine(lambda slab: _surface_impedance(slab.surfaces, s) if slab.surfaces else 0) / self.width
        unknowns = solve_banded((2, 2), *self._equations(s, z))
        current, salt = unknowns[::2], unknowns[1::2]
        surface = z * np.diff(current)
        electrolyte_drop = self.ionic @ current[1:-1] - self.nernst * (salt[-1] - salt[0])
        return surface[0] - surface[-1] + electrolyte_drop + (self.solid[0] + self.solid[-1]) / 2

    def _equations(self, s: complex, z: Complex) -> tuple[Complex, Complex]:
        count = len(z)
        rows = np.zeros((2 * count + 1, 5), dtype=complex)  # weights of the unknowns from 2 before to 2 after
        drive = np.zeros(2 * count + 1, dtype=complex)
        charge, salt, solid = rows[2:-1:2], rows[1::2], _between(self.solid)
        charge[:, 0], charge[:, 4] = -z[:-1], -z[1:]
        charge[:, 1], charge[:, 3] = self.nernst, -self.nernst
        charge[:, 2], drive[2:-1:2] = z[:-1] + z[1:] + self.ionic + solid, solid
        salt[1:, 0] = salt[:-1, 4] = -self.conductance
        salt[:, 1], salt[:, 3] = self.source, -self.source
        salt[:, 2] = s * self.storage - salt[:, 0] - salt[:, 4]
        # The electrolyte carries nothing at the collectors, and everything through the separator.
        separator = slice(2 * _VOLUMES, 4 * _VOLUMES + 1, 2)
        rows[0] = rows[-1] = rows[separator] = (0, 0, 1, 0, 0)
        drive[separator] = 1
        scale = np.abs(rows).max(axis=1)
        bands = [np.roll(rows[:, 2 + offset] / scale, offset) for offset in (2, 1, 0, -1, -2)]
        return np.array(bands), drive / scale


def _between(values: Array) -> Array:
    return (values[:-1] + values[1:]) / 2
