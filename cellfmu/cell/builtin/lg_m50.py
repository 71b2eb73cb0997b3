"""The LG M50 fitted to measurements. `scripts/fit_lg_m50.py` finds the numbers in lg_m50.json."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib import resources
from typing import Any

from cellfmu.cell.builtin.chen2020 import CELL as PUBLISHED
from cellfmu.cell.builtin.chen2020 import CHEN2020
from cellfmu.cell.builtin.provenance import BuiltinCell, Origin
from cellfmu.cell.description.curves import Constant, Held
from cellfmu.cell.description.expression import Expression
from cellfmu.cell.description.mechanisms import Calendar, Contact, Cracking, Mixing
from cellfmu.cell.description.parameters import Cell, Electrode

Numbers = Mapping[str, float]

# Corrections to the published curves are bell curves, each with a centre and a width in stoichiometry.
BELLS: dict[str, Sequence[tuple[float, float]]] = {
    "negative.ocp": (
        (0.03, 0.02),
        (0.06, 0.025),
        (0.1, 0.035),
        (0.15, 0.045),
        (0.22, 0.06),
        (0.32, 0.09),
        (0.55, 0.08),
    ),
    "positive.ocp": (
        (0.26, 0.03),
        (0.31, 0.04),
        (0.37, 0.05),
        (0.44, 0.06),
        (0.52, 0.07),
        (0.61, 0.07),
        (0.7, 0.07),
        (0.8, 0.08),
    ),
    "negative.entropic_coefficient": ((0.03, 0.06), (0.2, 0.1)),
    "positive.entropic_coefficient": ((0.3, 0.1), (0.48, 0.1), (0.66, 0.1)),
}

# O'Regan 2022, in V/K
_ENTROPIC = {
    "negative": "2.914e-5 - 1.112e-4 * x + 3.561e-4 * exp(-((x - 0.08309) ** 2) / 0.004616)",
    "positive": "4.006e-5 * exp(-((x - 0.2828) ** 2) / 0.0009855)"
    " - 6.656e-5 * exp(-((x - 0.8032) ** 2) / 0.02179)",
}
# Landesfeind and Gasteiger's EC:EMC (3:7) at 25 °C, as O'Regan 2022 uses it, over its value at 1 mol/L
_CONDUCTIVITY_SHAPE = (
    "4.061 * (x / 1000) * (1 - 1.06 * (x / 1000) ** 0.5 + 0.3167 * (x / 1000))"
    " / (1 + 0.04235 * (x / 1000) ** 4)"
)
_MOST_SALT = 4000.0  # mol/m³; the curves are held above this


def _corrected(text: str, name: str, numbers: Numbers) -> Expression:
    bells = (
        f" + {numbers[f'{name}.{centre}']!r} * exp(-(((x - {centre}) / {width}) ** 2))"
        for centre, width in BELLS[name]
    )
    return Expression(text + "".join(bells).replace("+ -", "- "))


def _fields(part: str, numbers: Numbers) -> dict[str, Any]:
    """The numbers whose names are `part` and one of its fields."""
    names = (name.split(".") for name in numbers)
    return {name[1]: numbers[".".join(name)] for name in names if len(name) == 2 and name[0] == part}


def _electrode(name: str, numbers: Numbers) -> Electrode:
    published = getattr(PUBLISHED, name)
    curves = {
        "ocp": _corrected(published.ocp.text, f"{name}.ocp", numbers),
        "entropic_coefficient": _corrected(_ENTROPIC[name], f"{name}.entropic_coefficient", numbers),
        "diffusivity": Constant(numbers[f"{name}.diffusivity"]),
    }
    return replace(published, **_fields(name, numbers) | curves)


def _with_silicon(negative: Electrode, numbers: Numbers) -> Electrode:
    """In the nearly empty electrode only the silicon has lithium left, and it reacts slowly."""
    depth, width = numbers["negative.rate_factor.depth"], numbers["negative.rate_factor.width"]
    return replace(negative, rate_factor=Expression(f"1 / (1 + {depth!r} * exp(-x / {width!r}))"))


def cell_from(numbers: Numbers) -> Cell:
    assert PUBLISHED.sei is not None
    salt = _fields("electrolyte", numbers)
    conductivity = f"{salt['conductivity']!r} * {_CONDUCTIVITY_SHAPE}"
    diffusivity = (
        f"{salt['diffusivity']!r} * exp({numbers['electrolyte.diffusivity.fall']!r} * (1 - x / 1000))"
    )
    salt["conductivity"] = Held(Expression(conductivity), 0.0, _MOST_SALT)
    salt["diffusivity"] = Held(Expression(diffusivity), 0.0, _MOST_SALT)
    return replace(
        PUBLISHED,
        name="lg_m50",
        description="LG M50 21700, NMC811 and graphite-SiOx, 5 Ah, fitted to measurements",
        negative=_with_silicon(_electrode("negative", numbers), numbers),
        positive=_electrode("positive", numbers),
        electrolyte=replace(PUBLISHED.electrolyte, **salt),
        thermal=replace(PUBLISHED.thermal, **_fields("thermal", numbers)),
        contact=Contact(**_fields("contact", numbers)),
        mixing=Mixing(),
        sei=replace(PUBLISHED.sei, **_fields("sei", numbers)),
        calendar=Calendar(**_fields("calendar", numbers)),
        cracking=Cracking(**_fields("cracking", numbers)),
    )


NUMBERS: Numbers = json.loads((resources.files(__package__) / "lg_m50.json").read_text("ascii"))

_RATE_TESTS = "to Warwick's rate tests and pulses of the M50, 0 to 45 °C"

_FALSE_HEAT = (
    "The entropic coefficients are shifted by about 0.25 mV/K, to make up for tests that were cooled "
    "unequally: a slow discharge comes out too cool, and a charge too warm. To size cooling, use lg_m50_heat."
)

LG_M50 = BuiltinCell(
    cell=cell_from(NUMBERS),
    good_for="Predicting a real cell's voltage, temperature and aging, from 0 to 45 °C and up to 2C.",
    traps=(
        "The fitted values are effective ones, which the data determine together and not one by one. The "
        "contact resistance may include some of the test rig's.",
        "The heat transfer coefficient is that of a climate chamber, radiation included. Set your own.",
        _FALSE_HEAT,
        "There is no hysteresis: on charge the voltage is 25 to 45 mV low. It is least accurate near empty.",
        "No anode potential and no charge faster than 0.7C went into the fit. Its anode reacts twice as fast "
        "as O'Regan 2022's, so its margin to plating may be too kind.",
        "Cycle aging is that of the M50T, a close relative, and calendar aging follows another model's fit. "
        "All loss is booked as lithium, and no cell fails abruptly.",
        "The vibration law rests on one published figure, from another cell.",
    ),
    references=(
        "Chen et al., J. Electrochem. Soc. 167 (2020) 080534",
        "O'Regan et al. 2022 and O'Kane et al. 2022, as given in the parameter sets of PyBaMM 26.10",
        "Widanage, Simscape-Battery-Library; Brosa Planella et al., Electrochim. Acta 388 (2021) 138524",
        "Kirkaldy et al., J. Power Sources 603 (2024) 234185",
        "Gasper, NREL's BLAST-Lite life model of the LG M50",
    ),
    origins=(
        Origin("fitted", "to 2.5 and 4.2 V at rest, with the fitted lithium", "*imum_stoichiometry"),
        Origin("fitted", f"Chen 2020, with corrections fitted {_RATE_TESTS}", "*.ocp"),
        Origin("fitted", f"O'Regan 2022, with corrections fitted {_RATE_TESTS}", "*.entropic_coefficient"),
        Origin("fitted", "to NREL's life model of the M50 in storage", "calendar.*"),
        Origin(
            "fitted",
            "to Kirkaldy's check-ups of the M50T, and to NREL's life model in storage",
            " ".join(name for name in NUMBERS if name.startswith(("sei.", "cracking."))),
        ),
        Origin("fitted", _RATE_TESTS, " ".join((*NUMBERS, "negative.rate_factor"))),
        Origin("assumed", "radiation is part of the heat transfer coefficient", "thermal.emissivity"),
        *CHEN2020.origins,
    ),
)

LG_M50_HEAT = replace(
    LG_M50,
    cell=replace(
        LG_M50.cell,
        name="lg_m50_heat",
        description="lg_m50 with the published entropic coefficients, for the heat of a discharge",
        negative=replace(LG_M50.cell.negative, entropic_coefficient=Expression(_ENTROPIC["negative"])),
        positive=replace(LG_M50.cell.positive, entropic_coefficient=Expression(_ENTROPIC["positive"])),
    ),
    good_for="Sizing a cooling system: from 0.5C to 2C, a discharge's heat is within 10 % of that measured.",
    traps=(
        "The heat of a charge is up to a third too low.",
        "Nothing was fitted again: at the default cooling, a measured discharge is up to 6 K RMS cooler.",
        *(trap for trap in LG_M50.traps if trap != _FALSE_HEAT),
    ),
    origins=(Origin("printed", "O'Regan 2022", "*.entropic_coefficient"), *LG_M50.origins),
)
