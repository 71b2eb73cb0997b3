"""The charge balance of an electrode, projected on three shapes of potential (POD; Zhao 2018 Table 3).

With z from the collector to the separator, μ = φ_s − φ_e + β ln c = Φ(z) y, the resistances R_κ and R_σ from
end to end, their sum R, and the electrode's whole current I:

    Σ Φ_k j_k + (1/R) ∫Φ'ᵀΦ' dz y = I b        b = [R_κ Φ(1) + R_σ Φ(0)]/R        j_k = G_k (μ_k − μ_k,idle)

The first shape is constant, so charge is conserved. The other two are scaled to make the integral unity.
"""

from cellfmu.cell.physics.constants import ELECTRODE_POINTS, Electrode, Solid
from cellfmu.cell.physics.reduced.records import Side, transport_of, value_at
from cellfmu.cell.physics.reduced.salt import linearise_node
from cellfmu.cell.physics.work import Cell, particles_of
from numba_lanes import Lanes, as_lanes, kernel


@kernel
def _weigh_volumes(
    cell: Cell, electrode: Electrode, solid: Solid
) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """1/ΣG, and the means by G of the two shapes and of the idle potential's two terms."""
    nodes, reactions = transport_of(cell).nodes, particles_of(cell, electrode.materials[0]).reactions
    total = first = second = free = gain = as_lanes(0.0)
    for index in range(ELECTRODE_POINTS):
        k, shapes = electrode.layer.first + index, solid.volumes[index]
        nodes[k].conductance = conductance = 1.0 / linearise_node(cell, k, reactions[index])
        total += conductance
        first, second = first + conductance * shapes.first, second + conductance * shapes.second
        free = free + conductance * nodes[k].potential.free
        gain = gain + conductance * nodes[k].potential.gain
    inverse = 1.0 / total
    return inverse, first * inverse, second * inverse, free * inverse, gain * inverse


@kernel
def _solve_electrode(
    cell: Cell, electrode: Electrode, solid: Solid, side: Side, sign: float
) -> tuple[Lanes, Lanes]:
    """The collector's potential over φ_e − β ln c at the separator, and its gain on the current density."""
    impedance, first_mean, second_mean, free, gain = _weigh_volumes(cell, electrode, solid)
    stiffness = 1.0 / (side.ionic_resistance + solid.resistance)
    solid_share = solid.resistance * stiffness
    first_load = (
        solid.separator.first + solid_share * (solid.collector.first - solid.separator.first) - first_mean
    )
    second_load = (
        solid.separator.second + solid_share * (solid.collector.second - solid.separator.second) - second_mean
    )

    # About their means, the constant shape drops out and leaves two equations.
    first_first, first_second, second_second = stiffness, as_lanes(0.0), stiffness
    first_free = as_lanes(0.0)
    second_free = as_lanes(0.0)
    first_gain = sign * first_load
    second_gain = sign * second_load
    for index in range(ELECTRODE_POINTS):
        node, shapes = transport_of(cell).nodes[electrode.layer.first + index], solid.volumes[index]
        first, second = shapes.first - first_mean, shapes.second - second_mean
        first_weight, second_weight = node.conductance * first, node.conductance * second
        first_first += first_weight * first
        first_second += first_weight * second
        second_second += second_weight * second
        first_free += first_weight * (node.potential.free - free)
        second_free += second_weight * (node.potential.free - free)
        first_gain += first_weight * (node.potential.gain - gain)
        second_gain += second_weight * (node.potential.gain - gain)
    inverse = 1.0 / (first_first * second_second - first_second * first_second)
    one, two = side.first_shape, side.second_shape
    one.free = (second_second * first_free - first_second * second_free) * inverse
    one.gain = (second_second * first_gain - first_second * second_gain) * inverse
    two.free = (first_first * second_free - first_second * first_free) * inverse
    two.gain = (first_first * second_gain - first_second * first_gain) * inverse
    gain += sign * impedance
    side.level.free = free - first_mean * one.free - second_mean * two.free
    side.level.gain = gain - first_mean * one.gain - second_mean * two.gain
    return (
        free + first_load * one.free + second_load * two.free,
        gain + first_load * one.gain + second_load * two.gain + sign * solid_share * side.ionic_resistance,
    )


@kernel
def projected_line(cell: Cell) -> tuple[Lanes, Lanes]:
    """The voltage with no current, and the resistance in Ω m²."""
    model, transport = cell.model, transport_of(cell)
    voltage, resistance = -transport.drop.free, cell.series_resistance + transport.drop.gain
    for electrode, solid, side, sign in (
        (model.negative, model.reduction.negative_solid, transport.negative, 1.0),
        (model.positive, model.reduction.positive_solid, transport.positive, -1.0),
    ):
        free, gain = _solve_electrode(cell, electrode, solid, side, sign)
        voltage, resistance = voltage - sign * free, resistance + sign * gain
    return voltage, resistance


@kernel
def take_projected_currents(cell: Cell) -> None:
    model, transport, density = cell.model, transport_of(cell), cell.current_density
    for layer, solid, side, sign in (
        (model.negative.layer, model.reduction.negative_solid, transport.negative, 1.0),
        (model.positive.layer, model.reduction.positive_solid, transport.positive, -1.0),
    ):
        level, left = value_at(side.level, density), sign * density
        first, second = value_at(side.first_shape, density), value_at(side.second_shape, density)
        for index in range(ELECTRODE_POINTS - 1):
            node, shapes = transport.nodes[layer.first + index], solid.volumes[index]
            drive = level - value_at(node.potential, density) + first * shapes.first + second * shapes.second
            cell.sites[layer.first + index].current = current = node.conductance * drive
            left -= current
        cell.sites[layer.end - 1].current = left
