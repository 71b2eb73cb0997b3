"""The one table of the battery's variables.

The kernel's state begins with one double for each entry of `VARIABLES`, in this order. The FMU's XML, its
C tables and the manual's table are made from it.
"""

import enum
import math
import numbers
from dataclasses import dataclass
from typing import Literal

from cellfmu.cell.physics.aging import REPORTS
from cellfmu.errors import InputError

Causality = Literal["input", "parameter", "output", "local"]

CELSIUS = (-80.0, 130.0)  # a refused temperature in this range was probably meant in °C


class Status(enum.IntFlag):
    """The bits of the `status` output."""

    LOW_VOLTAGE = 1
    HIGH_VOLTAGE = 2
    HIGH_TEMPERATURE = 4
    LOW_TEMPERATURE = 8
    PHYSICAL_LIMIT = 16
    END_OF_LIFE = 32
    ANODE_POTENTIAL = 64
    TEMPERATURE_RANGE = 128
    OVERCHARGED = 256
    OVERDISCHARGED = 512
    DEAD_CELL = 1024
    RUNAWAY = 2048
    COOLANT_RANGE = 4096


# These say that the pack has left the range in which its model holds. Like the end of life, they stay.
OUTSIDE_MODEL = Status(sum(bit for bit in Status if bit >= Status.TEMPERATURE_RANGE))
LASTING = OUTSIDE_MODEL | Status.END_OF_LIFE


class ControlMode(enum.IntEnum):
    CURRENT = 0
    POWER = 1
    VOLTAGE = 2


STATUS_MESSAGES = {
    Status.LOW_VOLTAGE: "The discharge current is limited: a cell is at its lower voltage limit.",
    Status.HIGH_VOLTAGE: "The charge current is limited: a cell is at its upper voltage limit.",
    Status.HIGH_TEMPERATURE: "The current is limited: a cell is near its upper temperature limit.",
    Status.LOW_TEMPERATURE: "The current is limited: a cell is near its lower temperature limit.",
    Status.PHYSICAL_LIMIT: "The current is limited: a cell cannot physically carry more.",
    Status.END_OF_LIFE: "A cell has lost half of its capacity or has run dry; the simulation goes on.",
    Status.ANODE_POTENTIAL: "The charge current is limited: an anode is at anode_potential_limit.",
    Status.TEMPERATURE_RANGE: "A cell has been above 80 C or below -50 C, where its model does not hold.",
    Status.OVERCHARGED: "A cell has been overcharged. The model knows neither the damage nor the danger.",
    Status.OVERDISCHARGED: "A cell has been discharged beyond empty. The model does not know the damage.",
    Status.DEAD_CELL: "A cell is dead: its separator has failed, and it stays a short circuit.",
    Status.RUNAWAY: "A cell has gone into thermal runaway. This screens a design, and certifies nothing.",
    Status.COOLANT_RANGE: "The coolant has been frozen or boiling, and the model lets it flow all the same.",
}
PLATING_MESSAGE = "An anode is below 0 V against lithium, so a real cell would plate lithium."


@dataclass(frozen=True)
class Variable:
    name: str
    causality: Causality
    unit: str  # as Modelica writes it; "1" for a pure number
    description: str
    start: float | None = None  # None: computed, or for a parameter, taken from the cell and the pack
    minimum: float | None = None
    maximum: float | None = None
    kind: type = float  # float, int or bool

    def checked(self, value: object) -> float:
        """`value` as the kernel stores it, or an error that says what is allowed."""
        if self.kind is bool:
            if value not in (True, False):
                raise InputError(f"{self.name} = {value!r} is not allowed; give true or false")
            return float(bool(value))
        low = -math.inf if self.minimum is None else self.minimum
        high = math.inf if self.maximum is None else self.maximum
        if isinstance(value, numbers.Real) and not isinstance(value, bool) and low <= value <= high:  # type: ignore[operator]
            number = float(value)
            if self.kind is float or number.is_integer():
                return number
        what = "a whole number" if self.kind is int else "a number"
        unit = "" if self.unit == "1" else f" {self.unit}"
        if self.unit == "K" and isinstance(value, numbers.Real) and CELSIUS[0] <= float(value) <= CELSIUS[1]:
            unit += " (kelvin, not °C)"
        raise InputError(
            f"{self.name} = {value!r} is not allowed; give {what} from {low:.10g} to {high:.10g}{unit}"
        )


