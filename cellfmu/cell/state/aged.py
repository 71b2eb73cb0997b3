"""What aging has made of cells, by names that outlive the kernel's memory layout.

A mechanism's quantities are named after the fields of its `State`, as in `sei.films.thickness`. Saved files
hold these names, so a field that is renamed needs a line in `_FORMER_NAMES`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellfmu.cell.description.curves import Array
from cellfmu.cell.physics import double_layer
from cellfmu.cell.physics.aging import MECHANISMS, sei
from cellfmu.cell.physics.aging.solvent import Node
from cellfmu.cell.physics.constants import ELECTRODE_POINTS, POINTS
from cellfmu.cell.physics.reduced.records import SaltState
from cellfmu.cell.physics.state import CellState, Particle, Volume
from cellfmu.errors import InputError
from numba_lanes import WIDTH, Lanes, size_of, view
from numba_lanes.layout import fields_of

Positions = NDArray[np.intp]  # in one cell's state

_FORMER_NAMES: dict[str, str] = {}
_LASTING = ("fresh_capacity", "fresh_lithium", "lost_at_start", "empty.", "full.")  # of `CellState`
_FLEETING = ("current", "lithiation")  # zero at rest, and what follows from the state of charge
_STRIPPABLE = "plating.metal.strippable"  # at rest it is back in the particles
_LITHIUM, _SALT = "lithium", "electrolyte_concentration"


@dataclass(frozen=True, eq=False)
class AgedCells:
    """Each quantity has a row for each cell. Amounts are per m² of plate, and lithium is in coulombs."""

    volumes: tuple[int, ...]  # in the negative electrode, the separator and the positive electrode
    quantities: Mapping[str, Array]


def read_cells(model: Any, states: Array) -> AgedCells:
    """`model` is a view of the `CellModel`, and `states` has each cell's state as a row."""
    found = {name: states[:, positions] for name, positions in _positions(model).items()}
    active = 1 - found.get("active_material.losses", np.zeros((1, model.volumes)))
    found[_LITHIUM] = found.pop(_STRIPPABLE, np.zeros((len(states), 1))).sum(axis=1)
    for electrode in (model.negative, model.positive):
        first, end = electrode.layer.first, electrode.layer.end
        for index in range(electrode.material_count):
            material = electrode.materials[index]
            starts = material.particle_offset + material.particle_size * np.arange(end - first)
            means = states[:, _position(starts + fields_of(Particle)["mean"].offset)]
            found[_LITHIUM] += material.charge * (means * active[:, first:end]).sum(axis=1)
    volumes = _volumes(model)
    pores = np.tile(np.repeat([layer.pore_volume for layer in _layers(model)], volumes), (len(states), 1))
    pores[:, : volumes[0]] *= _open_pores(found)[:, None]
    found[_SALT] = np.average(states[:, _salt_positions(model)], axis=1, weights=pores)
    return AgedCells(volumes, found)


def start_table(aged: AgedCells, model: Any) -> tuple[Positions, Array]:
    """Positions in a cell's state, and a row for each cell: its `Inventory`, then the values for them."""
    known, given = _positions(model), {_FORMER_NAMES.get(k, k): v for k, v in aged.quantities.items()}
    lithium, salt = given.pop(_LITHIUM), given.pop(_SALT)
    for name in given.keys() - known.keys():
        raise InputError(f"the saved state has '{name}', which this cell or release lacks; upgrade cellfmu")
    given = {name: _remeshed(values, known[name].shape, aged, model) for name, values in given.items()}
    active = 1 - given.get("active_material.losses", np.zeros((len(lithium), model.volumes)))
    capacities = [
        each.charge * active[:, int(each.layer.first) : int(each.layer.end)].mean(axis=1)
        for each in (model.negative, model.positive)
    ]
    positions = [_salt_positions(model), *(known[name].ravel() for name in given)]
    columns = [lithium, *capacities, np.repeat(salt[:, None], model.volumes, axis=1)]
    columns += [values.reshape(len(lithium), -1) for values in given.values()]
    if model.reduction.state_offset:  # amounts at points of its own, the negative electrode's first
        first = model.reduction.state_offset + fields_of(SaltState)["salt"].offset
        positions.append(_position(first + WIDTH * np.arange(POINTS)))
        dried = np.outer(1 - _open_pores(given), np.arange(POINTS) < ELECTRODE_POINTS)
        columns.append(salt[:, None] * (1 - dried))
    return np.concatenate(positions), np.column_stack(columns)


