"""Two-by-two algebra on the two fluxes through a face."""

from typing import NamedTuple

from numba_lanes import Single, kernel


class Flux(NamedTuple):
    current: Single  # i_e
    anions: Single  # F N₋/(1 − t₊), so that diffusion carries `current + anions`


class Block(NamedTuple):
    """The weights of a face's fluxes in the charge equation and in the salt equation of a face."""

    charge_current: Single
    charge_anions: Single
    salt_current: Single
    salt_anions: Single


@kernel
def times(a: Block, x: Flux) -> Flux:
    return Flux(a[0] * x[0] + a[1] * x[1], a[2] * x[0] + a[3] * x[1])


@kernel
def less_times(b: Flux, a: Block, x: Flux) -> Flux:
    """b − a x"""
    return Flux(b[0] - a[0] * x[0] - a[1] * x[1], b[1] - a[2] * x[0] - a[3] * x[1])


@kernel
def less_product(c: Block, a: Block, b: Block) -> Block:
    """c − a b"""
    left = less_times(Flux(c[0], c[2]), a, Flux(b[0], b[2]))
    right = less_times(Flux(c[1], c[3]), a, Flux(b[1], b[3]))
    return Block(left[0], right[0], left[1], right[1])


@kernel
def inverse_determinant(a: Block) -> Single:
    return 1.0 / (a[0] * a[3] - a[1] * a[2])


@kernel
def solved(a: Block, scale: Single, b: Flux) -> Flux:
    """a⁻¹ b by Cramer's rule; `scale` is `inverse_determinant(a)`."""
    return Flux((a[3] * b[0] - a[1] * b[1]) * scale, (a[0] * b[1] - a[2] * b[0]) * scale)


@kernel
def solved_block(a: Block, scale: Single, b: Block) -> Block:
    left, right = solved(a, scale, Flux(b[0], b[2])), solved(a, scale, Flux(b[1], b[3]))
    return Block(left[0], right[0], left[1], right[1])
