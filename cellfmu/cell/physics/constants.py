"""What all cells of a pack have in common. `cellfmu.cell.discretisation.discretise` fills these records.

Currents and resistances are per m² of plate, and refer to one finite volume unless they say otherwise.
Activation temperatures are activation energies over the gas constant.
"""

from typing import Annotated

from numba_lanes import TABLE_INTERVALS, Record, Row, Table

MOST_VOLUMES = 96
MOST_SHELLS = 64
MOST_MATERIALS = 4
MOST_TABLES = 32
MODES = 5
MOST_REPORTS = 32

# How charge and salt get from collector to collector
DFN, SPM, SPME, ROM, DRA = range(5)

# Where a reduced model knows the electrolyte: in each electrode, and once in the separator
ELECTRODE_POINTS = 5
POINTS = 2 * ELECTRODE_POINTS + 1
COLDEST_NODE, NODE_SPACING = 238.15, 15.0  # K, of the DRA's schedule
COLDEST_ROW, ROW_SPACING = 228.15, 10.0  # K, of the electrolyte's maps

# Within one table interval of empty or full, a surface's potential runs away linearly. This stands in for
# the logarithmic divergence as i₀ → 0, which rounding does not let the solver follow.
EDGE = 1 / TABLE_INTERVALS
EDGE_SLOPE = 5.0 / EDGE  # V per unit stoichiometry


class Mode(Record):
    rate: float  # times D/R²
    lifetime: float  # one over that
    weight: float


class Shell(Record):
    """A node of the radial mesh, and the element between it and the next one out."""

    volume: float  # share of the particle
    mass: float  # diagonal of the mass matrix
    outer_mass: float  # off-diagonal
    outer_conductance: float  # times D/R²


class Material(Record):
    """An active material. Its curves are indices into the cell's tables, −1 where it has none."""

    area: float  # particle surface
    charge: float  # C between empty and full
    exchange_current: float  # 2 i₀ area / sqrt(c θ (1 − θ))
    ignores_salt: bool  # i₀ keeps its value at the initial concentration
    reaction_activation: float
    diffusion_activation: float
    diffusion_rate: float  # D/R², where D is constant
    has_shells: bool  # in place of modes, where D depends on stoichiometry
    schedule_column: int  # of the DRA's gains for its surface
    hysteresis_decay: float
    initial_hysteresis: float
    particle_offset: int  # of the first particle in a cell's state
    particle_size: int
    smoothed_offset: int  # in the state: surface − mean, where modes have a varying diffusivity
    work_offset: int  # of its `Particles` in a cell's work space
    response_offset: int  # of the shells' response to a unit current
    ocp: int
    entropic_coefficient: int
    diffusion_potential: int  # ∫D/R² dθ
    inverse_rate_factor: int
    half_gap: int  # of hysteresis
    stoichiometry_at_rest: int  # in a blend, of the electrode's


class Layer(Record):
    first: int  # finite volume
    end: int
    share: float  # of one volume in the layer
    pore_volume: float  # ε Δx
    ionic_path: float  # Δx over transport efficiency


class Electrode(Record):
    layer: Layer
    charge: float  # of all its materials and volumes
    empty_stoichiometry: float  # at SOC 0
    full_stoichiometry: float
    ocp: int  # at rest, of the mean stoichiometry of all its materials
    area: float  # of all its materials
    has_side_currents: bool  # beside the first material's intercalation
    material_count: int
    materials: Annotated[Row[Material], MOST_MATERIALS]


class Electrolyte(Record):
    initial_concentration: float
    lowest_concentration: float  # below it, ln c is continued by its tangent
    is_used_up: bool  # by a mechanism
    anion_transference: float  # 1 − t₊
    conduction_activation: float
    diffusion_activation: float
    resistivity: int  # the cell's table
    resistivity_factor: int  # of temperature; −1 for none
    inverse_diffusivity_factor: int
    diffusion_potential: int  # ∫D dc, whose gradient is the diffusive flux
    # See `salt_maps.py`; −1 for none
    conductivity_map: int  # in place of `resistivity`
    diffusion_map: int  # in place of `diffusion_potential`
    anion_transference_table: int
    migration_map: int
    dilute_nernst_table: int
    nernst_map: int


class Face(Record):
    """The boundary between volumes `index − 1` and `index`."""

    right_layer: int  # 0, 1 or 2, from the negative electrode on
    far_weight: float  # of the neighbouring faces' fluxes in the mean flux between the two volumes
    left_solid: float  # Δx/σ
    right_solid: float
    solid_resistance: float  # from the middle of one volume to the middle of the other
    solid_weight: float  # of the ionic current here in the potential drop over both electrodes' solid


class Mechanism(Record):
    """Where an aging mechanism keeps its numbers."""

    is_on: bool
    state_offset: int
    first_report: int  # among those of the mechanisms that are on
    constants: Annotated[Row[float], 24]


class Shapes(Record):
    """The values of the two shapes of potential that are not constant."""

    first: float
    second: float


class Solid(Record):
    resistance: float  # from end to end
    collector: Shapes
    separator: Shapes
    volumes: Annotated[Row[Shapes], ELECTRODE_POINTS]


class Reduction(Record):
    """What a reduced model with an electrolyte needs. Its layers count points, not volumes."""

    state_offset: int
    work_offset: int
    points_per_volume: int
    negative: Layer
    separator: Layer
    positive: Layer
    negative_solid: Solid
    positive_solid: Solid
    lags: int
    schedule: int  # the first of the tables that its rows fill
    schedule_width: int
    soc_nodes: int
    temperature_nodes: int
    drying_nodes: int
    drying_stride: float  # in the logarithm of the negative's ionic path


class CellModel(Record):
    transport: int
    has_linear_kinetics: bool
    mode_count: int
    plate_area: float
    reference_temperature: float
    dc_resistance: float  # Ω, fresh
    per_fresh_resistance: float  # one over that in Ω m²
    nominal_charge: float  # C
    volumes: int
    shells: int
    solid_resistance: float  # of both electrodes, were all the current in the solid
    ages: bool  # it has a mechanism
    changes_area: bool  # a mechanism changes the particles' surface or amount
    has_branches: bool  # some current beside the first material's depends on ψ
    has_breakage: bool  # see `aging/breakage.py`
    has_cracks: bool  # in which the SEI grows
    has_mixing: bool  # see `mixing.py`
    state_size: int
    work_size: int
    report_count: int
    report_places: Annotated[Row[int], MOST_REPORTS]  # of each among all reports
    modes: Annotated[Row[Mode], MODES]
    shell_mesh: Annotated[Row[Shell], MOST_SHELLS]
    faces: Annotated[Row[Face], MOST_VOLUMES + 1]
    mechanisms: Annotated[Row[Mechanism], 24]
    negative: Electrode
    separator: Layer
    positive: Electrode
    electrolyte: Electrolyte
    reduction: Reduction
    tables: Annotated[Row[Table], MOST_TABLES]
