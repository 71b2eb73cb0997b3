"""Two-by-two algebra on the two fluxes through a face."""

from typing import NamedTuple

from numba_lanes import Lanes, kernel


class Flux(NamedTuple):
    current: Lanes  # i_e
    anions: Lanes  # F N₋/(1 − t₊), so that diffusion carries `current + anions`


class Block(NamedTuple):
    """The weights of a face's fluxes in the charge equation and in the salt equation of a face."""

    charge_current: Lanes
    charge_anions: Lanes
    salt_current: Lanes
    salt_anions: Lanes


@kernel
def times(a: Block, x: Flux) -> Flux:
    return Flux(a[0] * x[0] + a[1] * x[1], a[2] * x[0] + a[3] * x[1])


@kernel
def less_times(b: Flux, a: Block, x: Flux) -> Flux:
    """b − a x"""
    return Flux(b[0] - a[0] * x[0] - a[1] * x[1], b[1] - a[2] * x[0] - a[3] * x[1])


@kernel
def product(a: Block, b: Block) -> Block:
    return Block(
        a[0] * b[0] + a[1] * b[2],
        a[0] * b[1] + a[1] * b[3],
        a[2] * b[0] + a[3] * b[2],
        a[2] * b[1] + a[3] * b[3],
    )


@kernel
def inverse_of_less_product(c: Block, a: Block, b: Block) -> Block:
    """(c − a b)⁻¹"""
    ab = product(a, b)
    p, q, r, s = c[0] - ab[0], c[1] - ab[1], c[2] - ab[2], c[3] - ab[3]
    scale = 1.0 / (p * s - q * r)
    return Block(s * scale, -q * scale, -r * scale, p * scale)
