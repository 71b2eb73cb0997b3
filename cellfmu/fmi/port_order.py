"""The order of the ports, which is a promise: Simulink's models are wired by port number."""

from collections.abc import Iterable

from cellfmu.battery.variables import PARAMETERS, PORT_VARIABLES, Variable

_FIRST_INPUTS = """
current ambient_temperature vibration_amplitude vibration_frequency control_mode power_demand voltage_demand
coolant_inlet_temperature coolant_mass_flow external_heat
"""
_FIRST_OUTPUTS = """
voltage actual_current power source_voltage source_resistance soc soh lithium_loss resistance_growth
cell_voltage_min cell_voltage_max anode_potential_min temperature_min temperature_mean temperature_max
heat_generation heat_to_ambient heat_to_coolant coolant_outlet_temperature core_temperature_max
surface_temperature_max discharge_current_limit charge_current_limit balancing_power status
sei_thickness lithium_loss_sei resistance_growth_sei lithium_loss_calendar electrolyte_loss
resistance_growth_deposit lithium_loss_isolation lithium_loss_plating resistance_growth_plating
lithium_loss_dissolution area_loss_negative area_loss_positive lithium_loss_cracking
resistance_growth_cracking voltage_shift_stress resistance_growth_vibration material_loss_negative
material_loss_positive
"""
_FIRST = (
    *_FIRST_INPUTS.split(),
    *(variable.name for variable in PARAMETERS if variable.name != "real_time"),
    *_FIRST_OUTPUTS.split(),
    *(variable.name for variable in PORT_VARIABLES),
)

# These follow the first release's ports, those of single cells and those that a user's slave adds.
# Only append. A port that is not listed comes last of all; list it before it is released.
_LATER = """
vibration_acceleration
zero_current_voltage linear_resistance kinetic_voltage knee_current_negative knee_current_positive
strippable_lithium particle_stress_negative particle_stress_positive crack_area_negative crack_area_positive
material_loss_silicon lithium_loss_broken_material lithium_loss_fresh_film resistance_growth_fresh_film
pore_loss
dead_cells runaway_cells runaway_heat vented_heat vented_mass housing_temperature plate_temperature
coolant_pressure_drop pump_power chiller_power coolant_heater_power
real_time
"""

_PLACES = {name: place for place, name in enumerate([*_FIRST, *_LATER.split()])}


def in_port_order(variables: Iterable[Variable]) -> list[Variable]:
    return sorted(variables, key=lambda variable: _PLACES.get(variable.name, len(_PLACES)))


def came_later(name: str) -> bool:
    """Whether the first release lacked this variable of the pack."""
    return name not in _FIRST
