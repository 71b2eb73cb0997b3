"""The fit of the fresh LG M50 to its rate tests and pulses."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from cellfmu.battery.design import PackDesign
from cellfmu.battery.model import Model, assemble
from cellfmu.cell.builtin.chen2020 import CELL as PUBLISHED
from cellfmu.cell.builtin.lg_m50 import BELLS, cell_from
from cellfmu.cell.description.balance import balanced
from cellfmu.cell.description.curves import Array
from cellfmu.cell.description.parameters import FARADAY, Cell
from cellfmu.cell.discretisation.discretise import Mesh
from cellfmu.studies.fit.logs import Log, Rows, replay, thinned
from cellfmu.studies.fit.solver import Unknown, Values, solve
from scripts.limited_fit import Group, solve_within_limits
from scripts.measurements import phases


def _energy(name: str, prior: float, spread: float = 8e3, low: float = 1e4) -> Unknown:
    return Unknown(f"{name}activation_energy", prior, spread, logarithmic=False, low=low, high=6.5e4)


def _electrode(name: str, exchange_current: float, activation_energy: float) -> list[Unknown]:
    """The kinetics start from O'Regan 2022's; Chen's alone would take up the cell's whole resistance."""
    published = getattr(PUBLISHED, name)
    rate_constant = exchange_current / FARADAY
    return [
        Unknown(f"{name}.maximum_concentration", published.maximum_concentration, 0.04),
        Unknown(f"{name}.transport_efficiency", published.transport_efficiency, 0.15, low=0.08),
        Unknown(f"{name}.diffusivity", published.diffusivity.value, 0.8),
        Unknown(f"{name}.rate_constant", rate_constant, 0.4, high=2 * rate_constant),
        _energy(f"{name}.diffusivity_", published.diffusivity_activation_energy),
        _energy(f"{name}.rate_", activation_energy),
    ]


def _bell(name: str, centre: float) -> Unknown:
    on_silicon = name.startswith("negative") and centre < 0.2
    spread = (0.04 if on_silicon else 0.008) if name.endswith("ocp") else (5e-5 if on_silicon else 4e-5)
    return Unknown(f"{name}.{centre}", 0.0, spread, logarithmic=False)


UNKNOWNS = [
    *_electrode("negative", 2.668, 40e3),
    *_electrode("positive", 5.028, 24e3),
    *(_bell(name, centre) for name, bells in BELLS.items() for centre, _ in bells),
    Unknown("negative.maximum_stoichiometry", PUBLISHED.negative.maximum_stoichiometry, 0.02, high=0.95),
    Unknown("negative.rate_factor.depth", 100.0, 1.5),
    Unknown("negative.rate_factor.width", 0.04, 0.5),
    Unknown("electrolyte.conductivity", 0.93, 0.15, low=0.7),
    Unknown("electrolyte.diffusivity", 2.3e-10, 0.3),  # between Nyman's and Landesfeind's
    Unknown("electrolyte.diffusivity.fall", 0.62, 0.3),
    Unknown("electrolyte.transference_number", 0.2594, 0.15, low=0.2),
    _energy("electrolyte.conductivity_", 12e3, 3e3, low=0.0),
    _energy("electrolyte.diffusivity_", 17e3, 4e3),
    Unknown("contact.resistance", 1e-3, 0.7),
    _energy("contact.", 5e3, low=0.0),
    Unknown("thermal.heat_capacity", 70.0, 0.02, low=65.0),  # 69 g at 1 J/(g K)
    Unknown("thermal.heat_transfer_coefficient", 20.0, 0.5),
]

# The RMS error of one test that costs as much as moving one unknown by its spread
_VOLTS = {"first 90 %": 0.003, "discharge": 0.006, "rest": 0.02, "charge": 0.005}
_KELVINS = {"discharge": 0.5, "rest": 0.6, "charge": 0.3}
# The most that a test's RMS may be, a little inside the aims, so that none is given up for the others
_WORST_VOLTS = {"first 90 %": 0.026, "discharge": 0.045}
_WORST_KELVINS = {"discharge": 1.42}
# This test is cooled so much better than the rest that not even false entropic heat brings it to the aim.
_BETTER_COOLED, _ITS_WORST_KELVINS = "45 °C 1.5C", {"discharge": 2.3}
MESH = Mesh(negative=4, separator=1, positive=4)  # twice as fast as the default
_PULSE = 0.015  # of its voltage drop
# Of the published capacity at rest. Left free, the fit adds charge near empty that no current can draw.
_CAPACITY = 0.001
_LEAST_SLOPES = {"negative": 0.0, "positive": 0.15}  # V; a potential must fall as lithium enters
# Wider than the cell's limits, which would hide the error of a model that reaches them early
_LIMITS = {"lower_voltage_limit": 2.0, "upper_voltage_limit": 4.4}


def with_limits(numbers: Values) -> dict[str, float]:
    """`numbers`, and the stoichiometries at which their cell rests at 2.5 and 4.2 V."""
    cell = balanced(cell_from(numbers), (PUBLISHED.minimum_voltage, PUBLISHED.maximum_voltage))
    return dict(numbers) | {
        f"{name}.{limit}": getattr(getattr(cell, name), limit)
        for name in ("negative", "positive")
        for limit in ("minimum_stoichiometry", "maximum_stoichiometry")
    }


def _rises(cell: Cell) -> list[Array]:
    x = np.linspace(0, 1, 201)
    slopes = {name: np.diff(getattr(cell, name).ocp(x)) / x[1] for name in _LEAST_SLOPES}
    return [20 * np.maximum(slopes[name] + least, 0.0) for name, least in _LEAST_SLOPES.items()]


def _capacity(cell: Cell) -> float:
    negative = cell.negative
    return negative.charge_density * (negative.maximum_stoichiometry - negative.minimum_stoichiometry)


def is_fitted(pulse: Log) -> bool:
    return pulse.name[-1] in "12469"  # of the nine charge levels


def _test_errors(model: Model, log: Log, where: Mapping[str, Rows]) -> Iterator[Group]:
    voltage, temperature = replay(model, log, **_LIMITS)
    worst_kelvins = _ITS_WORST_KELVINS if log.name == _BETTER_COOLED else _WORST_KELVINS
    for error, sizes, worst in (
        (voltage - log.voltage, _VOLTS, _WORST_VOLTS),
        (temperature - log.temperature, _KELVINS, worst_kelvins),
    ):
        for phase, size in sizes.items():
            yield Group(log.weighted(error, where[phase]) / size, worst.get(phase, np.inf) / size)


def fit_fresh(
    tests: Sequence[Log], pulses: Sequence[Log], others: Values, start: Values | None = None, rounds: int = 20
) -> dict[str, float]:
    """`others` are the cell's numbers that this fit leaves as they are."""
    parts = [(log, phases(log)) for log in (thinned(test, PUBLISHED.nominal_capacity_ah) for test in tests)]

    def groups_of(values: Values) -> list[Group]:
        cell = balanced(
            cell_from({**others, **values}), (PUBLISHED.minimum_voltage, PUBLISHED.maximum_voltage)
        )
        model, groups = assemble(PackDesign(cell=cell), MESH), list(map(Group, _rises(cell)))
        groups.append(Group(np.array([_capacity(cell) / _capacity(PUBLISHED) - 1]) / _CAPACITY))
        for log, where in parts:
            groups += _test_errors(model, log, where)
        for pulse in filter(is_fitted, pulses):
            error = replay(model, pulse, **_LIMITS).voltage - pulse.voltage
            groups.append(Group(error / (_PULSE * (pulse.rest_voltage - pulse.voltage))))
        return groups

    def residuals(values: Values) -> Array:
        return np.concatenate([group.errors for group in groups_of(values)])

    # From the priors, plain least squares comes first: the limits are too far off out there.
    start = start or solve(UNKNOWNS, residuals, rounds=rounds).values
    return solve_within_limits(UNKNOWNS, groups_of, start, rounds)