_COLDEST, _HOTTEST = 200.0, 400.0  # K; a temperature typed in °C falls below
NO_ANODE_LIMIT = -1.0  # V

INPUTS = (
    Variable("current", "input", "A", "Demanded pack current, discharge positive", 0.0, -1e9, 1e9),
    Variable(
        "ambient_temperature",
        "input",
        "K",
        "Temperature around the cells or their housing",
        298.15,
        _COLDEST,
        _HOTTEST,
    ),
    Variable("vibration_amplitude", "input", "m", "Displacement amplitude at the pack", 0.0, 0.0, 1.0),
    Variable("vibration_frequency", "input", "Hz", "Frequency of the vibration", 0.0, 0.0, 1e4),
    Variable(
        "control_mode",
        "input",
        "1",
        "0 current, 1 power, 2 voltage with the size of current as its limit",
        0,
        0,
        2,
        int,
    ),
    Variable("power_demand", "input", "W", "Demanded power in mode 1, discharge positive", 0.0, -1e12, 1e12),
    Variable("voltage_demand", "input", "V", "Demanded pack voltage in mode 2", 0.0, 0.0, 1e8),
    Variable(
        "coolant_inlet_temperature", "input", "K", "Coolant entering the pack", 298.15, _COLDEST, _HOTTEST
    ),
    Variable("coolant_mass_flow", "input", "kg/s", "Coolant through the whole pack", 0.0, 0.0, 1e6),
    Variable("external_heat", "input", "W", "Heat into the cells, spread evenly", 0.0, -1e9, 1e9),
    Variable(
        "vibration_acceleration", "input", "m/s2", "RMS of random vibration, added to the sine", 0.0, 0.0, 1e4
    ),
)

