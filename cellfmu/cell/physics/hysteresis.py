"""One-state hysteresis (Plett 2004):  U = ocp + h × half_gap,  dh/dθ̄ = −γ (1 − h sign i)/2.

A step is solved with h at its end. Near a reversal h makes a steep potential of the charge that has passed,
so a lagging h would drive lithium to and fro between the particles of a resting electrode.
"""

from cellfmu.cell.physics.constants import Material
from cellfmu.cell.physics.state import Particle
from cellfmu.cell.physics.work import Reaction
from numba_lanes import WIDTH, Lanes, Row, exp, kernel, lanes_at, select

_LASTING = 100.0  # an error in h does not fade, and at rest the errors of many steps add up


@kernel
def hysteresis_of(material: Material, particle: Particle) -> Row[Lanes]:
    return lanes_at(particle, material.particle_size - WIDTH)


@kernel
def hysteresis_after(reaction: Reaction, current: Lanes) -> tuple[Lanes, Lanes]:
    """h at the end of the step, and its slope in the current."""
    branch = select(current > 0.0, 1.0, -1.0)
    left = (reaction.hysteresis - branch) * exp(-reaction.hysteresis_gain * abs(current))
    return branch + left, reaction.hysteresis_gain * abs(left)


@kernel
def hysteresis_error(reaction: Reaction) -> Lanes:
    """In volts, between the guess and the solution."""
    guessed, slope = hysteresis_after(reaction, reaction.guess)
    found, _ = hysteresis_after(reaction, reaction.current)
    missed = found - guessed - slope * (reaction.current - reaction.guess)
    return _LASTING * abs(reaction.half_gap * missed)


@kernel
def stop_at_reversal(reaction: Reaction, last_guess: Lanes) -> None:
    """h is steepest at no current. Newton's method converges from there, but may leap across it for ever."""
    reaction.guess *= select(reaction.guess * last_guess < 0.0, 1e-9, 1.0)
