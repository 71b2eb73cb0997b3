"""The three blocks that the kernel works on: constants, state and scratch.

Cells are stepped in batches of `WIDTH`; the last batch is filled up with copies of the last cell. The state
holds every batch twice. A step is tried from the live copy into the other, and accepted by swapping them.
Where cells have zones, each zone is a small cell here, and a cell's zones lie side by side in its group.
"""

from typing import Annotated, Any

from cellfmu.battery.variables import MOST_PORTS, VARIABLES
from cellfmu.cell.physics.aging import REPORTS
from cellfmu.cell.physics.constants import CellModel
from cellfmu.cell.physics.state import CellState
from cellfmu.pack.duct import Duct
from cellfmu.pack.runaway import Chemistry
from cellfmu.pack.sharing import Branches
from cellfmu.pack.thermal import Network
from cellfmu.pack.thermostat import Thermostat
from numba_lanes import (
    POINTER,
    WIDTH,
    HostRecord,
    Lanes,
    Record,
    Row,
)

Variables: Any = type("Variables", (HostRecord,), {"__annotations__": {v.name: v.kind for v in VARIABLES}})

FACTOR_COLUMNS = 6
BRANCH_COLUMNS = 6
SPARE_COLUMNS = 3
ACCOUNTS = 4
MOST_SAMPLED = WIDTH  # cells of one group, in the probe

# What a `Change` does. The first six set the column of that number.
CAPACITY, RESISTANCE, AGING, WELD, LEAK, CONNECTED, HEATER, NAIL, OPEN_PACK = range(9)


class ThermalLayout(Record):
    heat_capacity: float
    mean_exposure: float
    housing_capacity: float  # 0 for none, like the plate's
    housing_conductance: float
    plate_capacity: float
    is_uneven: bool  # see `Channels`
    thermostat: Thermostat
    slab_resistance: float
    longest_sub_step: float
    row: int
    channels: int
    ports: int
    duct: Duct
    exposure_offset: int  # in the constants
    along_offset: int
    across_offset: int
    within_offset: int
    fluids_offset: int
    resistances_offset: int
    path_offset: int
    ends_offset: int
    modules_offset: int
    profiles_offset: int  # in the state
    plates_offset: int
    temperature_offset: int  # in the scratch
    responses_offset: int
    contacts_offset: int
    rates_offset: int


class RunawayLayout(Record):
    is_on: bool
    chemistry: Chemistry
    radiation_along: float  # W/K⁴ to a neighbour
    radiation_across: float
    ejecta_along: float  # the share of the vented heat that a neighbour takes up
    ejecta_across: float
    face_resistance: float  # from a flat cell's face to its mean; 0 for a can, which spreads the heat
    dead_offset: int  # in the state: a column of ones and zeros
    vented_offset: int  # see `Network`
    decompositions_offset: int


class Change(Record):
    """A fault that begins in the course of a run. They are listed by their time."""

    time: float
    first_zone: int
    kind: int
    value: float  # for each zone


class Given(Record):
    """What the user says of a batch's cells; negative where nothing."""

    capacity_factor: Lanes
    resistance_factor: Lanes
    aging_factor: Lanes
    initial_soc: Lanes
    weld_resistance: Lanes
    leak_conductance: Lanes
    is_cut_off: Lanes


class AgedStart(Record):
    """Where the constants hold a saved state: positions in a cell's state, and each batch's values."""

    count: int  # 0 for a fresh pack
    positions_offset: int
    values_offset: int


