"""Diffusion in a sphere with constant diffusivity: surface − mean as a few decaying modes.

    dm_k/dt = −rate_k (D/R²) m_k + weight_k dθ̄/dt

is advanced exactly for a constant current.
"""

from cellfmu.cell.physics.constants import MODES
from cellfmu.cell.physics.state import Particle
from cellfmu.cell.physics.work import Cell, Diffusion
from numba_lanes import Lanes, exp, kernel, select


@kernel
def prepare_modes(cell: Cell, diffusion: Diffusion, diffusion_rate: Lanes) -> Lanes:
    """Returns how far the surface moves when the step moves the mean by one."""
    surface_gain = 1.0
    per_time = 1.0 / (diffusion_rate * cell.duration)
    for k in range(MODES):
        mode = cell.model.modes[k]
        time = mode.rate * cell.duration * diffusion_rate
        decay = exp(-time)
        gain = select(time < 1e-6, mode.weight, (1.0 - decay) * per_time * (mode.weight / mode.rate))
        diffusion.decay[k] = decay
        diffusion.gain[k] = gain
        surface_gain += gain
    return surface_gain


@kernel
def surface_after_rest(diffusion: Diffusion, particle: Particle) -> Lanes:
    surface = particle.mean
    for k in range(MODES):
        surface += diffusion.decay[k] * particle.profile[k]
    return surface


@kernel
def advance_modes(diffusion: Diffusion, old: Particle, new: Particle, mean_change: Lanes) -> None:
    for k in range(MODES):
        new.profile[k] = diffusion.decay[k] * old.profile[k] + diffusion.gain[k] * mean_change
