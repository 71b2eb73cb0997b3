"""Each electrode as one volume that carries the whole current (Kamal 2018 eq. 14-19).

V = (ψ + R_film i)_positive − (ψ + R_film i)_negative − i R_series
"""

from cellfmu.cell.physics.reduced.records import transport_of
from cellfmu.cell.physics.reduced.salt import linearise_node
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
        cell.new.volumes[k].concentration = concentration
        cell.sites[k].concentration = cell.sites[k].concentration_guess = concentration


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


@kernel
def conduct_uniformly(cell: Cell) -> None:
    """A third of an electrode's resistance lies between its mean potential and its end."""
    model, transport = cell.model, transport_of(cell)
    negative, positive = transport.negative.ionic_resistance, transport.positive.ionic_resistance
    transport.ohmic.gain += (negative + positive + model.solid_resistance) * (1 / 3)
    transport.anode_rise.free = 0.0
    transport.anode_rise.gain = negative * (1 / 3) - model.reduction.negative_solid.resistance * (1 / 6)


@kernel
def particle_and_salt_line(cell: Cell) -> tuple[Lanes, Lanes]:
    """`particle_line`, with the electrolyte's mean potential in each electrode."""
    transport = transport_of(cell)
    voltage, resistance = -transport.drop.free, cell.series_resistance + transport.drop.gain
    for electrode, k, sign in ((cell.model.negative, NEGATIVE, -1.0), (cell.model.positive, POSITIVE, 1.0)):
        impedance = linearise_node(cell, k, particles_of(cell, electrode.materials[0]).reactions[0])
        voltage += sign * transport.nodes[k].potential.free
        resistance += impedance - sign * transport.nodes[k].potential.gain
    return voltage, resistance