class Constants(Record):
    """Tables with an entry for each cell follow this record."""

    cells: int  # that are simulated. First, since dispatch.c reads it
    series: int
    parallel: int
    zones: int  # of a real cell; `cells`, `parallel` and `group_size` count these
    groups: int  # that are simulated, like all counts below
    group_size: int
    weight: float  # real cells for each
    batches: int
    chunk_cells: int  # whole parallel groups in whole batches, which are solved together while in cache
    is_streamed: bool  # the groups are too wide for that, and a chunk is one batch. See stream.py
    part_cells: int  # whole chunks, which one thread takes at a time
    useful_threads: int
    state_size: int
    batch_size: int
    factors_offset: int  # in the state
    warmth_offset: int
    batches_offset: int
    job_offset: int
    stream_offset: int
    branches_offset: int  # in the scratch
    branch_cells: int  # of each of their columns
    stencils_offset: int
    cells_offset: int
    columns_offset: int
    parts_offset: int
    scratch_job_offset: int
    scratch_size: int
    lines_ahead: int  # of the next batch to fetch early; 0 where the pack fits in the cache
    outbox_offset: int  # in a work space; 0 if there is none. See batch.py
    probe_groups: int  # at most
    given_offset: int  # in the constants; 0 if no cell is set apart
    has_leaks: bool
    has_double_layer: bool
    is_open: bool  # a whole group is, from the start
    crossing: float  # see `Branches`
    tab_crossing: float  # the same between zones
    collector_resistance: float  # from one zone to the next
    lowest_voltage: float  # the cell's own limits, whatever protection is set to
    highest_voltage: float
    changes: int
    changes_offset: int
    thermal: ThermalLayout
    runaway: RunawayLayout
    aged: AgedStart
    lane_index: Lanes
    cell: CellModel


class Warmth(Record):
    """Of a batch. These lie side by side, since the thermal network sweeps over all of them."""

    temperature: Lanes
    warming: Lanes  # K/s in the last step
    heat: Lanes  # mean over the last step


class Batch(Record):
    share: Lanes  # of a change in the pack's current
    carried: Lanes  # charge since the outputs were last made
    leak: Lanes  # A, mean over the last step
    drift: Lanes  # of the cell's source voltage in the last step, V/s
    resistance: Lanes  # Ω, in a short step
    added_resistance: Lanes  # the part of it that aging has added
    cell: CellState


class Demand(Record):
    mode: int
    value: float  # A, W or V
    bound: float  # of the current's size


class Account(Record):
    """Of one of the heats that are reported. See accounts.py."""

    rate: float  # W, when the cells last advanced
    owed: float  # J by which earlier reports fell short
    report: float  # W, for the host's last step


class Clock(Record):
    live_copy: int
    time: float  # of the cells, since the start
    changes_made: int
    is_open: bool  # a whole group is
    last_duration: float
    next_duration: float
    last_mean_current: float
    current_slope: float  # A/s in the last step
    demand: Demand  # of the last step
    direction: float
    limit: int  # that held in it
    advanced: float  # the time that `Batch.carried` covers
    owes_limits: bool  # the two current limits are yet to be found
    ambient_temperature: float  # as they were in the step that they are owed for
    coolant_mass_flow: float
    coolant_inlet_temperature: float
    window: float  # the time in short steps since the cells last advanced because `min_step` had passed
    has_jumped: bool  # a short step has been solved on its own in that time
    gathered_direction: float  # ±1 while every gathered step was limited that way, else 0
    gathered_demand: Demand  # the latest
    ceiling: float  # with `real_time`: the size of current in `direction` that the last step found safe
    ceiling_limit: int  # what sets it; 0 if it does not count
    voltage_slope: float  # V/s when the cells last advanced
    heat_per_charge: float  # V; reversible, and by slow polarisation
    time_to_repay: float
    accounts: Annotated[Row[Account], ACCOUNTS]


class OperatingPoint(Record):
    """The pack when the cells last advanced."""

    current: float
    mean_current: float
    voltage: float
    resistance: float
    sample_voltage: float  # of the first chunk
    sample_resistance: float
    ripple_heat: float  # W, mean over that advance
    cell_voltage_min: float
    cell_voltage_max: float
    charge: float  # of the mean group, C
    capacity: float
    cell_voltage_shift: float  # since then
    recent_current: float  # a fading mean, which stands for the cells' polarisation
    highest_temperature: float  # in any of the steps of that advance
    lowest_anode_potential: float


class Outlook(Record):
    """A current limit, and the state for which it was found."""

    limit: float
    age: float
    headroom: float  # V from the nearest cell at rest to its limit
    room: float  # C to empty or to full
    temperature_margin: float  # to the nearer limit
    recent_current: float


class Port(Record):
    heat: float
    temperature: float


class Tab(Record):
    """Sums over the host's steps that the cells have yet to make. See tabs.py."""

    duration: float
    charge: float
    work: float  # J at the terminals
    vibration: float
    estimates: Annotated[Row[float], ACCOUNTS]  # J that were reported
    heating_time: float  # in which the host has given the next two, in joules
    heat: float
    module_heats: Annotated[Row[float], MOST_PORTS]


