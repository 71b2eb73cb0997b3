"""What belongs to one test and not to the cell, and the model's answer to a log under those conditions."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from cellfmu.battery.instance import Instance
from cellfmu.battery.model import Model, set_factors
from cellfmu.cell.description.curves import Array
from cellfmu.cell.description.parameters import Cell
from cellfmu.cell.discretisation.equilibrium import open_circuit_voltage
from cellfmu.estimation import Unknown, Values
from cellfmu.studies.fit.logs import Log, Response, Rows, rest_at, started

TYPICAL_COOLING = "the tests' typical cooling"  # a factor on the cell's heat transfer coefficient

START_VOLTAGE, START_SOC = "start_voltage", "start_soc"
COOLING, SENSOR, AMBIENT = "cooling", "temperature_offset", "ambient_offset"
CAPACITY, RESISTANCE, CURRENT = "capacity_factor", "resistance_factor", "current_offset"
STATE_KINDS = (START_SOC, START_VOLTAGE, CAPACITY, CURRENT)
THERMAL_KINDS = (COOLING, SENSOR, AMBIENT)

_BEYOND_LIMITS = 0.3  # V; the cell's own limits would hide the error of a model that reaches them early
_AT_LIMIT = 0.005  # V; a charge this near the upper limit is held there by the cycler
_HOLD_RESERVE = 1.0  # C that the model may take beyond the measured current, so as to hold the voltage too
_SHORTEST_HOLD = 60.0  # s
_HOLD_VOLTS = 2.0  # the error that a whole capacity too much in a hold counts as
_BRIEF = 0.02  # of the capacity; a log that moves less could hide any error in its start
_RESTED = 0.003  # V between a rest voltage and equilibrium
_FLAT = 0.1  # of SOC within 10 mV either way: the voltage does not tell where such a start is
_STROKE = 0.3  # of the capacity; a log that goes so far both ways shows its current sensor's offset
_SETTINGS = {"min_step": 0, "aging_factor": 0, "lower_temperature_limit": 200, "upper_temperature_limit": 400}


@dataclass(frozen=True)
class Test:
    """A log, and by kind the unknowns that are its own."""

    __test__ = False  # for pytest

    log: Log
    unknowns: Mapping[str, Unknown] = field(default_factory=dict)
    starts_under_load: bool = False

    def conditions(self, values: Values) -> dict[str, float]:
        own = {kind: values.get(each.name, each.prior) for kind, each in self.unknowns.items()}
        return {COOLING: values.get(TYPICAL_COOLING, 1.0)} | own


def describe_test(
    log: Log, number: int, cell: Cell, resistance: float, *, varies: bool, has_own_cooling: bool
) -> Test:
    """`varies`: the cell need not have been the same in all tests, since it fades or is another one."""
    unknowns: dict[str, Unknown] = {}

    def add(kind: str, *arguments: float, **options: float) -> None:
        unknowns[kind] = Unknown(f"{kind} of {log.name} ({number})", *arguments, **options)  # type: ignore[arg-type]

    drop = resistance * float(log.current[0])
    # Under load from the first row, the voltage does not jump with the first current.
    is_loaded = abs(drop) >= 0.01 and not (log.rest_voltage - log.voltage[0]) / drop > 0.2
    voltage = log.rest_voltage + is_loaded * drop
    socs = np.linspace(0, 1, 1001)
    rests = np.fmax.accumulate(open_circuit_voltage(cell, socs))
    if is_loaded:  # a guess beyond full or empty would leave the search with no slope
        voltage = float(np.clip(voltage, *rests[[10, -10]]))
    low, soc, high = np.interp(voltage + np.array([-0.01, 0.0, 0.01]), rests, socs)
    moved = log.current * log.durations / (3600 * cell.nominal_capacity_ah)
    is_brief = np.abs(moved).sum() < _BRIEF
    if is_loaded or not is_brief:
        if high - low > _FLAT:
            add(START_SOC, soc, 0.2, logarithmic=False, low=0.0, high=1.0)
        else:
            add(
                START_VOLTAGE,
                voltage,
                abs(drop) if is_loaded else _RESTED,
                logarithmic=False,
            )
    if log.has_temperature:
        add(
            SENSOR if log.has_ambient else AMBIENT,
            0.0,
            1.0,
            logarithmic=False,
            low=-10,
            high=10,
        )
        if has_own_cooling:
            add(COOLING, 1.0, 0.8)
    if varies and not is_brief:
        add(CAPACITY, 1.0, 0.003)
        add(RESISTANCE, 1.0, 0.2)
    if min(moved[moved > 0].sum(), -moved[moved < 0].sum()) > _STROKE:
        add(CURRENT, 0.0, 1e-3 * cell.nominal_capacity_ah, logarithmic=False)
    return Test(log, unknowns, is_loaded)


def start(model: Model, log: Log, conditions: Values, **settings: float) -> Instance:
    cooling = model.design.cell.thermal.heat_transfer_coefficient * conditions.get(COOLING, 1.0)
    cell = started(
        model,
        log.initial_temperature - conditions.get(SENSOR, 0.0),
        {**_SETTINGS, "heat_transfer_coefficient": cooling, **settings},
    )
    if START_SOC in conditions:
        cell["initial_soc"] = conditions[START_SOC]
        cell.initialize()
    else:
        rest_at(cell, conditions.get(START_VOLTAGE, log.rest_voltage))
    set_factors(model, cell, conditions.get(CAPACITY, 1.0), conditions.get(RESISTANCE, 1.0))
    return cell


def true_current(log: Log, conditions: Values) -> Array:
    return log.current - conditions.get(CURRENT, 0.0) * (log.current != 0)


def holds(cell: Cell, log: Log) -> Rows:
    """Where the cycler held the voltage of a charge at the cell's upper limit."""
    is_held = (log.current < 0) & (log.voltage > cell.maximum_voltage - _AT_LIMIT)
    stretches = np.cumsum(~is_held)
    return is_held & (np.bincount(stretches, log.durations * is_held)[stretches] >= _SHORTEST_HOLD)


