"""From a cell's parameters to the kernel's constants and memory layout."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cellfmu.cell.description.parameters import FARADAY, GAS_CONSTANT, Cell, Material
from cellfmu.cell.discretisation import tabulate
from cellfmu.cell.discretisation.electrolyte import describe_electrolyte
from cellfmu.cell.discretisation.equilibrium import equilibrium, stoichiometry_window
from cellfmu.cell.discretisation.reduction.particle import pade_modes
from cellfmu.cell.discretisation.sphere import shell_mesh, surface_modes
from cellfmu.cell.physics import work
from cellfmu.cell.physics.aging import MECHANISMS, REPORTS
from cellfmu.cell.physics.constants import DFN, DRA, ELECTRODE_POINTS, MODES, MOST_MATERIALS, ROM, SPM, SPME
from cellfmu.cell.physics.particle_shells import shells_work_size
from cellfmu.cell.physics.state import CellState, Particle, Volume
from cellfmu.errors import InputError
from numba_lanes import WIDTH, size_of, view


@dataclass(frozen=True)
class Mesh:
    """Fewer volumes would do for the voltage at 2C, but not for the current limits, nor for plating."""

    negative: int = 8
    separator: int = 1
    positive: int = 6
    shells: int = 10  # where diffusivity depends on stoichiometry


@dataclass(frozen=True)
class _Recipe:
    transport: int
    volumes: int | None = 1  # in an electrode; None leaves them to the mesh
    pade_order: int | None = None  # None resolves the particle
    has_linear_kinetics: bool = False


_RECIPES = {
    "dfn": _Recipe(DFN, volumes=None),
    "spme": _Recipe(SPME),
    "spm": _Recipe(SPM),
    "spm_parabolic": _Recipe(SPM, pade_order=1),
    "rom": _Recipe(ROM, ELECTRODE_POINTS, pade_order=3, has_linear_kinetics=True),
    "dra": _Recipe(DRA),
}


def discretise(cell: Cell, mesh: Mesh, model: Any, name: str = "dfn", *, in_singles: bool = True) -> None:
    """Fill `model`, a view of a `CellModel`, for the model `name`. The narrow kernel needs no singles."""
    recipe = _RECIPES[name]
    model.transport, model.has_linear_kinetics = recipe.transport, recipe.has_linear_kinetics
    if recipe.volumes is not None:
        mesh = replace(mesh, negative=recipe.volumes, separator=1, positive=recipe.volumes)
    model.plate_area = cell.electrode_area
    model.reference_temperature = cell.reference_temperature
    model.nominal_charge = 3600 * cell.nominal_capacity_ah
    model.volumes = volumes = mesh.negative + mesh.separator + mesh.positive
    model.state_size = size_of(CellState) + volumes * size_of(Volume)
    model.work_size = size_of(work.Cell) + (volumes + 1) * size_of(work.Site)

    _describe_layers((model.negative.layer, model.separator, model.positive.layer), cell, mesh)
    _describe_faces(model, cell, mesh)
    _describe_sphere(model, mesh.shells, recipe)
    tables = tabulate.Tables(model)
    _describe_electrode(model, tables, cell, "negative")
    _describe_electrode(model, tables, cell, "positive")
    describe_electrolyte(model.electrolyte, tables, cell)
    _describe_mechanisms(model, cell)
    if recipe.transport not in (DFN, SPM):
        from cellfmu.cell.discretisation.reduction.describe import (
            describe_reduction,  # scipy is slow to import
        )

        points, reduction = Mesh(ELECTRODE_POINTS, 1, ELECTRODE_POINTS), model.reduction
        _describe_layers((reduction.negative, reduction.separator, reduction.positive), cell, points)
        describe_reduction(cell, model, tables)
    if in_singles:
        tables.fill_singles()


def _describe_layers(records: tuple[Any, Any, Any], cell: Cell, mesh: Mesh) -> None:
    layers = (cell.negative, cell.separator, cell.positive)
    counts = (mesh.negative, mesh.separator, mesh.positive)
    for record, layer, count, end in zip(records, layers, counts, np.cumsum(counts), strict=True):
        width = layer.thickness / count
        record.first, record.end, record.share = end - count, end, 1 / count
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
    faces.right_layer = np.append(np.repeat(range(3), counts), 2)
    faces.solid_resistance = (on_left + on_right) / 2
    faces.solid_weight = (
        (0.5 - far) * (on_left + on_right) + np.roll(far, 1) * on_left + np.roll(far, -1) * on_right
    )
    model.solid_resistance = solid.sum()


def _describe_sphere(model: Any, shells: int, recipe: _Recipe) -> None:
    rates, weights = surface_modes(MODES) if recipe.pade_order is None else pade_modes(recipe.pade_order)
    model.mode_count, modes = len(rates), model.modes[: len(rates)]
    modes.rate, modes.lifetime, modes.weight = rates, 1 / rates, weights
    if recipe.pade_order is not None or recipe.transport == DRA:
        return  # these have modes even where the diffusivity varies
    model.shells = shells
    mesh = shell_mesh(shells)
    record = model.shell_mesh[:shells]
    record.volume, record.mass = mesh.volume, mesh.mass
    record.outer_mass, record.outer_conductance = mesh.outer_mass, mesh.outer_conductance


def _describe_electrode(model: Any, tables: tabulate.Tables, cell: Cell, name: str) -> None:
    electrode, record = getattr(cell, name), getattr(model, name)
    materials, count = electrode.materials, record.layer.end - record.layer.first
    if len(materials) > MOST_MATERIALS:
        raise InputError(
            f"the {name} electrode blends {len(materials)} materials; the limit is {MOST_MATERIALS}"
        )
    record.material_count = len(materials)
    record.charge, record.has_side_currents = electrode.charge_density, name == "negative"
    charges = [electrode.charge_density_of(each) for each in materials]
    record.empty_stoichiometry, record.full_stoichiometry = stoichiometry_window(cell, name)

    for index, material in enumerate(materials):
        part = record.materials[index]
        part.area = material.surface_area_density * electrode.thickness / count
        part.charge = charges[index] / count
        record.area += part.area
        _describe_material(part, tables, material, cell.electrolyte.initial_concentration)
        _place_particles(model, part, count)
    record.ocp = record.materials[0].ocp
    if electrode.blend:
        model.has_branches = record.has_side_currents = True
        ocp, stoichiometries = equilibrium([tabulate.ocp_values(each) for each in materials], charges)
        record.ocp = tables.add(ocp)
        for index, values in enumerate(stoichiometries):
            record.materials[index].stoichiometry_at_rest = tables.add(values)


def _describe_material(record: Any, tables: tabulate.Tables, material: Material, salt: float) -> None:
    record.exchange_current = 2 * FARADAY * material.rate_constant * record.area / math.sqrt(salt)
    record.ignores_salt = bool(material.rate_ignores_salt)
    record.reaction_activation = material.rate_activation_energy / GAS_CONSTANT
    record.inverse_rate_factor = tables.add_inverse(material.rate_factor)
    record.ocp = tables.add(tabulate.ocp_values(material))
    entropic = tabulate.bounded_values(material.entropic_coefficient, 0.02)
    record.entropic_coefficient = tables.add(entropic) if entropic.any() else -1
    record.stoichiometry_at_rest = record.half_gap = -1
    if hysteresis := material.hysteresis:
        record.half_gap = tables.add(tabulate.bounded_values(hysteresis.half_gap, 1.0))
        record.hysteresis_decay = hysteresis.decay_constant
        record.initial_hysteresis = hysteresis.initial_state

    rates = tabulate.positive_values(material.diffusivity) / material.particle_radius**2
    record.diffusion_activation = material.diffusivity_activation_energy / GAS_CONSTANT
    record.diffusion_rate = rates[0]
    varies = np.ptp(rates) > 1e-9 * rates[0]
    record.diffusion_potential = tables.add(tabulate.integral(rates)) if varies else -1


def _place_particles(model: Any, record: Any, count: int) -> None:
    record.has_shells = record.diffusion_potential >= 0 and model.shells > 0
    terms = (model.shells if record.has_shells else MODES) + (record.half_gap >= 0)
    record.particle_offset, record.particle_size = model.state_size, size_of(Particle, int(terms))
    model.state_size += count * record.particle_size
    if record.diffusion_potential >= 0 and not record.has_shells:
        record.smoothed_offset = model.state_size
        model.state_size += WIDTH
    record.work_offset = model.work_size
    model.work_size += size_of(work.Particles, count)
    if record.has_shells:
        record.response_offset = model.work_size
        model.work_size += shells_work_size(model.shells, count)


def _describe_mechanisms(model: Any, cell: Cell) -> None:
    for place, mechanism in zip(model.mechanisms, MECHANISMS, strict=False):
        name = mechanism.__name__.rpartition(".")[2]
        if getattr(cell, name) is not None if hasattr(cell, name) else mechanism.is_wanted(model):
            place.is_on = model.ages = True
            place.state_offset = model.state_size
            model.state_size += mechanism.describe(cell, model, view(mechanism.Constants, place.constants))
            place.first_report = model.report_count
            for report in mechanism.REPORTS:
                model.report_places[model.report_count] = REPORTS.index(report)
                model.report_count += 1
