"""The parameters of what a cell may have beyond the plain DFN model, in SI units.

The equations are beside the code, in the module of the same name under `physics`.
"""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Contact:
    """A resistance in series with the sandwich, whose inverse follows Arrhenius' law."""

    resistance: float  # Ω m² of plate
    activation_energy: float = 0.0


@dataclass(frozen=True, kw_only=True)
class DoubleLayer:
    """F per m² of particle surface. The defaults are Liu 2014's."""

    negative_capacitance: float = 0.1
    positive_capacitance: float = 0.1


@dataclass(frozen=True, kw_only=True)
class Mixing:
    """The heat includes the heat of mixing. There is nothing to set."""


@dataclass(frozen=True, kw_only=True)
class Sei:
    """Solvent diffuses through the film and is reduced beneath it."""

    rate_constant: float  # m/s; Zhao's k_side over F
    rate_activation_energy: float = 0.0
    transfer_coefficient: float = 0.5
    potential: float = 0.4  # V
    half_order: bool = False  # Zhao's kinetics, in sqrt(c_surf c_solvent), instead of Liu's, in c_solvent
    transient: bool = False  # the film stores solvent
    solvent_concentration: float  # at the film's outer face, mol/m³
    solvent_diffusivity: float
    diffusivity_activation_energy: float = 0.0
    initial_thickness: float
    molar_volume: float  # of a formula unit, which binds two lithium
    conductivity: float  # S/m


@dataclass(frozen=True, kw_only=True)
class Calendar:
    """The SEI's growth at rest. Each value replaces the SEI's own there, if it is given."""

    rate_constant: float | None = None
    solvent_diffusivity: float | None = None


@dataclass(frozen=True, kw_only=True)
class ElectrolyteLoss:
    """The SEI reaction dries the negative electrode. The default volume is ethylene carbonate's."""

    molar_volume: float = 6.67e-5
    molecules_per_electron: float = 0.75
    bruggeman_exponent: float = 1.5


@dataclass(frozen=True, kw_only=True)
class Deposit:
    """A resistive layer between the negative electrode and the separator. The defaults are Zhao 2018's."""

    molar_volume: float = 7.56e-3
    conductivity: float = 0.1


@dataclass(frozen=True, kw_only=True)
class Isolation:
    """The SEI cuts off `coefficient` times its own volume of negative material."""

    coefficient: float


@dataclass(frozen=True, kw_only=True)
class Plating:
    """The defaults are O'Kane 2022's."""

    rate_constant: float = 1e-9  # m/s
    transfer_coefficient: float = 0.65
    molar_volume: float = 1.3e-5


@dataclass(frozen=True, kw_only=True)
class Dissolution:
    """The defaults are Kamal 2018's."""

    negative_rate: float = 0.0  # mol per m² of particle surface and second
    positive_rate: float = 8e-10
    molar_volume: float = 4.1389e-5
    diffusivity_exponent: float = 0.12


@dataclass(frozen=True, kw_only=True)
class Fracture:
    """Shares of the surface that each full cycle opens and isolates. The defaults are Kamal 2018's."""

    negative_fracture: float = 2.39e-6
    positive_fracture: float = 2.87e-7
    negative_isolation: float = 5.18e-5
    positive_isolation: float = 1.07e-8


@dataclass(frozen=True, kw_only=True)
class Cracking:
    """Shares of the charging current that cracks in the negative particles bind in new film."""

    graphite_share: float  # with the electrode at 0 V against lithium
    graphite_activation_energy: float = 0.0
    transfer_coefficient: float = 0.5
    full_cell_excess: float = 0.0  # graphite's share is 1 + this times as large at SOC 1
    silicon_share: float = 0.0  # in the fresh, empty electrode
    silicon_activation_energy: float = 0.0
    silicon_stoichiometry: float = 0.25  # below which the silicon works
    silicon_loss: float = 0.1  # of the nominal capacity, once the silicon is used up


@dataclass(frozen=True, kw_only=True)
class Stress:
    """Mean stress in the particles, tension positive."""

    negative_stress: float = 0.0
    positive_stress: float = 0.0
    potential_coefficient: float = 2.5e-11  # V/Pa, Kamal 2018


@dataclass(frozen=True, kw_only=True)
class Vibration:
    """Series resistance grows with amplitude × frequency²."""

    # 2.45 % after 150 h at 0.4 mm and 100 Hz (Kamal 2018)
    damage_coefficient: float = 0.0245 / (4e-4 * 100**2 * 150 * 3600)  # s/m
