"""Thermal runaway in the pack: cells that decompose, die, and heat their neighbours.

It works on a step that is about to be accepted, and only once a cell is hot or dead.
"""

from cellfmu.battery.kernel.access import batch_in, dead_column, factor_column, new_warmth, repeat_last
from cellfmu.battery.kernel.memory import AGING, LEAK, Battery
from cellfmu.battery.kernel.validity import HOTTEST
from cellfmu.battery.variables import Status
from cellfmu.cell.physics.state import CellState
from cellfmu.pack.runaway import RUN_AWAY, VENTING, Decomposition, decompose, heated_face
from numba_lanes import WIDTH, Row, exp, floats_at, kernel, lane_max, lanes_at, row_at
from numba_lanes.layout import fields_of

_DEAD_CELL, _RUNAWAY = int(Status.DEAD_CELL), int(Status.RUNAWAY)
_CHARGE, _CAPACITY = (fields_of(CellState)[name].offset for name in ("charge", "capacity"))
_SPENT = 1e-9  # K that a short could still add


@kernel
def _decompositions(battery: Battery) -> Row[Decomposition]:
    return row_at(Decomposition, battery.variables, battery.constants.runaway.decompositions_offset)


@kernel
def _charge_and_soc(battery: Battery, zone: int, copy: int) -> tuple[float, float]:
    constants = battery.constants
    state = floats_at(batch_in(constants, battery.variables, copy, zone // WIDTH).cell, zone % WIDTH)
    charge = max(state[_CHARGE], 0.0)
    area = constants.cell.plate_area * floats_at(battery.capacity_factor, 0)[zone]
    return charge * area, charge / state[_CAPACITY]


@kernel
def fail_separator(battery: Battery, first: int, copy: int) -> None:
    """Of the cell whose zones begin at `first`. Its electrodes stay as they are in that copy of the state."""
    constants, chemistry = battery.constants, battery.constants.runaway.chemistry
    dead, leak, aging = dead_column(battery), factor_column(battery, LEAK), factor_column(battery, AGING)
    for zone in range(first, first + constants.zones):
        charge = _charge_and_soc(battery, zone, copy)[0]
        _decompositions(battery)[zone].short_energy = chemistry.short_voltage * charge
        dead[zone], leak[zone], aging[zone] = 1.0, chemistry.short_conductance, 0.0
    for column in (dead, leak, aging):
        repeat_last(column, battery.cells)
    battery.variables.dead_cells += constants.weight
    battery.variables.status |= _DEAD_CELL


@kernel
def is_decomposing(battery: Battery) -> bool:
    variables = battery.variables
    is_alarming = variables.temperature_max > HOTTEST or variables.dead_cells > 0.0
    return is_alarming and battery.constants.runaway.is_on and not variables.isothermal


@kernel
def _capacity(battery: Battery, zone: int) -> float:
    return battery.network.heat_capacity * (1.0 - floats_at(battery.network.vented, 0)[zone])


@kernel
def _react(battery: Battery, zone: int) -> float:
    """Returns the heat that it vents, which is counted from the pack's first temperature."""
    variables, network, trial = battery.variables, battery.network, battery.trial
    chemistry, state = battery.constants.runaway.chemistry, _decompositions(battery)[zone]
    vented, before = floats_at(network.vented, 0), network.temperature[zone]
    if before < HOTTEST and state.short_energy < _SPENT * chemistry.heat_capacity:
        return 0.0
    soc, whole = _charge_and_soc(battery, zone, 1 - battery.clock.live_copy)[1], 1.0 - vented[zone]
    after, left, released = decompose(chemistry, state, soc, before, whole, trial.duration)
    network.temperature[zone], vented[zone] = after, 1.0 - left
    trial.fault_heat += released / trial.duration
    variables.runaway_heat += battery.constants.weight * released
    if state.cathode <= VENTING:
        return 0.0
    start = variables.initial_temperature
    lost = released - chemistry.heat_capacity * (left * (after - start) - whole * (before - start))
    variables.vented_heat += battery.constants.weight * lost
    variables.vented_mass += battery.constants.weight * chemistry.mass * (whole - left)
    network.to_ambient += lost
    return lost


@kernel
def _heat_neighbour(battery: Battery, zone: int, other: int, radiation: float, ejecta: float) -> None:
    """The two approach each other exponentially, so a step of any length is stable."""
    network, temperature = battery.network, battery.network.temperature
    hot, cold = temperature[zone], temperature[other]
    own, others = _capacity(battery, zone), _capacity(battery, other)
    joint = own * others / (own + others)
    conductance = radiation * (hot + cold) * (hot * hot + cold * cold)
    heat = max(hot - cold, 0.0) * joint * (1.0 - exp(-conductance * battery.trial.duration / joint))
    temperature[zone] -= heat / own
    temperature[other] += (heat + ejecta) / others
    network.to_ambient -= ejecta


@kernel
def _heat_face(battery: Battery, zone: int, other: int, link: float) -> None:
    """A flat cell ignites at its face, long before its mean is hot."""
    if link == 0.0 or dead_column(battery)[other] > 0.0:
        return
    network, layout, state = battery.network, battery.constants.runaway, _decompositions(battery)[other]
    hot, cold = network.temperature[zone], network.temperature[other]
    conductance = link + layout.radiation_along * (hot + cold) * (hot * hot + cold * cold)
    gap, per_watt = max(hot - cold, 0.0), battery.trial.duration / network.heat_capacity
    lead = heated_face(state.face_lead, conductance * gap, layout.face_resistance, per_watt)
    state.face_lead = min(lead, 0.5 * gap)  # as where two like bodies touch


@kernel
def _heat_neighbours(battery: Battery, zone: int, vented: float) -> None:
    network, layout, zones = battery.network, battery.constants.runaway, battery.network.zones
    if layout.face_resistance > 0.0:
        _heat_face(battery, zone, zone - zones, network.link_along[zone - zones])
        _heat_face(battery, zone, zone + zones, network.link_along[zone])
    for links, distance, radiation, share in (
        (network.link_along, zones, layout.radiation_along, layout.ejecta_along),
        (network.link_across, network.row, layout.radiation_across, layout.ejecta_across),
    ):
        if links[zone] > 0.0:
            _heat_neighbour(battery, zone, zone + distance, radiation, share * vented)
        if links[zone - distance] > 0.0:
            _heat_neighbour(battery, zone, zone - distance, radiation, share * vented)


@kernel
def _follow_cell(battery: Battery, first: int) -> None:
    constants, clock, states = battery.constants, battery.clock, _decompositions(battery)
    dead, hottest, furthest = dead_column(battery), 0.0, 0.0
    for zone in range(first, first + constants.zones):
        vented = _react(battery, zone)
        hottest = max(hottest, battery.network.temperature[zone] + states[zone].face_lead)
        furthest = max(furthest, states[zone].cathode)
        if dead[zone] > 0.0 or vented > 0.0:
            _heat_neighbours(battery, zone, max(vented, 0.0))
    if dead[first] == 0.0 and (
        hottest > constants.runaway.chemistry.separator_temperature or furthest > VENTING
    ):
        fail_separator(battery, first, 1 - clock.live_copy)
    if furthest > RUN_AWAY and states[first].runaway_time == 0.0:
        states[first].runaway_time = clock.time + battery.trial.duration
        battery.variables.runaway_cells += constants.weight
        battery.variables.status |= _RUNAWAY


@kernel
def run_reactions(battery: Battery) -> float:
    """Add them to the tried step. Returns the most by which they have changed a temperature."""
    network, zones, largest = battery.network, battery.constants.zones, 0.0
    for cell in range(battery.cells // zones):
        _follow_cell(battery, cell * zones)
    repeat_last(network.temperature, battery.cells)
    for index in range(network.batches):
        warmth, temperature = new_warmth(battery, index), lanes_at(network.temperature, 0)[index]
        largest = max(largest, lane_max(abs(temperature - warmth.temperature)))
        warmth.temperature = temperature
    return largest
