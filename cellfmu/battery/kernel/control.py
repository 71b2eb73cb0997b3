"""What the host demands: a current, a power or a voltage."""

from cellfmu.battery.kernel.memory import Battery, Demand, Variables
from cellfmu.battery.kernel.outputs import respond
from cellfmu.battery.variables import ControlMode
from numba_lanes import kernel

CURRENT, POWER, VOLTAGE = map(int, ControlMode)

_ANY_CURRENT = 1e30  # A
_LEAST_POWER = 1e-12  # W
_CELL_VOLTAGE = 4.0  # V; makes a relative error of power comparable with a cell's voltage


@kernel
def demand_current(demand: Demand, current: float) -> None:
    demand.mode, demand.value, demand.bound = CURRENT, current, abs(current)


@kernel
def read_demand(demand: Demand, variables: Variables) -> None:
    mode = variables.control_mode
    if mode == VOLTAGE:
        demand.mode, demand.value, demand.bound = VOLTAGE, variables.voltage_demand, abs(variables.current)
    elif mode == POWER and abs(variables.power_demand) > _LEAST_POWER:
        demand.mode, demand.value, demand.bound = POWER, variables.power_demand, _ANY_CURRENT
    else:
        demand_current(demand, variables.current if mode == CURRENT else 0.0)


@kernel
def copy_demand(copy: Demand, demand: Demand) -> None:
    copy.mode, copy.value, copy.bound = demand.mode, demand.value, demand.bound


@kernel
def is_unchanged(battery: Battery) -> bool:
    """Whether the demand is that of the last step."""
    demand, last = battery.demand, battery.clock.demand
    return demand.value == last.value and demand.mode == last.mode and demand.bound == last.bound


@kernel
def is_new_power(battery: Battery) -> bool:
    """Then the power is met ten times less closely, to 5e-5: such errors do not add up."""
    return battery.demand.mode == POWER and not is_unchanged(battery)


@kernel
def likely_direction(battery: Battery) -> float:
    """1 for discharge, −1 for charge."""
    demand = battery.demand
    drive = respond(battery, 0.0)[0] - demand.value if demand.mode == VOLTAGE else demand.value
    return 1.0 if drive >= 0.0 else -1.0


@kernel
def shortfall(
    battery: Battery, direction: float, size: float, voltage: float, resistance: float
) -> tuple[float, float]:
    """How far the demanded power or voltage still is, in volts of one cell; and its fall per ampere."""
    demand = battery.demand
    if demand.mode == VOLTAGE:
        per_cell = 1.0 / battery.constants.series
        return direction * (voltage - demand.value) * per_cell, resistance * per_cell
    scale = _CELL_VOLTAGE / abs(demand.value)
    gain = max(voltage - direction * resistance * size, 0.02 * abs(voltage), 1e-3)
    return _CELL_VOLTAGE - scale * voltage * size, scale * gain


@kernel
def size_at_once(battery: Battery, direction: float, most: float) -> tuple[float, bool]:
    """The current, up to `most`, that meets a power or voltage at once; and whether it falls short."""
    low, high = 0.0, most
    size = min(max(direction * battery.point.current, 0.0), most)
    for _ in range(60):
        voltage, resistance, _ = respond(battery, direction * size)
        missing, slope = shortfall(battery, direction, size, voltage, resistance)
        is_past_peak = battery.demand.mode == POWER and voltage < direction * resistance * size
        if abs(missing) < 1e-8:
            return size, False
        if missing < 0.0 or is_past_peak:
            high = size
        else:
            low = size
        if high - low <= 1e-9 * high:
            return size, missing > 0.0
        size = min(size + missing / slope, most)
        if not (low < size < high or size == most == high) or is_past_peak:
            size = 0.5 * (low + high)
    return size, False
