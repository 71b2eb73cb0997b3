"""Pass the cells' heat through the thermal network, once the currents of a step are known."""

from cellfmu.battery.kernel.access import new_warmth, old_warmth, repeat_last, spare_column
from cellfmu.battery.kernel.changes import add_heaters
from cellfmu.battery.kernel.loop import connect_channels, load_plates
from cellfmu.battery.kernel.memory import Battery, Header
from cellfmu.battery.kernel.ripple import add_ripple_heat
from cellfmu.battery.kernel.tabs import closed_tab
from cellfmu.pack.coolant import mean_wall
from cellfmu.pack.slab import Profile, core_and_surface
from cellfmu.pack.thermal import STEFAN_BOLTZMANN, Response, conduct
from numba_lanes import (
    WIDTH,
    as_lanes,
    floats_at,
    kernel,
    lane_max,
    lane_min,
    lane_sum,
    lanes_at,
    maximum,
    minimum,
    record_at,
    row_at,
    select,
    size_of,
)

_PROFILE_SIZE = size_of(Profile)

# What one step may change by
TEMPERATURE_CHANGE = 0.5  # K
_DOUBT = 0.5  # K


@kernel
def connect_network(battery: Battery) -> None:
    """Point the network at its memory, and give it the ambient and the coolant."""
    constants, variables, network = battery.constants, battery.variables, battery.network
    layout, housing = constants.thermal, battery.network.housing
    network.batches, network.zones, network.row = constants.batches, constants.zones, layout.row
    network.heat_capacity = layout.heat_capacity
    network.total_exposure = layout.mean_exposure * constants.cells
    housing.heat_capacity, housing.conductance = layout.housing_capacity, layout.housing_conductance
    housing.ambient_temperature = variables.ambient_temperature
    network.vented = lanes_at(variables, constants.runaway.vented_offset)
    network.slab.resistance = layout.slab_resistance
    network.exposure = lanes_at(constants, layout.exposure_offset)
    network.link_along = floats_at(constants, layout.along_offset)
    network.link_across = floats_at(constants, layout.across_offset)
    network.link_within = floats_at(constants, layout.within_offset)
    network.temperature = floats_at(battery, layout.temperature_offset)
    for index in range(layout.row):
        network.temperature[-1 - index] = network.temperature[constants.batches * WIDTH + index] = 0.0
    network.heat = lanes_at(spare_column(battery, 0), 0)
    network.uncooled_surface, network.exchange = spare_column(battery, 1), spare_column(battery, 2)
    network.responses = row_at(Response, battery, layout.responses_offset)

    network.ambient_temperature = variables.ambient_temperature
    network.convection = variables.heat_transfer_coefficient
    network.radiation = variables.emissivity * STEFAN_BOLTZMANN
    connect_channels(battery)


@kernel
def _module_cells(battery: Battery, module: int) -> tuple[int, int]:
    starts = floats_at(battery.constants, battery.constants.thermal.modules_offset)
    return int(starts[module]), int(starts[module + 1])


@kernel
def _load_network(battery: Battery) -> None:
    constants, network = battery.constants, battery.network
    given = closed_tab(battery)
    per_second = 1.0 / (max(given.heating_time, 1e-300) * constants.weight)
    external = given.heat * per_second / constants.cells
    for index in range(constants.batches):
        lanes_at(network.temperature, 0)[index] = old_warmth(battery, index).temperature
        network.heat[index] = select(
            network.exposure[index] > 0.0, new_warmth(battery, index).heat + external, 0.0
        )
    network.housing.temperature = battery.variables.housing_temperature
    network.has_vented, network.longest_sub_step = False, constants.thermal.longest_sub_step
    if battery.variables.vented_mass > 0.0:
        network.has_vented = True
        network.longest_sub_step *= 1.0 - constants.runaway.chemistry.vented_mass_share
    load_plates(battery)
    battery.trial.fault_heat = add_heaters(battery)
    if battery.trial.ripple_heat != 0.0:
        add_ripple_heat(battery)
    for module in range(constants.thermal.ports):
        first, end = _module_cells(battery, module)
        each = given.module_heats[module] * per_second / (end - first)
        for cell in range(first, end):
            floats_at(network.heat, 0)[cell] += each
    size = constants.batches * _PROFILE_SIZE if network.slab.resistance > 0.0 else 0
    old = floats_at(battery.variables, constants.thermal.profiles_offset + battery.clock.live_copy * size)
    new = floats_at(
        battery.variables, constants.thermal.profiles_offset + (1 - battery.clock.live_copy) * size
    )
    for index in range(size):
        new[index] = old[index]
    network.profiles = row_at(Profile, new, 0)


