"""What the concentrations at the points do to the potentials.

A reaction that cannot move away would take a point's salt below zero. So under `_FLOOR` a resistance
rises steeply against the current that takes it.
"""

from cellfmu.cell.description.parameters import FARADAY
from cellfmu.cell.physics.constants import ELECTRODE_POINTS, POINTS, Layer
from cellfmu.cell.physics.electrolyte import conduction_slowness
from cellfmu.cell.physics.reduced.records import salt_of, transport_of, value_at
from cellfmu.cell.physics.salt_maps import anion_transference, nernst_factor, nernst_remainder, resistivity
from cellfmu.cell.physics.surfaces import surface_line
from cellfmu.cell.physics.work import Cell, Condition, Reaction
from numba_lanes import Lanes, as_lanes, kernel, log, maximum, select

_FLOOR = 0.02  # of the initial concentration
# Seconds of the current's use, on top of that. A point answers late, so a current held by it alone swings.
_RESERVE = 1.0
_RUNAWAY = 5.0  # V at 1C, for each point with no salt


@kernel
def _floor(cell: Cell) -> float:
    return _FLOOR * cell.model.electrolyte.initial_concentration


@kernel
def start_salt(cell: Cell) -> None:
    for j in range(POINTS):
        salt_of(cell, cell.new).salt[j] = cell.model.electrolyte.initial_concentration


@kernel
def _ionic_resistance(cell: Cell, layer: Layer, condition: Condition) -> Lanes:
    """From end to end at the reference temperature, with the mean concentration that the step expects."""
    transport, count = transport_of(cell), layer.end - layer.first
    total = as_lanes(0.0)
    for j in range(layer.first, layer.end):
        total += maximum(value_at(transport.points[j].concentration, transport.guess), _floor(cell))
    return resistivity(cell, total * layer.share)[0] * condition.ionic_path * (layer.ionic_path * count)


@kernel
def prepare_conduction(cell: Cell) -> None:
    """Leaves the separator's share in `ohmic`."""
    reduction, transport, slowness = cell.model.reduction, transport_of(cell), conduction_slowness(cell)
    transport.negative.ionic_resistance = slowness * _ionic_resistance(
        cell, reduction.negative, cell.negative
    )
    transport.positive.ionic_resistance = slowness * _ionic_resistance(
        cell, reduction.positive, cell.positive
    )
    transport.ohmic.free = 0.0
    transport.ohmic.gain = slowness * _ionic_resistance(cell, reduction.separator, cell.separator)


@kernel
def _starvation(cell: Cell, density: Lanes) -> tuple[Lanes, Lanes]:
    """The voltage lost by a current that takes salt from where it has run out, and its slope."""
    points, floor = transport_of(cell).points, _floor(cell)
    reduction, lack, slope = cell.model.reduction, as_lanes(0.0), as_lanes(0.0)
    taken = _RESERVE * anion_transference(cell) * (1 / (FARADAY * ELECTRODE_POINTS))
    reserve = density * select(
        density > 0.0, taken / reduction.positive.pore_volume, -taken / reduction.negative.pore_volume
    )
    for j in range(ELECTRODE_POINTS):
        negative, positive = points[j].concentration, points[POINTS - 1 - j].concentration
        change = density * select(density > 0.0, positive.gain, negative.gain) - reserve
        missing = floor - select(density > 0.0, positive.free, negative.free) - change
        lack += maximum(missing, 0.0)
        slope += select(missing > 0.0, maximum(-change, 0.0), 0.0)
    scale = _RUNAWAY * 3600 * cell.model.plate_area / (floor * cell.model.nominal_charge)
    return scale * lack * density, scale * (lack + slope)


@kernel
def _linearise_volume(cell: Cell, k: int, first: int, count: int) -> None:
    """Of the `count` points from `first` on."""
    transport, floor, share = transport_of(cell), _floor(cell), 1.0 / count
    guess, node = transport.guess, transport.nodes[k]
    total, gain, product, log_gain = as_lanes(0.0), as_lanes(0.0), as_lanes(1.0), as_lanes(0.0)
    remainder, remainder_gain = as_lanes(0.0), as_lanes(0.0)
    for j in range(first, first + count):
        point = transport.points[j]
        expected = value_at(point.concentration, guess)
        concentration = maximum(expected, floor)
        moving = select(expected < floor, 0.0, point.concentration.gain)
        point.inverse_guess = 1.0 / concentration
        total, gain = total + concentration, gain + moving
        product, log_gain = product * concentration, log_gain + moving * point.inverse_guess
        if cell.model.electrolyte.nernst_map >= 0:
            value, slope = nernst_remainder(cell, concentration)
            remainder, remainder_gain = remainder + value, remainder_gain + slope * moving
    cell.sites[k].concentration_guess = total * share
    node.concentration.gain, node.concentration.free = gain * share, (total - gain * guess) * share
    nernst = nernst_factor(cell)
    node.nernst.gain = (nernst * log_gain + remainder_gain) * share
    node.nernst.free = (nernst * log(product) + remainder) * share - node.nernst.gain * guess


