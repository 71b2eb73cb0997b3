"""The two discretisations of diffusion in a sphere of unit radius and diffusivity."""

from functools import cache
from typing import NamedTuple

import numpy as np

from cellfmu.cell.description.curves import Array

_GRADING = 3.4  # elements shrink e-fold this many times from centre to surface


@cache
def surface_modes(count: int) -> tuple[Array, Array]:
    """Rates and weights such that surface − mean = Σ weight/(s + rate) × d(mean)/dt.

    The exact series has the rates λ², tan λ = λ, and the weights 2/3. Projecting it on its own responses at
    `count` frequencies matches value and slope at each, the steady offset among them.
    """
    guess = (np.arange(1, 20_001) + 0.5) * np.pi
    roots = guess
    for _ in range(8):
        roots = guess - np.arctan(1 / roots)
    frequencies = np.concatenate([[0.0], np.geomspace(25.0, 25.0 * 8.0 ** (count - 2), count - 1)])
    basis, _ = np.linalg.qr(1 / (roots[:, None] ** 2 + frequencies))
    rates, vectors = np.linalg.eigh(basis.T @ (roots[:, None] ** 2 * basis))
    weights = 2 / 3 * (basis.sum(axis=0) @ vectors) ** 2
    weights[-1] += rates[-1] * (1 / 15 - np.sum(weights / rates))  # the series' tail
    return rates, weights


class ShellMesh(NamedTuple):
    volume: Array
    mass: Array
    outer_mass: Array
    outer_conductance: Array


def shell_mesh(count: int) -> ShellMesh:
    """Linear elements. The mass matrix is half lumped and half consistent, since their errors cancel."""
    radius = np.expm1(-_GRADING * np.linspace(0, 1, count)) / np.expm1(-_GRADING)
    width = np.diff(radius)
    points, weights = np.polynomial.legendre.leggauss(3)
    outward = (points + 1) / 2
    measure = 3 * (radius[:-1, None] + width[:, None] * outward) ** 2 * width[:, None] * weights / 2
    volume = np.append(measure @ (1 - outward), 0) + np.append(0, measure @ outward)
    outer_mass = np.append(measure @ (outward * (1 - outward)) / 2, 0)
    mass = volume - outer_mass - np.roll(outer_mass, 1)
    return ShellMesh(volume, mass, outer_mass, np.append(measure.sum(axis=1) / width**2, 0))