def _inputs(cell: Cell, log: Log, conditions: Values, is_held: Rows, highest: float) -> dict[str, Array]:
    """In a hold the model is given the voltage, as the cell was, and finds the current."""
    return {
        "current": true_current(log, conditions) - is_held * _HOLD_RESERVE * cell.nominal_capacity_ah,
        "ambient_temperature": log.ambient + conditions.get(AMBIENT, 0.0),
        "upper_voltage_limit": np.where(is_held, log.voltage, highest),
    }


def predict(model: Model, log: Log, conditions: Values, *, with_holds: bool = True) -> Response:
    """As the FMU answers: it keeps the cell within its voltage limits."""
    cell = model.design.cell
    inputs = _inputs(cell, log, conditions, holds(cell, log) & with_holds, cell.maximum_voltage)
    voltage, temperature = start(model, log, conditions).replay(
        log.durations, inputs, ("voltage", "temperature_mean")
    )
    return Response(voltage, temperature + conditions.get(SENSOR, 0.0))


def follow(model: Model, log: Log, conditions: Values, resistance: float, *, is_tempered: bool) -> Response:
    """For a fit: errors of current count as volts, so that a hold or a limit hides nothing.

    `is_tempered` gives the cell the measured temperature, where there is one.
    """
    cell, offset = model.design.cell, conditions.get(SENSOR, 0.0)
    is_held, measured = holds(cell, log), true_current(log, conditions)
    inputs = _inputs(cell, log, conditions, is_held, cell.maximum_voltage + _BEYOND_LIMITS)
    if is_tempered := is_tempered and log.has_temperature:
        inputs["ambient_temperature"] = log.bridged_temperature - offset
    lowest = max(cell.minimum_voltage - _BEYOND_LIMITS, 0.5)
    instance = start(model, log, conditions, isothermal=is_tempered, lower_voltage_limit=lowest)
    voltage, temperature, current = instance.replay(
        log.durations, inputs, ("voltage", "temperature_mean", "actual_current")
    )
    surplus = np.cumsum((measured - current) * log.durations) / (3600 * cell.nominal_capacity_ah)
    voltage += resistance * (current - measured) - _HOLD_VOLTS * surplus * is_held
    return Response(voltage, temperature + offset)
