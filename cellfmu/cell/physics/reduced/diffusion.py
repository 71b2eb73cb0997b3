"""Salt diffusion under a uniform reaction (Marquis et al. 2019), with the diffusivity frozen over a step.

ε ∂c/∂t = ∂(B D(c) ∂c/∂x)/∂x ± (1 − t₊) i/(F L)
"""

from cellfmu.cell.description.parameters import FARADAY
from cellfmu.cell.physics.constants import ELECTRODE_POINTS, POINTS
from cellfmu.cell.physics.electrolyte import diffusion_slowness
from cellfmu.cell.physics.reduced.records import salt_of, transport_of
from cellfmu.cell.physics.salt_maps import anion_transference, diffusion_potential
from cellfmu.cell.physics.work import Cell
from numba_lanes import Lanes, as_lanes, clamp, kernel, maximum

# Beside the separator the flux falls off linearly, so that this share of half a point's path counts.
_EDGE_SHARE = 1 - 1 / (3 * ELECTRODE_POINTS)


@kernel
def _expected(cell: Cell, j: int, swelling: Lanes) -> Lanes:
    old = salt_of(cell, cell.old)
    salt = maximum(old.salt[j], 0.0)
    if cell.memory > 0.0:
        salt = clamp(salt + old.trend[j] * cell.duration, 0.5 * salt, 1.5 * salt)
    return salt * swelling if j < ELECTRODE_POINTS else salt


@kernel
def _face_path(cell: Cell, j: int) -> Lanes:
    """From point `j` to the next."""
    model = cell.model.reduction
    path = (
        model.negative.ionic_path * cell.negative.ionic_path
        if j < ELECTRODE_POINTS
        else model.positive.ionic_path * cell.positive.ionic_path
    )
    if ELECTRODE_POINTS - 1 <= j <= ELECTRODE_POINTS:
        return 0.5 * (_EDGE_SHARE * path + model.separator.ionic_path * cell.separator.ionic_path)
    return path


@kernel
def prepare_diffusion(cell: Cell) -> None:
    """Thomas' algorithm, for no current and for a unit current."""
    model, old, points = cell.model, salt_of(cell, cell.old), transport_of(cell).points
    slowness = diffusion_slowness(cell)
    source = anion_transference(cell) * (1 / (FARADAY * ELECTRODE_POINTS))
    per_time, swelling = 1.0 / (cell.duration * (1.0 - cell.memory)), 1.0 / cell.negative.pore_volume
    held, free, gain = as_lanes(0.0), as_lanes(0.0), as_lanes(0.0)  # what the points before pass on
    for layer, condition, sign in (
        (model.reduction.negative, cell.negative, 1.0),
        (model.reduction.separator, cell.separator, 0.0),
        (model.reduction.positive, cell.positive, -1.0),
    ):
        storage = layer.pore_volume * per_time
        for j in range(layer.first, layer.end):
            held += storage * condition.pore_volume
            free += storage * (old.salt[j] + cell.memory * cell.duration * old.trend[j])
            gain += sign * source
            diffusivity, path = as_lanes(0.0), as_lanes(1.0)
            if j < POINTS - 1:
                between = 0.5 * (_expected(cell, j, swelling) + _expected(cell, j + 1, swelling))
                diffusivity, path = diffusion_potential(cell, between)[1], _face_path(cell, j) * slowness
            inverse, point = 1.0 / (held * path + diffusivity), points[j]
            point.coupling = coupling = diffusivity * inverse
            point.concentration.free, point.concentration.gain = free * path * inverse, gain * path * inverse
            held, free, gain = held * coupling, free * coupling, gain * coupling
    for back in range(2, POINTS + 1):
        point, after = points[POINTS - back], points[POINTS - back + 1].concentration
        point.concentration.free += point.coupling * after.free
        point.concentration.gain += point.coupling * after.gain


@kernel
def advance_diffusion(cell: Cell) -> None:
    old, new, per_time = salt_of(cell, cell.old), salt_of(cell, cell.new), 1.0 / cell.duration
    for j in range(POINTS):
        new.trend[j] = (new.salt[j] - old.salt[j]) * per_time
