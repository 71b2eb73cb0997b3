"""Solvent on its way through the SEI film (Liu 2014 eq. 18-20), with ξ = depth from the graphite over δ:

    ∂(δ c)/∂t = −∂N/∂ξ        N = −(D/δ) ∂c/∂ξ + (1 − ξ) v c        c(1) = c_out

New film forms at ξ = 0 and moves outwards at v = dδ/dt. In one implicit step the concentration at the
graphite is linear in the uptake −N(0), which is how the reaction sees the film.
"""

from typing import NamedTuple

from numba_lanes import Lanes, Record, Row, kernel

FILM_CELLS = 12


class Node(Record):
    """One cell of the film, counted from the graphite."""

    concentration: Lanes
    # d(δ c)/dt, mean over the last step. Until `take_solvent`, the new state holds here how the
    # concentration changes with the one further in, or with the uptake.
    gain: Lanes


class FilmStep(NamedTuple):
    thickness: Lanes  # at the start
    growth: Lanes  # as expected
    duration: Lanes  # times the aging factor


@kernel
def transient_supply(
    old: Row[Node], new: Row[Node], step: FilmStep, memory: float, outside: float, slowness: Lanes
) -> tuple[Lanes, Lanes]:
    """The concentration at the graphite with no uptake, and its fall per unit uptake.

    `slowness` is 1/D. The flows are averaged as `step_mean` averages the reaction, which conserves solvent.
    """
    per_time = 1.0 / step.duration
    speed, per_content = step.growth * per_time, per_time / (FILM_CELLS * (1.0 - memory))
    storage = (step.thickness + step.growth) * per_content
    conductance = FILM_CELLS / (slowness * (step.thickness + step.growth))
    outflow_slope, inflow = 2.0 * conductance, 2.0 * conductance * outside  # through the outer face
    for depth in range(FILM_CELLS):
        j = FILM_CELLS - 1 - depth
        carried = speed * (0.5 * (depth + 1) / FILM_CELLS)
        content = step.thickness * old[j].concentration + memory * step.duration * old[j].gain
        # Through the inner face, N = (conductance + carried) c_inner − (conductance − carried) c.
        inverse = 1.0 / (storage + outflow_slope + (conductance - carried if j > 0 else 0.0))
        new[j].concentration = (content * per_content + inflow) * inverse
        new[j].gain = (conductance + carried if j > 0 else -1.0) * inverse
        outflow_slope = conductance + carried - (conductance - carried) * new[j].gain
        inflow = (conductance - carried) * new[j].concentration
    per_half_cell = 1.0 / (2.0 * conductance + speed)
    return (
        2.0 * conductance * new[0].concentration * per_half_cell,
        (1.0 - 2.0 * conductance * new[0].gain) * per_half_cell,
    )


@kernel
def take_solvent(old: Row[Node], new: Row[Node], step: FilmStep, uptake: Lanes) -> None:
    """Completes what `transient_supply` left in `new`."""
    inner, per_time = uptake, 1.0 / step.duration
    for j in range(FILM_CELLS):
        new[j].concentration = inner = new[j].concentration + new[j].gain * inner
        new[j].gain = (step.thickness * (inner - old[j].concentration) + step.growth * inner) * per_time