class Header(Record):
    variables: Variables
    ports: Annotated[Row[Port], MOST_PORTS]
    open_tab: Tab
    closed_tab: Tab
    clock: Clock
    point: OperatingPoint
    outlooks: Annotated[Row[Outlook], 2]  # for discharge and charge


class Tally(Record):
    """Sums and extremes over the cells in a tried step."""

    voltage_min: Lanes
    voltage_max: Lanes
    spare_current: Lanes  # by which the pack's current may grow before a cell meets the voltage limit
    error: Lanes  # of the step, over its tolerance
    anode_potential_min: Lanes
    life_left: Lanes  # negative once a cell has reached its end of life
    heat: Lanes  # the sums, from here on
    charge: Lanes
    capacity: Lanes
    fresh_capacity: Lanes
    lost_lithium: Lanes
    fresh_lithium: Lanes
    added_resistance: Lanes
    sampled: Lanes  # cells in the next two
    negative_exchange: Lanes
    positive_exchange: Lanes
    reports: Annotated[Row[Lanes], len(REPORTS)]  # of the mechanisms that are on


class Trial(Record):
    duration: float
    memory: float
    goes_on: bool  # it is not the first step of its span
    current: float  # at the step's end
    direction: float  # 1 for discharge, −1 for charge
    voltage_limit: float  # the one that this direction runs into
    tolerance: float  # V
    foresight: float  # K; the most by which a cell's warming is extrapolated
    balancing_power: float
    vibration: float
    host_current: float  # the means that the host has had in the gathered steps; else 0
    host_power: float
    ripple_heat: float  # W
    fault_heat: float  # W, of heaters and runaway in the simulated cells
    voltage: float
    resistance: float
    sample_voltage: float  # of the first chunk
    sample_resistance: float
    limit: int
    tally: Tally


class Part(Record):
    """What a run of chunks adds to a tried step."""

    is_solved: bool
    voltage: float
    resistance: float
    sample_voltage: float  # of its first chunk
    sample_resistance: float
    tally: Tally


class Search(Record):
    """For a current limit. See search.py."""

    direction: float
    size: float  # that is being tried
    spare: float  # by how much it could grow, going by the steps so far
    safe: float
    unsafe: float
    last_size: float
    last_spare: float
    attempt: int
    parts: int  # of the horizon that this attempt has begun
    left: float  # s of the present part
    next_duration: float
    last_duration: float  # 0 if it is no guide
    conductance: float  # W/K from a cell to its surroundings
    groups: int
    cells: Annotated[Row[int], 2 * MOST_SAMPLED]  # of the pack, that the probe copies
    excess: Annotated[Row[float], WIDTH]  # of each sample's current over its even share
    probe: Annotated[Row[Lanes], 0]  # laid out as a state


class Job(Record):
    """How far the work of `real_time` has come. See real_time.py."""

    phase: int
    credit: float  # the work that may still be done in this step
    passes: int
    batch: int
    side: int  # of the limit that is sought
    balancing_power: float
    part: Part
    search: Search


class Crew(Record):
    """A job for several threads: `Crew` in native/c/dispatch.c."""

    run: Row[float]  # the host's function
    threads: int
    parts: int
    first_space: int
    space_size: int


class Battery(Record):
    """The head of the scratch block: what every function of the kernel is handed."""

    crew: Crew
    parts: Row[Part]
    constants: Annotated[Constants, POINTER]
    variables: Annotated[Variables, POINTER]
    clock: Annotated[Clock, POINTER]
    point: Annotated[OperatingPoint, POINTER]
    cells: int
    batches: int
    simulated_share: float  # of the pack's current
    group_size: int  # these four are as in `Constants`, unless this is the probe
    chunk_cells: int
    is_streamed: bool
    part_cells: int
    solutions: int  # of a batch, counted for `real_time`
    warmth: Row[Warmth]
    batch_memory: Row[float]
    capacity_factor: Row[Lanes]
    resistance_factor: Row[Lanes]
    aging_factor: Row[Lanes]
    wiring: Row[Lanes]  # Ω
    leak_conductance: Row[Lanes]
    connected: Row[Lanes]  # 1, or 0 for an open cell
    branches: Branches
    whole_cells: Branches  # only with zones, which `branches` then holds
    network: Network
    is_regulated: bool  # the thermostat drives the coolant
    demand: Demand
    trial: Trial
