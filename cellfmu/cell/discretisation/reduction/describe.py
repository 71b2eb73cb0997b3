"""Fill in the constants that the reduced models with an electrolyte need."""

from typing import Any

import numpy as np

from cellfmu.cell.description.curves import Array
from cellfmu.cell.description.parameters import Cell
from cellfmu.cell.discretisation.reduction.operating_point import Lineariser
from cellfmu.cell.discretisation.reduction.pod import potential_shapes, volume_means
from cellfmu.cell.discretisation.reduction.schedule import (
    TEMPERATURES,
    drying_stride,
    grouped_schedule,
    realised_schedule,
)
from cellfmu.cell.discretisation.tabulate import Tables
from cellfmu.cell.physics.constants import DRA, ELECTRODE_POINTS, MODES, POINTS, ROM, SPME
from cellfmu.cell.physics.reduced.lags import FIRST_SURFACE
from cellfmu.cell.physics.reduced.records import SaltState, Transport
from numba_lanes import size_of


def describe_reduction(cell: Cell, model: Any, tables: Tables) -> None:
    record = model.reduction
    record.points_per_volume = ELECTRODE_POINTS // model.negative.layer.end
    record.negative_solid.resistance = cell.negative.thickness / cell.negative.conductivity
    record.positive_solid.resistance = cell.positive.thickness / cell.positive.conductivity
    if model.transport == ROM:
        _describe_shapes(cell, record)
        _describe_schedule(record, tables, grouped_schedule(cell))
        record.lags = record.schedule_width // (1 + POINTS)
    elif model.transport == DRA:
        _describe_schedule(record, tables, realised_schedule(cell))
        record.lags = MODES
        materials = [
            side.materials[m]
            for side in (model.negative, model.positive)
            for m in range(int(side.material_count))
        ]
        for index, material in enumerate(materials):
            material.schedule_column = FIRST_SURFACE + index * MODES
    record.state_offset, record.work_offset = model.state_size, model.work_size
    model.state_size += size_of(SaltState, POINTS if model.transport == SPME else record.lags)
    model.work_size += size_of(Transport, record.schedule_width)


def _describe_schedule(record: Any, tables: Tables, schedule: Array) -> None:
    record.drying_nodes, record.temperature_nodes, record.soc_nodes, record.schedule_width = schedule.shape
    record.drying_stride = drying_stride(len(schedule))
    record.schedule = tables.add_block(schedule.ravel())


def _describe_shapes(cell: Cell, record: Any) -> None:
    lineariser = Lineariser(cell)
    points = [lineariser.at(soc, kelvin) for soc in np.linspace(0.1, 0.9, 5) for kelvin in TEMPERATURES[2::2]]
    for name, solid, order in (
        ("negative", record.negative_solid, 1),
        ("positive", record.positive_solid, -1),
    ):
        shapes = potential_shapes(getattr(point, name) for point in points)
        solid.collector.first, solid.collector.second = shapes[0]
        solid.separator.first, solid.separator.second = shapes[-1]
        solid.volumes.first, solid.volumes.second = volume_means(shapes)[::order].T
