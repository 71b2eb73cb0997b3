"""From a cell's parameters to the kernel's constants and memory layout."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cellfmu.cell import tabulate
from cellfmu.cell.parameters import FARADAY, GAS_CONSTANT, Cell, Electrode, Layer
from cellfmu.cell.physics import work
from cellfmu.cell.physics.aging import MECHANISMS
from cellfmu.cell.physics.constants import EDGE, MODES
from cellfmu.cell.physics.particle_shells import SHARED_ROWS
from cellfmu.cell.physics.state import CellState, Particle, Volume
from cellfmu.cell.sphere import shell_mesh, surface_modes
from numba_lanes import WIDTH, size_of, view


@dataclass(frozen=True)
class Mesh:
    negative: int = 8
    separator: int = 2
    positive: int = 8
    shells: int = 16  # where diffusivity depends on stoichiometry


def discretise(cell: Cell, mesh: Mesh, model: Any) -> None:
    """Fill `model`, a view of a `CellModel`."""
    model.plate_area = cell.electrode_area
    model.reference_temperature = cell.reference_temperature
    model.nominal_charge = 3600 * cell.nominal_capacity_ah
    model.volumes = volumes = mesh.negative + mesh.separator + mesh.positive
    model.state_size = size_of(CellState) + volumes * size_of(Volume)
    model.work_size = size_of(work.Cell) + (volumes + 1) * size_of(work.Site)

    _describe_layer(model.negative.layer, cell.negative, 0, mesh.negative)
    _describe_layer(model.separator, cell.separator, mesh.negative, mesh.separator)
    _describe_layer(model.positive.layer, cell.positive, volumes - mesh.positive, mesh.positive)
    _describe_faces(model, cell, mesh)
    _describe_sphere(model, mesh.shells)
    _describe_material(model, model.negative.material, cell, cell.negative, mesh.negative)
    _describe_material(model, model.positive.material, cell, cell.positive, mesh.positive)
    _describe_window(model, cell)
    _describe_electrolyte(model.electrolyte, cell)
    _describe_aging(model, cell, mesh)


def _describe_layer(record: Any, layer: Layer, first: int, count: int) -> None:
    width = layer.thickness / count
    record.first, record.end = first, first + count
    record.pore_volume = layer.porosity * width
    record.ionic_path = width / layer.transport_efficiency


def _describe_faces(model: Any, cell: Cell, mesh: Mesh) -> None:
    counts = (mesh.negative, mesh.separator, mesh.positive)
    negative, positive = (each.thickness / each.conductivity for each in (cell.negative, cell.positive))
    solid = np.repeat([negative / mesh.negative, 0.0, positive / mesh.positive], counts)
    # 1/12 is fourth order inside a layer; at its ends 1/6 is exact for a linear flux.
    far = np.full(sum(counts) + 1, 1 / 12)
    far[np.cumsum((0, *counts))] = 1 / 6
    on_left, on_right = np.append(0, solid), np.append(solid, 0)
    faces = model.faces[: len(far)]
    faces.far_weight, faces.left_solid, faces.right_solid = far, on_left, on_right
    faces.solid_resistance = (on_left + on_right) / 2
    faces.solid_weight = (
        (0.5 - far) * (on_left + on_right) + np.roll(far, 1) * on_left + np.roll(far, -1) * on_right
    )
    model.solid_resistance = solid.sum()


def _describe_sphere(model: Any, shells: int) -> None:
    model.modes.rate, model.modes.weight = surface_modes(MODES)
    model.shells = shells
    mesh = shell_mesh(shells)
    record = model.shell_mesh[:shells]
    record.volume, record.mass = mesh.volume, mesh.mass
    record.outer_mass, record.outer_conductance = mesh.outer_mass, mesh.outer_conductance


def _describe_material(model: Any, record: Any, cell: Cell, electrode: Electrode, count: int) -> None:
    record.area = electrode.surface_area_density * electrode.thickness / count
    record.charge = electrode.charge_density / count
    record.exchange_current = (
        2
        * FARADAY
        * electrode.rate_constant
        * record.area
        / math.sqrt(cell.electrolyte.initial_concentration)
    )
    record.reaction_activation = electrode.rate_activation_energy / GAS_CONSTANT
    record.diffusion_activation = electrode.diffusivity_activation_energy / GAS_CONSTANT
    rates, entropic = tabulate.diffusion_rates(electrode), tabulate.entropic_values(electrode)
    tabulate.fill(record.ocp, tabulate.ocp_values(electrode))
    tabulate.fill(record.entropic_coefficient, entropic)
    tabulate.fill(record.diffusion_potential, tabulate.integral(rates))
    record.has_entropy = entropic.any()
    record.has_shells = np.ptp(rates) > 1e-9 * rates[0]
    record.diffusion_rate = rates[0]

    record.particle_offset = model.state_size
    record.particle_size = size_of(Particle) + WIDTH * (model.shells if record.has_shells else MODES)
    model.state_size += count * record.particle_size
    if record.has_shells:
        record.response_offset = model.work_size
        model.work_size += (SHARED_ROWS + count) * model.shells * WIDTH


def _describe_window(model: Any, cell: Cell) -> None:
    def limits(electrode: Electrode) -> Any:
        return np.clip([electrode.minimum_stoichiometry, electrode.maximum_stoichiometry], EDGE, 1 - EDGE)

    negative, positive = model.negative.material, model.positive.material
    negative.empty_stoichiometry, negative.full_stoichiometry = limits(cell.negative)
    positive.full_stoichiometry, positive.empty_stoichiometry = limits(cell.positive)


def _describe_electrolyte(record: Any, cell: Cell) -> None:
    electrolyte = cell.electrolyte
    record.initial_concentration = electrolyte.initial_concentration
    record.lowest_concentration = 1e-4 * electrolyte.initial_concentration
    record.anion_transference = 1 - electrolyte.transference_number
    record.conduction_activation = electrolyte.conductivity_activation_energy / GAS_CONSTANT
    record.diffusion_activation = electrolyte.diffusivity_activation_energy / GAS_CONSTANT
    tabulate.fill_electrolyte_tables(record, electrolyte)


def _describe_aging(model: Any, cell: Cell, mesh: Mesh) -> None:
    for place, mechanism in zip(model.mechanisms, MECHANISMS, strict=False):
        if getattr(cell, mechanism.__name__.rpartition(".")[2]) is None:
            continue
        place.is_on = model.ages = True
        place.state_offset = model.state_size
        length = mechanism.describe(cell, view(mechanism.Constants, place.constants), mesh.negative)
        model.state_size += size_of(mechanism.State, length)
