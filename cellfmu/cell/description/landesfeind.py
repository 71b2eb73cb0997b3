"""The forms in which Landesfeind and Gasteiger, J. Electrochem. Soc. 166 (2019) A3079, give an electrolyte.

Each function returns one isotherm, as an expression in the concentration in mol/m³.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from cellfmu.cell.description.curves import Isotherms
from cellfmu.cell.description.expression import Expression

Form = Callable[[float], str]  # of temperature


def conductivity(p: Sequence[float]) -> Form:
    """p₁ is for S/m."""

    def isotherm(kelvin: float) -> str:
        cold = math.exp(1000 / kelvin)
        return (
            f"{p[0] * (1 + kelvin - p[1]) / 1e3:.7g} * x"
            f" * (1 + {p[2]:.7g} * (x / 1000) ** 0.5 + {p[3] * (1 + p[4] * cold) / 1e3:.7g} * x)"
            f" / (1 + {p[5] * cold:.7g} * (x / 1000) ** 4)"
        )

    return isotherm


def diffusivity(p: Sequence[float]) -> Form:
    """p₁ is for m²/s."""
    return lambda kelvin: (
        f"{p[0] * math.exp(p[2] / kelvin):.7g} * exp({(p[1] + p[3] / kelvin) / 1e3:.7g} * x)"
    )


def polynomial(terms: Iterable[Sequence[float]]) -> Form:
    """The sum of a c^m T^n over the terms (a, m, n)."""
    rows = list(terms)

    def isotherm(kelvin: float) -> str:
        powers = sorted({m for _, m, _ in rows})
        sums = (sum(a * kelvin**n for a, m, n in rows if m == power) for power in powers)
        return " + ".join(
            f"{a:.7g} * x ** {m:g}" if m else f"{a:.7g}" for a, m in zip(sums, powers, strict=True)
        )

    return isotherm


def electrolyte_fields(
    forms: dict[str, Form],
    temperatures: Sequence[float],
    reference: float,
    concentration: float,
) -> dict[str, Any]:
    """Arguments for `Electrolyte`. The plain values are those at the reference temperature."""

    def isotherms(form: Form) -> Isotherms:
        return Isotherms(tuple(temperatures), tuple(Expression(form(kelvin)) for kelvin in temperatures))

    fields: dict[str, Any] = {}
    for name, form in forms.items():
        plain = form(reference)
        if name == "thermodynamic_factor":
            fields[name] = isotherms(form)
        elif name == "transference_number":
            fields[name] = number = round(float(Expression(plain).evaluate(concentration)), 6)
            fields["transference_shift"] = isotherms(lambda kelvin: f"{form(kelvin)} - {number}")  # noqa: B023
        else:
            fields[name] = Expression(plain)
            fields[f"{name}_shape"] = isotherms(lambda kelvin: f"{form(kelvin)} / ({plain})")  # noqa: B023
    return fields
