"""The DRA's linear models of one cell as discrete state-space matrices, for control design.

    x[k+1] = A x[k] + B i[k]        y[k] = y0 + C x[k] + D i[k]

The states are five lags of the cell's current, in amperes, and the change of its state of charge.
"""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.io import savemat

from cellfmu.cell.description.curves import Array
from cellfmu.cell.description.parameters import Cell
from cellfmu.cell.discretisation.equilibrium import stoichiometry_window
from cellfmu.cell.discretisation.reduction.electrode import LinearElectrode
from cellfmu.cell.discretisation.reduction.electrolyte import SaltModes, salt_modes
from cellfmu.cell.discretisation.reduction.operating_point import LinearCell, Lineariser
from cellfmu.cell.discretisation.reduction.realisation import FREQUENCIES, lag_gains
from cellfmu.cell.discretisation.reduction.schedule import TEMPERATURES, horizon, poles
from cellfmu.cell.physics.constants import ELECTRODE_POINTS, POINTS
from cellfmu.errors import InputError
from cellfmu.files import atomic_path

FORMAT = 1
_SOCS = np.linspace(0, 1, 21)
_SHORTEST_STEP, _LONGEST_STEP = 1e-3, 3600.0


class _Output(NamedTuple):
    name: str
    unit: str
    at_rest: float
    response: Any  # to the current density, at `FREQUENCIES`
    residue: float = 0.0  # of its pole at s = 0


def _surface(name: str, electrode: LinearElectrode, sign: float) -> _Output:
    """Of the first material."""
    s, first = FREQUENCIES, electrode.materials[0]
    share = (electrode.impedance(s) - electrode.film_resistance) / first.impedance(s)
    residue = sign / (first.ocp_slope * electrode.capacitance)
    return _Output(
        f"{name}_surface_stoichiometry", "1", first.stoichiometry, sign * share * first.surface(s), residue
    )


def _outputs(cell: Cell, point: LinearCell, modes: SaltModes, soc: float, capacity: float) -> list[_Output]:
    s, negative, positive = FREQUENCIES, point.negative, point.positive
    salt, (ohmic, rise) = point.concentrations(s, modes), point.potentials(s)
    in_negative, in_positive = (
        salt[:, :ELECTRODE_POINTS].mean(axis=1),
        salt[:, -ELECTRODE_POINTS:].mean(axis=1),
    )
    at_separator = 1.5 * salt[:, ELECTRODE_POINTS - 1] - 0.5 * salt[:, ELECTRODE_POINTS - 2]
    drop = negative.impedance(s) + positive.impedance(s) + ohmic + point.contact_resistance
    voltage = point.nernst * (in_positive - in_negative) - drop
    anode = (
        negative.impedance(s) - negative.film_resistance + rise + point.nernst * (in_negative - at_separator)
    )
    initial = cell.electrolyte.initial_concentration
    return [
        _Output(
            "voltage",
            "V",
            positive.ocp - negative.ocp,
            voltage,
            -1 / negative.capacitance - 1 / positive.capacitance,
        ),
        _Output("soc", "1", soc, -1 / (capacity * s), -1 / capacity),
        _Output("anode_potential", "V", negative.ocp, anode, 1 / negative.capacitance),
        _surface("negative", negative, 1.0),
        _surface("positive", positive, -1.0),
        *(
            _Output(f"electrolyte_concentration_{j + 1}", "mol/m3", initial, salt[:, j])
            for j in range(POINTS)
        ),
    ]


def _matrices(
    outputs: list[_Output], rates: Array, span: float, step: float, area: float
) -> dict[str, Array]:
    residues = np.array([each.residue for each in outputs])
    settling = np.column_stack([each.response for each in outputs]) - np.outer(1 / FREQUENCIES, residues)
    gains, direct = lag_gains(settling, rates, span)
    soc_rate = next(each.residue for each in outputs if each.name == "soc")
    return {
        "A": np.diag(np.append(np.exp(-rates * step), 1.0)),
        "B": np.append(-np.expm1(-rates * step), soc_rate * step / area)[:, None],
        "C": np.column_stack([gains / area, residues / soc_rate]),
        "D": direct[:, None] / area,
        "y0": np.array([[each.at_rest] for each in outputs]),
    }


def state_space(cell: Cell, step: float = 1.0) -> dict[str, Any]:
    """The last two axes of each matrix are the state of charge and the temperature."""
    if cell.is_single_particle:
        raise InputError(
            f"the cell {cell.name} has no 'Electrolyte' and 'Separator'; give a full parameter set"
        )
    if not _SHORTEST_STEP <= step <= _LONGEST_STEP:
        raise InputError(
            f"a step of {step:g} s is not allowed; give {_SHORTEST_STEP:g} to {_LONGEST_STEP:g} s"
        )
    lineariser, modes, models = Lineariser(cell), salt_modes(cell), []
    capacity = cell.negative.charge_density * np.ptp(stoichiometry_window(cell, "negative"))
    for soc in _SOCS:
        for kelvin in TEMPERATURES:
            point = lineariser.at(soc, kelvin)
            outputs = _outputs(cell, point, modes, soc, capacity)
            models.append(
                _matrices(outputs, poles(point, modes), horizon(point, modes), step, cell.electrode_area)
            )
    grid = (len(_SOCS), len(TEMPERATURES))
    return {
        "format": float(FORMAT),
        "cell_name": cell.name,
        "Ts": float(step),
        "soc": _SOCS,
        "temperature": TEMPERATURES,
        "output_names": np.array([each.name for each in outputs], dtype=object),
        "output_units": np.array([each.unit for each in outputs], dtype=object),
        **{
            key: np.stack([each[key] for each in models], axis=-1).reshape(*first.shape, *grid)
            for key, first in models[0].items()
        },
    }


def export_state_space(cell: Cell, output: Path, step: float = 1.0) -> None:
    if output.suffix.lower() != ".mat":
        raise InputError(f"cannot write {output}: the matrices go in a MAT-file; end the name with .mat")
    contents = state_space(cell, step)
    with atomic_path(output) as temporary, temporary.open("wb") as file:
        savemat(file, contents, oned_as="column")
