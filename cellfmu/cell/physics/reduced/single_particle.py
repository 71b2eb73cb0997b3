"""Each electrode as one volume that carries the whole current (Kamal 2018 eq. 14-19).

V = (ψ + R_film i)_positive − (ψ + R_film i)_negative − i R_series
"""

from cellfmu.cell.physics.surfaces import surface_line
from cellfmu.cell.physics.work import Cell, particles_of
from numba_lanes import Lanes, kernel

NEGATIVE, POSITIVE = 0, 2  # their volumes


@kernel
def mix_electrolyte(cell: Cell) -> None:
    """It is the same everywhere, and thickens if some of it is used up."""
    model, concentration = cell.model, cell.old.volumes[NEGATIVE].concentration
    if model.electrolyte.is_used_up:
        pores = model.negative.layer.pore_volume * cell.negative.pore_volume
        others = model.separator.pore_volume + model.positive.layer.pore_volume
        salt = pores * concentration + others * cell.old.volumes[POSITIVE].concentration
        concentration = salt / (pores + others)
    for k in range(POSITIVE + 1):
        site = cell.sites[k]
        site.concentration = site.concentration_guess = concentration
        site.anion_outflow = 0.0


@kernel
def particle_line(cell: Cell) -> tuple[Lanes, Lanes]:
    """The voltage with no current, and the resistance in Ω m²."""
    voltage, resistance = 0.0, cell.series_resistance
    for electrode, k, sign in ((cell.model.negative, NEGATIVE, -1.0), (cell.model.positive, POSITIVE, 1.0)):
        site, first = cell.sites[k], particles_of(cell, electrode.materials[0]).reactions[0]
        idle, impedance, _ = surface_line(cell, site, first)
        voltage += sign * idle
        resistance += impedance + site.film_resistance
    return voltage, resistance


@kernel
def take_whole_current(cell: Cell) -> None:
    cell.sites[NEGATIVE].current, cell.sites[POSITIVE].current = cell.current_density, -cell.current_density
