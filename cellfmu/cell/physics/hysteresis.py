"""One-state hysteresis (Plett 2004):  U = ocp + h × half_gap,  dh/dθ̄ = −γ (1 − h sign i)/2.

A step is solved with h at its end. Near a reversal h makes a steep potential of the charge that has passed,
so a lagging h would drive lithium to and fro between the particles of a resting electrode.
"""

from cellfmu.cell.physics.constants import Material
from cellfmu.cell.physics.state import Particle
from cellfmu.cell.physics.work import Reaction, relaxation
from numba_lanes import WIDTH, Lanes, Row, Single, kernel, lanes_at, select

_LASTING = 100.0  # an error in h does not fade, and at rest the errors of many steps add up
_NEXT_TO_NOTHING = 1e-9  # of a current; it keeps the sign


@kernel
def hysteresis_of(material: Material, particle: Particle) -> Row[Lanes]:
    return lanes_at(particle, material.particle_size - WIDTH)


@kernel
def hysteresis_change(reaction: Reaction, current: Single) -> tuple[Single, Single]:
    """That of h in the step, and its slope in the current."""
    gap = select(current > 0.0, 1.0, -1.0) - reaction.hysteresis
    change = gap * relaxation(reaction.hysteresis_gain * abs(current))
    return change, reaction.hysteresis_gain * abs(gap - change)


@kernel
def hysteresis_error(reaction: Reaction) -> Single:
    """In volts, between the guess and the solution."""
    found, _ = hysteresis_change(reaction, reaction.current)
    expected = reaction.hysteresis_change + reaction.hysteresis_slope * (reaction.current - reaction.guess)
    missed = found - expected
    return _LASTING * abs(reaction.half_gap * missed)


@kernel
def stop_at_reversal(reaction: Reaction, last_guess: Single) -> None:
    """h is steepest at no current. Newton's method converges from there, but may leap across it for ever."""
    reaction.guess *= select(reaction.guess * last_guess < 0.0, _NEXT_TO_NOTHING, 1.0)
