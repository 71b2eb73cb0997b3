"""A linear model in diagonal form: every output is a sum of lags of the current,  dx/dt = rate (i − x).

A row of the schedule holds the logarithms of the rates, the gains of each point's concentration, and for the
DRA those of the ohmic drop, of the anode's rise and of each material's surface. The diffusivities and the
conductivity are divided out of them, and put back here.
"""

from cellfmu.cell.physics.constants import MODES, POINTS, Material
from cellfmu.cell.physics.electrolyte import conduction_slowness, diffusion_slowness
from cellfmu.cell.physics.reduced.records import Line, salt_of, transport_of, value_at
from cellfmu.cell.physics.reduced.schedule import interpolate_schedule
from cellfmu.cell.physics.salt_maps import anion_transference
from cellfmu.cell.physics.work import Cell, Particles
from numba_lanes import Lanes, Single, as_lanes, exp, kernel, select, single

_FIRST_POTENTIAL = (1 + POINTS) * MODES
FIRST_SURFACE = _FIRST_POTENTIAL + 2 * (MODES + 1)


@kernel
def _set_output(cell: Cell, line: Line, first: int, direct: Lanes, scale: Lanes) -> None:
    transport = transport_of(cell)
    free, gain = as_lanes(0.0), direct
    for k in range(cell.model.reduction.lags):
        free += transport.coefficients[first + k] * transport.lags[k].state.free
        gain += transport.coefficients[first + k] * transport.lags[k].state.gain
    line.free, line.gain = scale * free, scale * gain


@kernel
def _keep_salt(cell: Cell) -> None:
    """Add the level at which the pores, as they now are, hold all the salt."""
    reduction, points = cell.model.reduction, transport_of(cell).points
    pores, missing, gained = as_lanes(0.0), as_lanes(0.0), as_lanes(0.0)
    for layer, condition in (
        (reduction.negative, cell.negative),
        (reduction.separator, cell.separator),
        (reduction.positive, cell.positive),
    ):
        volume, salt = layer.pore_volume * condition.pore_volume, cell.model.electrolyte.initial_concentration
        for j in range(layer.first, layer.end):
            pores += volume
            missing += layer.pore_volume * salt - volume * points[j].concentration.free
            gained += volume * points[j].concentration.gain
    inverse = 1.0 / pores
    for j in range(POINTS):
        points[j].concentration.free += missing * inverse
        points[j].concentration.gain -= gained * inverse


@kernel
def prepare_lags(cell: Cell) -> None:
    interpolate_schedule(cell)
    transport, old, count = transport_of(cell), salt_of(cell, cell.old), cell.model.reduction.lags
    slowness, last_density = diffusion_slowness(cell), cell.old.mean_current * cell.inverse_area
    span = cell.duration / slowness
    for k in range(count):
        lag, time = transport.lags[k], span * exp(transport.coefficients[k])
        lag.decay = decay = exp(-time)
        lag.memory_gain = 0.0
        if cell.memory > 0.0:  # as for a particle's modes
            lag.memory_gain = cell.memory * select(time < 1e-4, time, 2.0 * ((1.0 - decay) / time - decay))
        lag.state.gain = 1.0 - decay - lag.memory_gain
        lag.state.free = decay * old.trend[k] + lag.memory_gain * last_density
    scale = slowness
    if cell.model.electrolyte.anion_transference_table >= 0:
        scale *= anion_transference(cell) * (1.0 / cell.model.electrolyte.anion_transference)
    for j in range(POINTS):
        _set_output(cell, transport.points[j].concentration, (1 + j) * count, as_lanes(0.0), scale)
    _keep_salt(cell)


@kernel
def realise_potentials(cell: Cell) -> None:
    transport, slowness = transport_of(cell), conduction_slowness(cell)
    for line, first in (
        (transport.ohmic, _FIRST_POTENTIAL),
        (transport.anode_rise, _FIRST_POTENTIAL + MODES + 1),
    ):
        _set_output(cell, line, first, transport.coefficients[first + MODES], slowness)


@kernel
def realise_modes(
    cell: Cell, material: Material, particles: Particles, rate: Single
) -> tuple[Single, Single]:
    """In place of `prepare_modes`. A particle's lags follow its own current, so side reactions count."""
    transport, per_shift = transport_of(cell), 1.0 / (rate * cell.duration)
    surface_gain, memory_gain = 1.0 - cell.memory, cell.memory
    for k in range(MODES):
        lag, weight = transport.lags[k], transport.coefficients[material.schedule_column + k] * per_shift
        particles.decay[k] = lag.decay
        particles.gain[k], particles.memory_gain[k] = weight * lag.state.gain, weight * lag.memory_gain
        surface_gain += single(particles.gain[k])
        memory_gain += particles.memory_gain[k]
    return surface_gain, memory_gain


@kernel
def advance_lags(cell: Cell) -> None:
    lags, new = transport_of(cell).lags, salt_of(cell, cell.new)
    for k in range(cell.model.reduction.lags):
        new.trend[k] = value_at(lags[k].state, cell.current_density)
