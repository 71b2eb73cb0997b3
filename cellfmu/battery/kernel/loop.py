"""The coolant that reaches the pack: the host's, or the thermostat's while the host gives no flow."""

from cellfmu.battery.kernel.access import old_warmth
from cellfmu.battery.kernel.memory import Battery
from cellfmu.battery.variables import Status
from cellfmu.pack.coolant import mean_wall, overall_conductance, set_flow
from cellfmu.pack.duct import Fluid, find_properties
from cellfmu.pack.thermostat import heat_to_remove, inlet_for
from numba_lanes import WIDTH, Row, floats_at, kernel, lanes_at, row_at

_COOLANT_RANGE = int(Status.COOLANT_RANGE)


@kernel
def connect_channels(battery: Battery) -> None:
    constants, layout, channels = battery.constants, battery.constants.thermal, battery.network.channels
    channels.count, channels.is_uneven = layout.channels, layout.is_uneven
    channels.path = floats_at(constants, layout.path_offset)
    channels.ends = floats_at(constants, layout.ends_offset)
    channels.plate_capacity = layout.plate_capacity
    channels.contact_resistance = layout.duct.contact_resistance
    channels.resistances = floats_at(constants, layout.resistances_offset)
    channels.contacts = floats_at(battery, layout.contacts_offset)
    channels.rates = floats_at(battery, layout.rates_offset)
    channels.conductances = floats_at(battery, layout.rates_offset + layout.channels)
    set_coolant(battery)


@kernel
def _plates(battery: Battery, copy: int) -> Row[float]:
    constants = battery.constants
    return floats_at(battery.variables, constants.thermal.plates_offset + copy * constants.batches * WIDTH)


@kernel
def load_plates(battery: Battery) -> None:
    channels, live = battery.network.channels, battery.clock.live_copy
    if channels.plate_capacity > 0.0:
        channels.plates, old = _plates(battery, 1 - live), _plates(battery, live)
        for place in range(battery.constants.cells):
            channels.plates[place] = old[place]


@kernel
def _let_flow(battery: Battery, mass_flow: float, temperature: float) -> None:
    layout, channels = battery.constants.thermal, battery.network.channels
    table = row_at(Fluid, battery.constants, layout.fluids_offset)
    find_properties(channels.fluid, layout.duct, table, temperature)
    set_flow(channels, layout.duct, mass_flow)
    channels.inlet_temperature = temperature


@kernel
def set_coolant(battery: Battery) -> None:
    variables, network, thermostat = battery.variables, battery.network, battery.constants.thermal.thermostat
    battery.is_regulated = (
        thermostat.mass_flow > 0.0 and variables.coolant_mass_flow == 0.0 and not variables.isothermal
    )
    heat = 0.0
    if battery.is_regulated:
        heat = heat_to_remove(thermostat, variables.temperature_min, variables.temperature_max)
    if heat == 0.0:
        _let_flow(battery, variables.coolant_mass_flow, variables.coolant_inlet_temperature)
        return
    channels = network.channels
    channels.plates = _plates(battery, battery.clock.live_copy)
    for index in range(network.batches):
        lanes_at(network.temperature, 0)[index] = old_warmth(battery, index).temperature
    wall = mean_wall(channels, network.temperature)
    _let_flow(battery, thermostat.mass_flow, wall)
    conductance = overall_conductance(channels) * battery.constants.weight
    channels.inlet_temperature = inlet_for(thermostat, heat, wall, conductance)


@kernel
def add_loop_to_means(battery: Battery, span: float) -> None:
    """Of the tried step, which is accepted."""
    variables, network, layout = battery.variables, battery.network, battery.constants.thermal
    channels, duct, part = network.channels, layout.duct, battery.trial.duration / span
    if channels.conductance == 0.0:
        return
    variables.coolant_pressure_drop += part * channels.pressure_drop
    variables.pump_power += part * channels.pump_power
    if battery.is_regulated:
        removed = battery.constants.weight * network.to_coolant / span
        variables.chiller_power += max(removed, 0.0) / layout.thermostat.chiller_cop
        variables.coolant_heater_power += max(-removed, 0.0)
    inlet, outlet = channels.inlet_temperature, network.outlet_temperature
    if min(inlet, outlet) < duct.coldest or max(inlet, outlet) > duct.warmest:
        variables.status |= _COOLANT_RANGE
