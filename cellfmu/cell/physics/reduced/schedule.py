"""A linear model's coefficients, interpolated between the operating points at which it was made."""

from cellfmu.cell.physics.constants import COLDEST_NODE, NODE_SPACING
from cellfmu.cell.physics.reduced.records import transport_of
from cellfmu.cell.physics.work import Cell
from numba_lanes import Lanes, as_lanes, clamp, exp, floats_at, kernel, lane_max, lane_min, log, maximum
from numba_lanes.primitives import truncate


@kernel
def _span(position: Lanes, nodes: int) -> tuple[Lanes, int, int]:
    """The position, held inside the axis, and the range of the nodes that some lane is next to."""
    position = clamp(position, 0.0, nodes - 1.0)
    return position, int(lane_min(position)), min(int(lane_max(position)) + 2, nodes)


@kernel
def _weight(position: Lanes, node: int) -> Lanes:
    return maximum(1.0 - abs(position - node), 0.0)


@kernel
def _drying_position(cell: Cell) -> Lanes:
    """The nodes are a geometric series in the negative's ionic path; between them, it counts linearly."""
    reduction, path = cell.model.reduction, as_lanes(cell.negative.ionic_path)
    if reduction.drying_nodes == 1:
        return as_lanes(0.0)
    node = truncate(log(path) * (1.0 / reduction.drying_stride))
    return node + (path * exp(-node * reduction.drying_stride) - 1.0) / (exp(reduction.drying_stride) - 1.0)


@kernel
def interpolate_schedule(cell: Cell) -> None:
    """A pack's cells are near one another, so weighing the rows about them is cheaper than a gather."""
    reduction, coefficients = cell.model.reduction, transport_of(cell).coefficients
    width, socs, temperatures = reduction.schedule_width, reduction.soc_nodes, reduction.temperature_nodes
    soc, first_soc, end_soc = _span(cell.old.charge / cell.old.capacity * (socs - 1), socs)
    warmth, first_warmth, end_warmth = _span(
        (as_lanes(cell.temperature) - COLDEST_NODE) * (1 / NODE_SPACING), temperatures
    )
    drying, first_drying, end_drying = _span(_drying_position(cell), reduction.drying_nodes)
    for k in range(width):
        coefficients[k] = 0.0
    for d in range(first_drying, end_drying):
        for t in range(first_warmth, end_warmth):
            for s in range(first_soc, end_soc):
                weight = _weight(drying, d) * _weight(warmth, t) * _weight(soc, s)
                row = floats_at(
                    cell.model.tables[reduction.schedule], ((d * temperatures + t) * socs + s) * width
                )
                for k in range(width):
                    coefficients[k] += weight * row[k]
