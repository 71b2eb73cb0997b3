"""The electrolyte's properties in concentration and temperature (Landesfeind and Gasteiger 2019).

Temperature sets each property at the initial concentration c₀, once in a step. A property whose course in c
changes with temperature has a map for the rest; any other has a plain table.

    G = 2RT/F ∫(1 − t₊) χ dln c = β ln c + 2RT/F × remainder(c, T)        χ is the thermodynamic factor
"""

from cellfmu.cell.physics.constants import COLDEST_ROW, ROW_SPACING
from cellfmu.cell.physics.work import Cell
from numba_lanes import Single, kernel, look_up, look_up_map, single


@kernel
def _read(cell: Cell, table: int, concentration: Single) -> tuple[Single, Single]:
    row = (cell.temperature - COLDEST_ROW) * (1 / ROW_SPACING)
    return look_up_map(cell.model.tables[table], single(concentration), row)


@kernel
def anion_transference(cell: Cell) -> Single:
    """1 − t₊ at c₀"""
    electrolyte = cell.model.electrolyte
    if electrolyte.anion_transference_table < 0:
        return single(electrolyte.anion_transference)
    return look_up(cell.model.tables[electrolyte.anion_transference_table], cell.temperature)[0]


@kernel
def migration(cell: Cell, concentration: Single) -> Single:
    """1 − t₊ over its value at c₀, for a cell that has that map."""
    return _read(cell, cell.model.electrolyte.migration_map, concentration)[0]


@kernel
def nernst_factor(cell: Cell) -> Single:
    """β = 2 (1 − t₊) χ RT/F in the dilute electrolyte"""
    electrolyte = cell.model.electrolyte
    if electrolyte.nernst_map < 0:
        return 2.0 * electrolyte.anion_transference * cell.thermal_voltage
    dilute, _ = look_up(cell.model.tables[electrolyte.dilute_nernst_table], cell.temperature)
    return 2.0 * dilute * cell.thermal_voltage


@kernel
def nernst_remainder(cell: Cell, concentration: Single) -> tuple[Single, Single]:
    """G − β ln c and its slope, for a cell that has that map."""
    remainder, slope = _read(cell, cell.model.electrolyte.nernst_map, concentration)
    return 2.0 * cell.thermal_voltage * remainder, 2.0 * cell.thermal_voltage * slope


@kernel
def resistivity(cell: Cell, concentration: Single) -> tuple[Single, Single]:
    """1/κ and its slope, but for `conduction_slowness`."""
    electrolyte = cell.model.electrolyte
    if electrolyte.conductivity_map < 0:
        return look_up(cell.model.tables[electrolyte.resistivity], concentration)
    conductivity, slope = _read(cell, electrolyte.conductivity_map, concentration)
    inverse = 1.0 / conductivity
    return inverse, -slope * inverse * inverse


@kernel
def diffusion_potential(cell: Cell, concentration: Single) -> tuple[Single, Single]:
    """∫D dc and D, but for `diffusion_slowness`."""
    electrolyte = cell.model.electrolyte
    if electrolyte.diffusion_map < 0:
        return look_up(cell.model.tables[electrolyte.diffusion_potential], concentration)
    return _read(cell, electrolyte.diffusion_map, concentration)
