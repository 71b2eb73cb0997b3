"""Diffusion in a sphere with constant diffusivity: surface − mean as a few decaying modes.

    dm_k/dt = −rate_k (D/R²) m_k + weight_k dθ̄/dt

is advanced exactly for a constant current, and to second order for one that changes steadily. A current
enters as the `shift` of the mean stoichiometry that it would make in the whole step.
"""

from cellfmu.cell.physics.constants import MODES
from cellfmu.cell.physics.state import Particle
from cellfmu.cell.physics.work import Cell, Particles, relaxation
from numba_lanes import Lanes, Single, as_lanes, kernel, select

_SLOW = 1e-3  # lifetimes in a step; such a mode feels only the step's mean current


@kernel
def prepare_modes(cell: Cell, particles: Particles, diffusion_rate: Single) -> tuple[Single, Single]:
    """Returns the surface's gains on the shift at the step's end and on the last step's."""
    memory, count, span = cell.memory, cell.model.mode_count, diffusion_rate * cell.duration
    surface_gain, memory_gain, per_span = 1.0 - memory, memory, 1.0 / span
    for k in range(MODES):
        mode = cell.model.modes[k]
        loss, gain, remembered = 1.0, 0.0, 0.0
        if k < count:
            time, per_time = mode.rate * span, mode.lifetime * per_span
            loss = relaxation(time)
            mean = loss * per_time  # of what is left of the mode, over the step
            gain = mode.weight * mean
            if memory > 0.0:  # a fast mode feels the current at the step's end
                share = select(time < _SLOW, 1.0, 2.0 * (mean - 1.0 + loss) * per_time)
                remembered = mode.weight * memory * share
                gain -= remembered
                memory_gain += remembered
        particles.decay[k] = 1.0 - as_lanes(loss)
        particles.gain[k] = gain
        particles.memory_gain[k] = remembered
        surface_gain += gain
    return surface_gain, memory_gain


@kernel
def surface_after_rest(particles: Particles, particle: Particle) -> Lanes:
    surface = particle.mean
    for k in range(MODES):
        surface += particles.decay[k] * particle.profile[k]
    return surface


@kernel
def advance_modes(particles: Particles, old: Particle, new: Particle, shift: Lanes) -> None:
    for k in range(MODES):
        new.profile[k] = particles.decay[k] * old.profile[k] + particles.gain[k] * shift


@kernel
def remember_in_modes(particles: Particles, new: Particle, last_shift: Single) -> None:
    for k in range(MODES):
        new.profile[k] += particles.memory_gain[k] * last_shift