@kernel
def linearise_salt(cell: Cell) -> None:
    model, transport = cell.model, transport_of(cell)
    loss, slope = _starvation(cell, transport.guess)
    transport.drop.free = transport.ohmic.free + loss - slope * transport.guess
    transport.drop.gain = transport.ohmic.gain + slope
    count = model.reduction.points_per_volume
    for layer, first in ((model.negative.layer, 0), (model.positive.layer, ELECTRODE_POINTS + 1)):
        for k in range(layer.first, layer.end):
            _linearise_volume(cell, k, first + (k - layer.first) * count, count)


@kernel
def take_salt(cell: Cell) -> Lanes:
    """Returns the error of linearising in c, in volts."""
    model, transport, density, floor = cell.model, transport_of(cell), cell.current_density, _floor(cell)
    bending = as_lanes(0.0)
    for layer, points in (
        (model.negative.layer, model.reduction.negative),
        (model.positive.layer, model.reduction.positive),
    ):
        for k in range(layer.first, layer.end):
            cell.sites[k].concentration = value_at(transport.nodes[k].concentration, density)
        for j in range(points.first, points.end):
            point = transport.points[j]
            found = maximum(value_at(point.concentration, density), floor)
            change = found * point.inverse_guess - 1.0
            bending += change * change
    assumed = value_at(transport.drop, density) - value_at(transport.ohmic, density)
    return cell.thermal_voltage * bending * (2 / ELECTRODE_POINTS) + abs(
        _starvation(cell, density)[0] - assumed
    )


@kernel
def advance_salt(cell: Cell) -> None:
    model, points, new = cell.model, transport_of(cell).points, salt_of(cell, cell.new)
    reduction = model.reduction
    for layer, volumes, count, condition in (
        (reduction.negative, model.negative.layer, reduction.points_per_volume, cell.negative),
        (
            reduction.separator,
            model.separator,
            reduction.separator.end - reduction.separator.first,
            cell.separator,
        ),
        (reduction.positive, model.positive.layer, reduction.points_per_volume, cell.positive),
    ):
        for index in range(volumes.end - volumes.first):
            total = as_lanes(0.0)
            for j in range(layer.first + index * count, layer.first + (index + 1) * count):
                concentration = value_at(points[j].concentration, cell.current_density)
                new.salt[j] = condition.pore_volume * concentration
                total += concentration
            cell.new.volumes[volumes.first + index].concentration = total * (1.0 / count)


@kernel
def rise_to_separator(cell: Cell) -> Lanes:
    """Of ψ, from its mean over a negative electrode that is one volume."""
    transport, density = transport_of(cell), cell.current_density
    last = value_at(transport.points[ELECTRODE_POINTS - 1].concentration, density)
    before = value_at(transport.points[ELECTRODE_POINTS - 2].concentration, density)
    concentration = maximum(1.5 * last - 0.5 * before, _floor(cell))
    nernst = nernst_factor(cell) * log(concentration)
    if cell.model.electrolyte.nernst_map >= 0:
        nernst += nernst_remainder(cell, concentration)[0]
    return value_at(transport.anode_rise, density) + value_at(transport.nodes[0].nernst, density) - nernst


@kernel
def linearise_node(cell: Cell, k: int, first: Reaction) -> Lanes:
    """Set the volume's potential with no reaction, and return its rise per unit current that reacts there."""
    site, node = cell.sites[k], transport_of(cell).nodes[k]
    idle, resistance, slope = surface_line(cell, site, first)
    node.potential.free = (
        idle + node.nernst.free + slope * (node.concentration.free - site.concentration_guess)
    )
    node.potential.gain = node.nernst.gain + slope * node.concentration.gain
    return resistance + site.film_resistance
