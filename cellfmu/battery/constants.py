"""The pack's part of the kernel's constants: its counts, its thermal network and the cells set apart."""

from typing import Any

import numpy as np

from cellfmu.battery.abuse import describe_runaway
from cellfmu.battery.design import PackDesign
from cellfmu.battery.geometry import exposure_and_links, simulated_grid
from cellfmu.battery.kernel.memory import Constants
from cellfmu.battery.set_apart import change_table, given_table, has_open_group
from cellfmu.battery.shape import collector_resistance, shape_of
from cellfmu.battery.surroundings import (
    channel_resistances,
    coolant_of,
    coolant_path,
    describe_loop,
    housing_of,
)
from cellfmu.cell.description.curves import Array
from numba_lanes import WIDTH, size_of, view

_STABLE = 0.75  # of the longest sub-step in which conduction cannot overshoot


def padded(count: float) -> int:
    """Rounded up to whole batches."""
    return -(-int(count) // WIDTH) * WIDTH


class _Block:
    """The record, and the tables that follow it."""

    def __init__(self) -> None:
        self.parts = [np.zeros(size_of(Constants))]

    def add(self, values: Any, margin: int = 0) -> int:
        """Returns the offset of the values, before which lie at least `margin` zeros."""
        offset = sum(map(len, self.parts)) + padded(margin)
        self.parts.append(np.pad(np.asarray(values, float), (padded(margin), -len(values) % WIDTH)))
        return offset


def pack_constants(design: PackDesign) -> Array:
    block = _Block()
    constants = view(Constants, block.parts[0])
    (groups, group_size), zones = design.simulated, design.zones
    constants.series, constants.parallel, constants.zones = design.series, design.parallel * zones, zones
    constants.groups, constants.group_size = groups, group_size * zones
    constants.cells = cells = groups * group_size * zones
    constants.weight = design.weight
    constants.batches = padded(cells) // WIDTH
    constants.lane_index = np.arange(WIDTH)
    constants.crossing = _crossing(design.layout.terminals)
    if zones > 1:
        constants.tab_crossing = _crossing(design.layout.tabs)
        constants.collector_resistance = collector_resistance(design) / zones
    constants.lowest_voltage = design.cell.minimum_voltage
    constants.highest_voltage = design.cell.maximum_voltage
    constants.has_double_layer = design.cell.double_layer is not None
    _describe_network(design, constants.thermal, block)
    _describe_surroundings(design, constants.thermal, block)
    describe_runaway(design, constants.runaway)
    if design.cell_values:
        constants.given_offset, constants.is_open = block.add(given_table(design)), has_open_group(design)
    if design.faults:
        changes = change_table(design)
        constants.changes, constants.changes_offset = len(changes), block.add(changes.view(np.float64))
        constants.has_leaks = any(values.leak_resistance for _, values in design.faults)
    return np.concatenate(block.parts)


def _crossing(ends: str | None) -> float:
    return 0.5 if ends == "opposite_ends" else 0.0


def _describe_network(design: PackDesign, layout: Any, block: _Block) -> None:
    thermal, grid, zones = design.cell.thermal, simulated_grid(design), design.zones
    exposure, along, across = (np.repeat(each / zones, zones) for each in exposure_and_links(design))
    layout.heat_capacity, layout.mean_exposure = thermal.heat_capacity / zones, exposure.mean()
    if design.layout.core_conduction and thermal.thickness and thermal.conductivity:
        layout.slab_resistance = zones * thermal.thickness / (2 * thermal.conductivity * thermal.surface_area)
    links = along + np.roll(along, zones) + across + np.roll(across, grid.row * zones)
    if zones > 1:
        within = np.resize([*[zones / shape_of(design).end_to_end] * (zones - 1), 0.0], len(exposure))
        links += within + np.roll(within, 1)
        layout.within_offset = block.add(within, 1)
    layout.longest_sub_step = _STABLE * layout.heat_capacity / links.max() if links.max() > 1e-100 else 1e300
    layout.row = row = zones * (grid.row if across.any() else 1)
    layout.ports = grid.modules if design.layout.module_ports else 0
    layout.exposure_offset = block.add(exposure)
    layout.along_offset, layout.across_offset = block.add(along, zones), block.add(across, row)
    layout.modules_offset = block.add(grid.module_starts * zones)


def _describe_surroundings(design: PackDesign, layout: Any, block: _Block) -> None:
    coolant, (path, ends) = coolant_of(design), coolant_path(design)
    describe_loop(design, coolant, layout)
    layout.channels, layout.fluids_offset = len(ends), block.add(coolant.table.ravel())
    layout.path_offset, layout.ends_offset = block.add(path), block.add(ends)
    resistances = channel_resistances(design, ends)
    layout.is_uneven = design.zones > 1 or layout.plate_capacity > 0 or (resistances != 1).any()
    if layout.is_uneven:
        layout.resistances_offset = block.add(resistances)
    layout.housing_capacity, layout.housing_conductance = np.divide(housing_of(design), design.weight)
