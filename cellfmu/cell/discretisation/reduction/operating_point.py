"""A cell linearised at rest, at one state of charge and temperature."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cellfmu.cell.description import salt
from cellfmu.cell.description.curves import read_uniform
from cellfmu.cell.description.parameters import FARADAY, GAS_CONSTANT, Cell, Layer, Material
from cellfmu.cell.discretisation import tabulate
from cellfmu.cell.discretisation.equilibrium import equilibrium, stoichiometry_window
from cellfmu.cell.discretisation.reduction.electrode import LinearElectrode, LinearMaterial
from cellfmu.cell.discretisation.reduction.electrolyte import SaltModes
from cellfmu.cell.physics.constants import EDGE

_REACH = np.linspace(-0.025, 0.025, 9)  # of stoichiometry: slopes and diffusivities are means over this
_FLATTEST = -0.01  # V; a flat or rising open-circuit curve has no stable linear model


@dataclass(frozen=True, kw_only=True)
class LinearCell:
    negative: LinearElectrode
    positive: LinearElectrode
    separator_resistance: float
    contact_resistance: float
    conduction_slowness: float  # over that at the reference temperature
    diffusion_slowness: float
    nernst: float  # ∂(β ln c)/∂c

    @property
    def materials(self) -> tuple[LinearMaterial, ...]:
        return self.negative.materials + self.positive.materials

    def concentrations(self, s: Any, modes: SaltModes) -> Any:
        """At each point, per unit current density of discharge."""
        negative, positive = (each.slice_currents(s, modes.slices) for each in (self.negative, self.positive))
        return modes.response(s, np.hstack([negative, -positive[:, ::-1]]), self.diffusion_slowness)

    def potentials(self, s: Any) -> tuple[Any, Any]:
        """The whole ohmic drop, and the rise of the negative's φ_s − φ_e from its mean to the separator."""
        negative, rise = self.negative.potentials(s)
        return negative + self.separator_resistance + self.positive.potentials(s)[0], rise


class _SampledMaterial:
    def __init__(self, material: Material) -> None:
        self.material = material
        self.ocp = tabulate.ocp_values(material)
        self.entropic = tabulate.bounded_values(material.entropic_coefficient, 0.02)
        self.diffusivity = tabulate.positive_values(material.diffusivity)
        self.rate_factor = (
            tabulate.positive_values(material.rate_factor) if material.rate_factor else np.ones(2)
        )
        self.at_rest = np.array([0.0, 1.0])


class Lineariser:
    def __init__(self, cell: Cell) -> None:
        self._cell = cell
        self._sampled = {}
        for name in ("negative", "positive"):
            electrode = getattr(cell, name)
            self._sampled[name] = sampled = [_SampledMaterial(each) for each in electrode.materials]
            if electrode.blend:
                charges = [electrode.charge_density_of(each) for each in electrode.materials]
                for each, values in zip(
                    sampled, equilibrium([each.ocp for each in sampled], charges)[1], strict=True
                ):
                    each.at_rest = values

    def at(self, soc: float, temperature: float, negative_path: float = 1.0) -> LinearCell:
        cell, electrolyte, contact = self._cell, self._cell.electrolyte, self._cell.contact
        initial = np.array([electrolyte.initial_concentration])
        resistivity = 1 / salt.conductivity(cell, initial, temperature)[0]
        # The salt's modes have the plain transference number, so what that lacks is put here.
        anions = salt.anion_transference(electrolyte, initial, temperature)[0]
        share = salt.nernst_share(electrolyte, initial, temperature)[0] * anions
        share /= 1 - electrolyte.transference_number or 1.0
        return LinearCell(
            negative=self._electrode("negative", soc, temperature, resistivity * negative_path),
            positive=self._electrode("positive", soc, temperature, resistivity),
            separator_resistance=resistivity * _path(cell.separator),
            contact_resistance=contact.resistance
            / salt.arrhenius(self._cell, contact.activation_energy, temperature)
            if contact
            else 0.0,
            conduction_slowness=resistivity * electrolyte.conductivity(initial)[0],
            diffusion_slowness=(
                electrolyte.diffusivity(initial) / salt.diffusivity(cell, initial, temperature)
            )[0],
            nernst=2 * share * GAS_CONSTANT * temperature / (FARADAY * electrolyte.initial_concentration),
        )

    def _electrode(self, name: str, soc: float, temperature: float, resistivity: float) -> LinearElectrode:
        cell, electrode, sampled = self._cell, getattr(self._cell, name), self._sampled[name]
        mean = np.interp(soc, (0, 1), stoichiometry_window(cell, name))
        materials = tuple(
            self._material(name, each, float(read_uniform(each.at_rest, mean)), temperature)
            for each in sampled
        )
        area = electrode.thickness * sum(each.surface_area_density for each in electrode.materials)
        stress = (
            cell.stress.potential_coefficient * getattr(cell.stress, f"{name}_stress") if cell.stress else 0.0
        )
        sei = cell.sei if name == "negative" else None
        return LinearElectrode(
            ocp=float(self._ocp(sampled[0], materials[0].stoichiometry, temperature)) + stress,
            materials=materials,
            film_resistance=sei.initial_thickness / (sei.conductivity * area) if sei else 0.0,
            ionic_resistance=resistivity * _path(electrode),
            solid_resistance=electrode.thickness / electrode.conductivity,
        )

    def _ocp(self, sampled: _SampledMaterial, stoichiometry: Any, temperature: float) -> Any:
        warmth = temperature - self._cell.reference_temperature
        return read_uniform(sampled.ocp, stoichiometry) + warmth * read_uniform(
            sampled.entropic, stoichiometry
        )

    def _material(
        self, name: str, sampled: _SampledMaterial, theta: float, temperature: float
    ) -> LinearMaterial:
        electrode, material = getattr(self._cell, name), sampled.material
        theta = min(max(theta, EDGE), 1 - EDGE)
        # The reach shrinks near either end, where the curves are steep.
        near = theta + _REACH * min(1.0, 10 * theta, 10 * (1 - theta))
        low, high = self._ocp(sampled, near[[0, -1]], temperature)
        speed = salt.arrhenius(self._cell, material.diffusivity_activation_energy, temperature)
        rate = (
            material.rate_constant
            * read_uniform(sampled.rate_factor, theta)
            * salt.arrhenius(self._cell, material.rate_activation_energy, temperature)
        )
        exchange = (
            FARADAY
            * rate
            * math.sqrt(theta * (1 - theta))
            * material.surface_area_density
            * electrode.thickness
        )
        return LinearMaterial(
            stoichiometry=theta,
            charge=electrode.charge_density_of(material),
            ocp_slope=min((high - low) / (near[-1] - near[0]), _FLATTEST),
            diffusion_time=material.particle_radius**2
            / (speed * read_uniform(sampled.diffusivity, near).mean()),
            kinetic_resistance=GAS_CONSTANT * temperature / (FARADAY * exchange),
        )


def _path(layer: Layer) -> float:
    return layer.thickness / layer.transport_efficiency
