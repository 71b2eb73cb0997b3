"""A porous electrode's transfer functions, linearised at rest (Plett 2015; Kamal 2018 eq. 10-13, Table 1).

z runs from the collector to the separator. Currents and impedances are per m² of plate; the electrode's own
current, anodic positive, is the input. The electrolyte's concentration is held fixed.

    j(z) = ν [R_κ cosh νz + R_σ cosh ν(1 − z)]/((R_κ + R_σ) sinh ν)        ν² = (R_κ + R_σ)/Z(s)
    (φ_s − φ_e)(z) = Z j(z)
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cellfmu.cell.description.curves import Array
from cellfmu.cell.discretisation.reduction.particle import surface_offset


@dataclass(frozen=True, kw_only=True)
class LinearMaterial:
    stoichiometry: float
    charge: float  # between empty and full
    ocp_slope: float  # negative
    diffusion_time: float  # R²/D
    kinetic_resistance: float

    def lead(self, s: Any) -> Any:
        """Surface less mean, over the rate of change of the mean."""
        return self.diffusion_time * surface_offset(s * self.diffusion_time)

    def surface(self, s: Any) -> Any:
        """Over the material's own current."""
        return -(1 / s + self.lead(s)) / self.charge

    def impedance(self, s: Any) -> Any:
        return self.kinetic_resistance + self.ocp_slope * self.surface(s)


@dataclass(frozen=True, kw_only=True)
class LinearElectrode:
    ocp: float
    materials: tuple[LinearMaterial, ...]
    film_resistance: float
    ionic_resistance: float  # R_κ
    solid_resistance: float  # R_σ

    @property
    def charge(self) -> float:
        return sum(each.charge for each in self.materials)

    @property
    def capacitance(self) -> float:
        return sum(-each.charge / each.ocp_slope for each in self.materials)

    @property
    def levelling_time(self) -> float:
        """In which the particles through the electrode come to share the current evenly."""
        kinetic = 1 / sum(1 / each.kinetic_resistance for each in self.materials)
        ohmic = (self.ionic_resistance + self.solid_resistance) / np.pi**2
        return (kinetic + self.film_resistance + ohmic) * self.capacitance

    def impedance(self, s: Any) -> Any:
        """Z, which is also the mean of φ_s − φ_e."""
        return self.film_resistance + 1 / sum(1 / each.impedance(s) for each in self.materials)

    def _decays(self, s: Any, z: Array) -> tuple[Any, Any, Any]:
        """ν, and the waves that fade from each end, over 1 − exp(−2ν). Unlike cosh they cannot overflow."""
        total = self.ionic_resistance + self.solid_resistance
        ionic, solid = self.ionic_resistance / total, self.solid_resistance / total
        nu = np.sqrt(total / self.impedance(s))[:, None]
        across, scale = np.exp(-nu), -1 / np.expm1(-2 * nu)
        return (
            nu,
            (ionic + solid * across) * scale * np.exp(-nu * (1 - z)),
            (solid + ionic * across) * scale * np.exp(-nu * z),
        )

    def reaction(self, s: Any, z: Array) -> Any:
        """j, whose mean is 1."""
        nu, from_separator, from_collector = self._decays(s, z)
        return nu * (from_separator + from_collector)

    def slice_currents(self, s: Any, slices: int) -> Any:
        _, from_separator, from_collector = self._decays(s, np.linspace(0, 1, slices + 1))
        return np.diff(from_separator - from_collector)

    def potentials(self, s: Any) -> tuple[Any, Any]:
        """The ohmic drop through the electrode, and the rise of φ_s − φ_e from its mean to the separator."""
        ionic, solid = self.ionic_resistance, self.solid_resistance
        collector, separator = self.impedance(s) * (self.reaction(s, np.array([0.0, 1.0])) - 1).T
        return (ionic * separator + solid * collector + ionic * solid) / (ionic + solid), separator
