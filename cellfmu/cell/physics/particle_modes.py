"""Diffusion in a sphere with constant diffusivity: surface − mean as a few decaying modes.

    dm_k/dt = −rate_k (D/R²) m_k + weight_k dθ̄/dt

is advanced exactly for a constant current, and to second order for one that changes steadily. A current
enters as the `shift` of the mean stoichiometry that it would make in the whole step.
"""

from cellfmu.cell.physics.constants import MODES
from cellfmu.cell.physics.state import Particle
from cellfmu.cell.physics.work import Cell, Particles
from numba_lanes import Lanes, all_lanes, exp, kernel, select

_SLOW = 0.1  # lifetimes in a step; below it the series is good to 1e-11


@kernel
def _relaxation(time: Lanes, per_time: Lanes) -> tuple[Lanes, Lanes]:
    """What is left of a mode after `time` lifetimes, and its mean until then."""
    if all_lanes(time < _SLOW):
        square = time * time
        even = 1.0 + square * (1 / 6 + square * (1 / 120 + square * (1 / 5040)))
        mean = even - time * (1 / 2 + square * (1 / 24 + square * (1 / 720)))
        return 1.0 - time * mean, mean
    decay = exp(-time)
    return decay, (1.0 - decay) * per_time


@kernel
def prepare_modes(cell: Cell, particles: Particles, diffusion_rate: Lanes) -> tuple[Lanes, Lanes]:
    """Returns the surface's gains on the shift at the step's end and on the last step's."""
    memory, count, span = cell.memory, cell.model.mode_count, diffusion_rate * cell.duration
    surface_gain, memory_gain, per_span = 1.0 - memory, memory, 1.0 / span
    for k in range(MODES):
        mode = cell.model.modes[k]
        decay, gain, remembered = 0.0, 0.0, 0.0
        if k < count:
            time, per_time = mode.rate * span, mode.lifetime * per_span
            decay, relaxed = _relaxation(time, per_time)
            gain = mode.weight * relaxed
            if memory > 0.0:  # a slow mode feels the step's mean current, a fast one that at its end
                remembered = (
                    mode.weight * memory * select(time < 1e-3, 1.0, 2.0 * (relaxed - decay) * per_time)
                )
                gain -= remembered
                memory_gain += remembered
        particles.decay[k], particles.gain[k], particles.memory_gain[k] = decay, gain, remembered
        surface_gain += gain
    return surface_gain, memory_gain


@kernel
def surface_after_rest(particles: Particles, particle: Particle) -> Lanes:
    surface = particle.mean
    for k in range(MODES):
        surface += particles.decay[k] * particle.profile[k]
    return surface


@kernel
def advance_modes(
    particles: Particles, old: Particle, new: Particle, shift: Lanes, last_shift: Lanes
) -> None:
    for k in range(MODES):
        new.profile[k] = (
            particles.decay[k] * old.profile[k]
            + particles.gain[k] * shift
            + particles.memory_gain[k] * last_shift
        )