PARAMETERS = (
    Variable("initial_soc", "parameter", "1", "State of charge at the start", None, 0.0, 1.0),
    Variable(
        "initial_temperature", "parameter", "K", "Cell temperature at the start", None, _COLDEST, _HOTTEST
    ),
    Variable(
        "initial_soh",
        "parameter",
        "1",
        "State of health at the start, reached by loss of lithium",
        1.0,
        0.5,
        1.0,
    ),
    Variable("capacity_spread", "parameter", "1", "Relative standard deviation of capacity", 0.003, 0.0, 0.3),
    Variable(
        "resistance_spread",
        "parameter",
        "1",
        "Relative standard deviation of kinetic and ohmic resistance",
        0.02,
        0.0,
        0.5,
    ),
    Variable(
        "aging_spread", "parameter", "1", "Relative standard deviation of the aging rates", 0.05, 0.0, 1.0
    ),
    Variable("seed", "parameter", "1", "Seed of the cell-to-cell variation", 1, 0, 2**31 - 1, int),
    Variable(
        "connection_resistance",
        "parameter",
        "Ohm",
        "Wiring resistance in series with each cell",
        None,
        0.0,
        10.0,
    ),
    Variable(
        "busbar_resistance",
        "parameter",
        "Ohm",
        "Both rails of a parallel group, from one cell to the next",
        0.0,
        0.0,
        1.0,
    ),
    Variable(
        "heat_transfer_coefficient",
        "parameter",
        "W/(m2.K)",
        "Convection from exposed surface to ambient",
        None,
        0.0,
        1e6,
    ),
    Variable("emissivity", "parameter", "1", "Radiation from exposed surface to ambient", None, 0.0, 1.0),
    Variable("isothermal", "parameter", "1", "Hold the cells at ambient_temperature", False, kind=bool),
    Variable(
        "aging_factor", "parameter", "1", "Multiplies every aging rate; 0 turns aging off", 1.0, 0.0, 1e6
    ),
    Variable(
        "protection",
        "parameter",
        "1",
        "Limit the current to keep every cell inside its limits",
        True,
        kind=bool,
    ),
    Variable(
        "lower_voltage_limit", "parameter", "V", "Lowest cell voltage that protection allows", None, 0.5, 6.0
    ),
    Variable(
        "upper_voltage_limit", "parameter", "V", "Highest cell voltage that protection allows", None, 0.5, 6.0
    ),
    Variable(
        "lower_temperature_limit",
        "parameter",
        "K",
        "Cell temperature below which protection lets no current flow",
        233.15,
        _COLDEST,
        _HOTTEST,
    ),
    Variable(
        "upper_temperature_limit",
        "parameter",
        "K",
        "Cell temperature above which protection lets no current flow",
        343.15,
        _COLDEST,
        _HOTTEST,
    ),
    Variable(
        "anode_potential_limit",
        "parameter",
        "V",
        "Lowest anode potential that charging may reach; -1 for no limit",
        NO_ANODE_LIMIT,
        NO_ANODE_LIMIT,
        0.5,
    ),
    Variable(
        "balancing_resistance",
        "parameter",
        "Ohm",
        "Bleed resistor of each parallel group; 0 for no balancing",
        0.0,
        0.0,
        1e6,
    ),
    Variable(
        "balancing_threshold",
        "parameter",
        "1",
        "Lead in state of charge over the last group at which a group is bled",
        0.005,
        0.001,
        1.0,
    ),
    Variable(
        "current_limit_horizon",
        "parameter",
        "s",
        "Time for which the two current limits can be held; 0 saves computing them",
        10.0,
        0.0,
        30.0,
    ),
    Variable(
        "min_step", "parameter", "s", "Shorter steps are gathered before the cells advance", 0.1, 0.0, 10.0
    ),
    Variable(
        "threads", "parameter", "1", "Cores that share a large pack; the results do not change", 1, 1, 64, int
    ),
    Variable(
        "real_time",
        "parameter",
        "1",
        "Spread the cells' work evenly over the gathered steps",
        False,
        kind=bool,
    ),
)

AGING_OUTPUTS = tuple(Variable(name, "output", unit, description) for name, unit, description in REPORTS)