def _open_pores(quantities: Mapping[str, Array]) -> Array:
    """Of each cell's negative electrode, over the fresh ones."""
    dried, clogged = (
        quantities.get(f"{name}.loss", np.zeros(1)) for name in ("electrolyte_loss", "clogging")
    )
    return np.asarray((1 - dried) * (1 - clogged))


def _layers(model: Any) -> tuple[Any, ...]:
    return model.negative.layer, model.separator, model.positive.layer


def _volumes(model: Any) -> tuple[int, ...]:
    return tuple(layer.end - layer.first for layer in _layers(model))


def _position(offsets: Any) -> Positions:
    return np.asarray(np.asarray(offsets) // WIDTH, np.intp)


def _salt_positions(model: Any) -> Positions:
    first = size_of(CellState) + fields_of(Volume)["concentration"].offset
    return _position(first + size_of(Volume) * np.arange(model.volumes))


def _positions(model: Any) -> dict[str, Positions]:
    found = {
        name: offsets for name, offsets in _fields(CellState, "", np.array(0), 0) if name.startswith(_LASTING)
    }
    places = [(each, model.mechanisms[i]) for i, each in enumerate(MECHANISMS) if model.mechanisms[i].is_on]
    last_end = model.reduction.state_offset or model.state_size
    ends = [*(place.state_offset for _, place in places), last_end][1:]
    for (mechanism, place), end in zip(places, ends, strict=True):
        if mechanism is sei and (constants := view(sei.Constants, place.constants)).transient:
            end = place.state_offset + constants.solvent_offset
            films = end + constants.solvent_size * np.arange(model.negative.layer.end)[:, None]
            nodes = np.arange(0, constants.solvent_size, size_of(Node))
            found["sei.solvent.concentration"] = films + nodes + fields_of(Node)["concentration"].offset
        if mechanism is not double_layer:  # its charge follows from the state of charge
            prefix = mechanism.__name__.rpartition(".")[2] + "."
            found.update(_fields(mechanism.State, prefix, np.array(place.state_offset), end))
    return {name: _position(at) for name, at in found.items() if name.rpartition(".")[2] not in _FLEETING}


def _fields(record: type, prefix: str, starts: Any, end: float) -> Iterator[tuple[str, Any]]:
    """The name and the offsets of each number in a record. An open row runs on to `end`."""
    for name, field in fields_of(record).items():
        offsets, size = starts + field.offset, size_of(field.element)
        if field.is_row:
            offsets = np.add.outer(offsets, size * np.arange(field.count or (end - offsets) // size))
        if field.element is Lanes:
            yield prefix + name, offsets
        else:
            yield from _fields(field.element, f"{prefix}{name}.", offsets, end)


def _remeshed(values: Array, shape: tuple[int, ...], aged: AgedCells, model: Any) -> Array:
    """On the volumes of `model`, with the mean over each layer kept."""
    if values.ndim != len(shape) + 1:
        raise InputError("the saved state does not fit its own cell; is the file damaged?")
    for axis, count in enumerate(shape, start=1):
        if axis == 1 and values.shape[1] == sum(aged.volumes) and count == model.volumes:
            layers = np.split(values, np.cumsum(aged.volumes)[:-1], axis=1)
            values = np.concatenate(list(map(_averaged, layers, _volumes(model))), axis=1)
        else:
            values = _averaged(values, count, axis)
    return values


def _averaged(values: Array, count: int, axis: int = 1) -> Array:
    if values.shape[axis] == count:
        return values
    fine = np.moveaxis(np.repeat(values, count, axis), axis, -1)
    return np.moveaxis(fine.reshape(*fine.shape[:-1], count, -1).mean(axis=-1), -1, axis)
