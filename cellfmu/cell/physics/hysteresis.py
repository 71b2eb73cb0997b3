"""One-state hysteresis (Plett 2004):  dh/dθ̄ = −γ (1 − h sign i)/2.  A step is solved with h as it begins."""

from cellfmu.cell.physics.constants import Material
from cellfmu.cell.physics.state import Particle
from numba_lanes import WIDTH, Lanes, Row, exp, kernel, lanes_at, select


@kernel
def hysteresis_of(material: Material, particle: Particle) -> Row[Lanes]:
    return lanes_at(particle, material.particle_size - WIDTH)


@kernel
def advance_hysteresis(material: Material, old: Particle, new: Particle) -> None:
    branch = select(new.current > 0.0, 1.0, -1.0)
    decay = exp(-0.5 * material.hysteresis_decay * abs(new.mean - old.mean))
    hysteresis_of(material, new)[0] = branch + (hysteresis_of(material, old)[0] - branch) * decay