OUTPUTS = (
    Variable("voltage", "output", "V", "Terminal voltage"),
    Variable("actual_current", "output", "A", "Current that flowed, mean over the last step"),
    Variable("power", "output", "W", "Power delivered at the terminals, mean over the last step"),
    Variable("source_voltage", "output", "V", "Thevenin voltage for the next step"),
    Variable("source_resistance", "output", "Ohm", "Thevenin resistance for the next step"),
    Variable("soc", "output", "1", "State of charge: the cells' charge over their present capacity"),
    Variable("soh", "output", "1", "State of health: capacity over fresh capacity"),
    Variable("lithium_loss", "output", "1", "Share of the particles' initial lithium that is lost"),
    Variable("resistance_growth", "output", "1", "Resistance added by aging over the fresh DC resistance"),
    Variable("cell_voltage_min", "output", "V", "Lowest cell voltage"),
    Variable("cell_voltage_max", "output", "V", "Highest cell voltage"),
    Variable(
        "anode_potential_min",
        "output",
        "V",
        "Lowest anode potential against lithium; plating needs less than 0",
    ),
    Variable("temperature_min", "output", "K", "Temperature of the coldest cell"),
    Variable("temperature_mean", "output", "K", "Mean cell temperature"),
    Variable("temperature_max", "output", "K", "Temperature of the hottest cell"),
    Variable(
        "heat_generation",
        "output",
        "W",
        "Heat made in the cells and their connections, mean over the last step",
    ),
    Variable("heat_to_ambient", "output", "W", "Heat lost to the ambient, mean over the last step"),
    Variable("heat_to_coolant", "output", "W", "Heat given to the coolant, mean over the last step"),
    Variable("coolant_outlet_temperature", "output", "K", "Coolant leaving the pack, mixed"),
    Variable("core_temperature_max", "output", "K", "Hottest core; temperature_max without core_conduction"),
    Variable(
        "surface_temperature_max", "output", "K", "Hottest surface; temperature_max without core_conduction"
    ),
    Variable("discharge_current_limit", "output", "A", "Discharge current that the pack can hold for 10 s"),
    Variable(
        "charge_current_limit", "output", "A", "Charge current, positive, that the pack can hold for 10 s"
    ),
    Variable("balancing_power", "output", "W", "Power in the bleed resistors, mean over the last step"),
    Variable("status", "output", "1", "Bit set, 0 when all is well", kind=int),
    *AGING_OUTPUTS,
    Variable("zero_current_voltage", "output", "V", "Voltage curve for the next step: its value at 0 A"),
    Variable("linear_resistance", "output", "Ohm", "Voltage curve: the resistance besides the kinetics"),
    Variable("kinetic_voltage", "output", "V", "Voltage curve: the factor of its two asinh terms"),
    Variable("knee_current_negative", "output", "A", "Voltage curve: where the anodes' kinetics bend"),
    Variable("knee_current_positive", "output", "A", "Voltage curve: where the cathodes' kinetics bend"),
    Variable("dead_cells", "output", "1", "Number of cells whose separator has failed"),
    Variable("runaway_cells", "output", "1", "Number of cells that have gone into thermal runaway"),
    Variable("runaway_heat", "output", "J", "Heat of decomposition and of failed separators' shorts so far"),
    Variable("vented_heat", "output", "J", "Heat that has left the cells with gas and ejecta so far"),
    Variable("vented_mass", "output", "kg", "Mass that the cells have ejected so far"),
    Variable("housing_temperature", "output", "K", "Temperature of the housing; the ambient's without one"),
    Variable(
        "plate_temperature", "output", "K", "Mean of the cold plate; temperature_mean if it has no mass"
    ),
    Variable("coolant_pressure_drop", "output", "Pa", "Along the channels, mean over the last step"),
    Variable("pump_power", "output", "W", "Power that moves the coolant, mean over the last step"),
    Variable(
        "chiller_power", "output", "W", "Power that the thermostat's chiller takes, mean like the pump's"
    ),
    Variable("coolant_heater_power", "output", "W", "Power that the thermostat's heater takes, likewise"),
)

VARIABLES = INPUTS + PARAMETERS + OUTPUTS

# These follow VARIABLES in the state. A pack with module ports shows the two of each of its modules.
MOST_PORTS = 64
PORT_VARIABLES = tuple(
    variable
    for module in range(1, MOST_PORTS + 1)
    for variable in (
        Variable(
            f"module_heat_{module}", "input", "W", f"Heat into the cells of module {module}", 0.0, -1e9, 1e9
        ),
        Variable(f"module_temperature_{module}", "output", "K", f"Mean cell temperature of module {module}"),
    )
)

PORT_INPUTS = PORT_VARIABLES[::2]
PORTS_NEEDED = "it needs module_ports = true under [layout], and that many modules"

# One of each for every cell, read with the kernel's `cell_value` by their position here.
CELL_VARIABLES = (
    Variable("cell_current", "local", "A", "Cell current, mean over the last step"),
    Variable("cell_voltage", "local", "V", "Cell voltage, without its connection"),
    Variable("cell_temperature", "local", "K", "Cell temperature"),
    Variable("cell_soc", "local", "1", "Cell state of charge"),
    Variable("cell_soh", "local", "1", "Cell capacity over its fresh capacity"),
    Variable("cell_runaway_time", "local", "s", "Time from the start to the cell's runaway; -1 until then"),
)

SLOTS = {variable.name: slot for slot, variable in enumerate(VARIABLES)}

# Pairs of parameters of which the first must be the smaller.
ORDERED_PARAMETERS = (
    ("lower_voltage_limit", "upper_voltage_limit"),
    ("lower_temperature_limit", "upper_temperature_limit"),
)

LONGEST_STEP = 1e9  # s

# Outputs that must be preceded by a step of no length, which completes them.
DEFERRED_OUTPUTS = ("discharge_current_limit", "charge_current_limit")
