"""Solvent on its way through the SEI film (Liu 2014 eq. 18-20), with ξ = depth from the graphite over δ:

    ∂(δ c)/∂t = −∂N/∂ξ        N = −(D/δ) ∂c/∂ξ + (1 − ξ) v c        c(1) = c_out

New film forms at ξ = 0 and moves outwards at v = dδ/dt. In one implicit step the concentration at the
graphite is linear in the uptake −N(0), which is how the reaction sees the film.
"""

from numba_lanes import Lanes, Record, Row, kernel

FILM_CELLS = 12


class Node(Record):
    """One cell of the film, counted from the graphite."""

    concentration: Lanes
    inner_weight: Lanes  # work space: its change with the concentration further in, or with the uptake


@kernel
def transient_supply(
    old: Row[Node],
    new: Row[Node],
    outside: float,
    thickness: Lanes,
    speed: Lanes,
    diffusivity: Lanes,
    per_time: Lanes,
) -> tuple[Lanes, Lanes]:
    """The concentration at the graphite with no uptake, and its fall per unit uptake."""
    old_storage = thickness * per_time * (1 / FILM_CELLS)
    storage = old_storage + speed * (1 / FILM_CELLS)
    conductance = diffusivity * FILM_CELLS / (storage * FILM_CELLS / per_time)
    outflow_slope, inflow = 2.0 * conductance, 2.0 * conductance * outside  # through the outer face
    for depth in range(FILM_CELLS):
        j = FILM_CELLS - 1 - depth
        carried = speed * (0.5 * (depth + 1) / FILM_CELLS)
        # Through the inner face, N = (conductance + carried) c_inner − (conductance − carried) c.
        inverse = 1.0 / (storage + outflow_slope + (conductance - carried if j > 0 else 0.0))
        new[j].concentration = (old_storage * old[j].concentration + inflow) * inverse
        new[j].inner_weight = (conductance + carried if j > 0 else -1.0) * inverse
        outflow_slope = conductance + carried - (conductance - carried) * new[j].inner_weight
        inflow = (conductance - carried) * new[j].concentration
    per_half_cell = 1.0 / (2.0 * conductance + speed)
    return (
        2.0 * conductance * new[0].concentration * per_half_cell,
        (1.0 - 2.0 * conductance * new[0].inner_weight) * per_half_cell,
    )


@kernel
def take_solvent(new: Row[Node], uptake: Lanes) -> None:
    """Completes what `transient_supply` left in `new`."""
    inner = uptake
    for j in range(FILM_CELLS):
        new[j].concentration = inner = new[j].concentration + new[j].inner_weight * inner
