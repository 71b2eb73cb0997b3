"""The description of one cell, in SI units. Values hold at the cell's reference temperature."""

from dataclasses import dataclass, field

from cellfmu.cell.curves import Constant, Curve

FARADAY = 96485.33212  # C/mol
GAS_CONSTANT = 8.314462618  # J/(mol K)


@dataclass(frozen=True, kw_only=True)
class Layer:
    """A porous layer of the sandwich. The separator is no more than this."""

    thickness: float
    porosity: float
    transport_efficiency: float  # effective over bulk electrolyte transport


@dataclass(frozen=True, kw_only=True)
class Electrode(Layer):
    conductivity: float  # effective, S/m
    particle_radius: float
    surface_area_density: float  # 3 ε_s / R, 1/m
    maximum_concentration: float
    minimum_stoichiometry: float  # the negative's at SOC 0, the positive's at SOC 1
    maximum_stoichiometry: float
    ocp: Curve  # V, of stoichiometry
    entropic_coefficient: Curve = field(default=Constant(0.0))  # V/K, of stoichiometry
    diffusivity: Curve  # m²/s, of stoichiometry
    diffusivity_activation_energy: float = 0.0
    rate_constant: float  # mol/(m² s): i₀ = F k sqrt(c_e/c_e0 θ (1 − θ))
    rate_activation_energy: float = 0.0

    @property
    def charge_density(self) -> float:
        """Charge between stoichiometry 0 and 1, in C per m² of plate."""
        active_fraction = self.surface_area_density * self.particle_radius / 3
        return FARADAY * self.maximum_concentration * active_fraction * self.thickness


@dataclass(frozen=True, kw_only=True)
class Electrolyte:
    initial_concentration: float
    transference_number: float
    conductivity: Curve  # S/m, of concentration
    conductivity_activation_energy: float = 0.0
    diffusivity: Curve  # m²/s, of concentration
    diffusivity_activation_energy: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Thermal:
    heat_capacity: float  # J/K
    surface_area: float  # m²
    heat_transfer_coefficient: float = 10.0  # W/(m² K)
    emissivity: float = 0.0
    conductivity: float | None = None  # W/(m K), across the layers
    thickness: float | None = None  # of the stack, between its cooled faces


@dataclass(frozen=True, kw_only=True)
class Sei:
    """Solvent diffuses through the film and is reduced beneath it (Liu 2014 eq. 13, 18-20).

    i_sei = −F k c_i exp(−α F (ψ − U_sei)/RT), with two electrons and two lithium per formula unit.
    """

    rate_constant: float  # k, m/s
    rate_activation_energy: float = 0.0
    transfer_coefficient: float = 0.5  # α
    potential: float = 0.4  # U_sei, V
    solvent_concentration: float  # at the film's outer face, mol/m³
    solvent_diffusivity: float  # m²/s
    diffusivity_activation_energy: float = 0.0
    initial_thickness: float
    molar_volume: float  # m³/mol
    conductivity: float  # S/m


@dataclass(frozen=True, kw_only=True)
class Vibration:
    """Series resistance grows with amplitude × frequency² (Kamal 2018 eq. 39, read as a rate)."""

    # 2.45 % after 150 h at 0.4 mm and 100 Hz
    damage_coefficient: float = 0.0245 / (4e-4 * 100**2 * 150 * 3600)  # s/m


@dataclass(frozen=True, kw_only=True)
class Cell:
    name: str
    description: str = ""
    electrode_area: float  # m², all plates together
    nominal_capacity_ah: float
    minimum_voltage: float
    maximum_voltage: float
    reference_temperature: float = 298.15
    negative: Electrode
    separator: Layer
    positive: Electrode
    electrolyte: Electrolyte
    thermal: Thermal
    sei: Sei | None = None
    vibration: Vibration | None = None
    initial_soc: float | None = None  # where the cell's file states one
    initial_temperature: float | None = None
    notes: tuple[str, ...] = ()  # what was assumed or left unused on loading; shown to the user
