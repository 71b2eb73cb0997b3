"""Diffusion in a sphere with constant diffusivity: surface − mean as a few decaying modes.

    dm_k/dt = −rate_k (D/R²) m_k + weight_k dθ̄/dt

is advanced exactly for a constant current, and to second order for one that changes steadily. A current
enters as the `shift` of the mean stoichiometry that it would make in the whole step.
"""

from cellfmu.cell.physics.constants import MODES
from cellfmu.cell.physics.state import Particle
from cellfmu.cell.physics.work import Cell, Particles
from numba_lanes import Lanes, exp, kernel, select


@kernel
def prepare_modes(cell: Cell, particles: Particles, diffusion_rate: Lanes) -> tuple[Lanes, Lanes]:
    """Returns the surface's gains on the shift at the step's end and on the last step's."""
    surface_gain, memory_gain = 1.0 - cell.memory, cell.memory
    per_time = 1.0 / (diffusion_rate * cell.duration)
    for k in range(cell.model.mode_count):
        mode = cell.model.modes[k]
        time = mode.rate * cell.duration * diffusion_rate
        decay = exp(-time)
        relaxed = select(time < 1e-6, 1.0, (1.0 - decay) * per_time * (1.0 / mode.rate))
        remembered = 0.0
        if cell.memory > 0.0:  # a slow mode feels the step's mean current, a fast one that at its end
            remembered = (
                select(time < 1e-3, 1.0, 2.0 * (relaxed - decay) * per_time * (1.0 / mode.rate)) * cell.memory
            )
        particles.decay[k] = decay
        particles.gain[k] = mode.weight * (relaxed - remembered)
        particles.memory_gain[k] = mode.weight * remembered
        surface_gain += particles.gain[k]
        memory_gain += particles.memory_gain[k]
    for k in range(cell.model.mode_count, MODES):
        particles.decay[k] = particles.gain[k] = particles.memory_gain[k] = 0.0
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