@kernel
def _hold_at_ambient(battery: Battery) -> None:
    network, heat = battery.network, as_lanes(0.0)
    for index in range(network.batches):
        lanes_at(network.temperature, 0)[index] = network.ambient_temperature
        heat += network.heat[index]
    network.to_ambient, network.to_coolant = lane_sum(heat) * battery.trial.duration, 0.0
    network.outlet_temperature = network.channels.inlet_temperature


@kernel
def exchange_heat(battery: Battery) -> float:
    """Give the tried step its temperatures. Returns its error over the tolerance."""
    network, duration, is_held = battery.network, battery.trial.duration, battery.variables.isothermal
    _load_network(battery)
    doubt, largest = 0.0, as_lanes(0.0)
    if is_held:
        _hold_at_ambient(battery)
    else:
        doubt = conduct(network, duration)
    repeat_last(network.temperature, battery.cells)
    for index in range(network.batches):
        new = new_warmth(battery, index)
        new.temperature = lanes_at(network.temperature, 0)[index]
        rise = as_lanes(0.0) if is_held else new.temperature - old_warmth(battery, index).temperature
        new.warming, largest = rise * (1.0 / duration), maximum(largest, abs(rise))
    housing_rise = abs(network.housing.temperature - battery.variables.housing_temperature)
    change = max(lane_max(largest), housing_rise) / TEMPERATURE_CHANGE
    return max(change * change, doubt / _DOUBT)


@kernel
def record_temperatures(battery: Battery) -> None:
    """Write the outputs from the network, as `exchange_heat` has left it."""
    variables, network = battery.variables, battery.network
    total, coldest, hottest = as_lanes(0.0), as_lanes(1e30), as_lanes(0.0)
    hottest_core, hottest_surface = hottest, hottest
    for index in range(network.batches):
        core = surface = temperature = lanes_at(network.temperature, 0)[index]
        is_cell = network.exposure[index] > 0.0
        total += select(is_cell, temperature, 0.0)
        coldest, hottest = minimum(coldest, temperature), maximum(hottest, temperature)
        if network.slab.resistance > 0.0:
            core, surface = core_and_surface(network.slab, network.profiles[index], temperature)
        hottest_core = maximum(hottest_core, select(is_cell, core, 0.0))
        hottest_surface = maximum(hottest_surface, select(is_cell, surface, 0.0))
    variables.temperature_min, variables.temperature_max = lane_min(coldest), lane_max(hottest)
    variables.temperature_mean = lane_sum(total) / battery.cells
    variables.core_temperature_max = lane_max(hottest_core)
    variables.surface_temperature_max = lane_max(hottest_surface)
    variables.coolant_outlet_temperature = network.outlet_temperature
    is_housed = network.housing.heat_capacity > 0.0 and not variables.isothermal
    variables.housing_temperature = (
        network.housing.temperature if is_housed else variables.ambient_temperature
    )
    variables.plate_temperature = variables.temperature_mean
    if network.channels.plate_capacity > 0.0 and not variables.isothermal:
        variables.plate_temperature = mean_wall(network.channels, network.temperature)
    for module in range(battery.constants.thermal.ports):
        first, end = _module_cells(battery, module)
        degrees = 0.0
        for cell in range(first, end):
            degrees += network.temperature[cell]
        record_at(Header, variables, 0).ports[module].temperature = degrees / (end - first)


@kernel
def cell_conductance(battery: Battery) -> float:
    """W/K from the mean cell to the ambient and the coolant."""
    layout, network = battery.constants.thermal, battery.network
    channels = network.channels
    cooled_share = channels.ends[channels.count - 1] / battery.constants.cells
    coolant = channels.conductance * cooled_share
    if channels.plate_capacity > 0.0:
        coolant /= 1.0 + channels.conductance * channels.contact_resistance
    return network.convection * layout.mean_exposure + coolant


@kernel
def warm_probe(battery: Battery, conductance: float) -> float:
    """The probe has no network: its cells keep their losses, but for their own rise. Returns the largest."""
    layout, duration = battery.constants.thermal, battery.trial.duration
    per_watt, fastest = 1.0 / (layout.heat_capacity + conductance * duration), as_lanes(0.0)
    for index in range(battery.batches):
        old, new = old_warmth(battery, index), new_warmth(battery, index)
        new.warming = (layout.heat_capacity * old.warming + new.heat - old.heat) * per_watt
        new.temperature = old.temperature + new.warming * duration
        fastest = maximum(fastest, new.warming)
    return lane_max(fastest) * duration
