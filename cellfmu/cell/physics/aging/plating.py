"""Lithium plates wherever the negative electrode falls below 0 V, and may be stripped again above it.

    i = F k c [exp((1 − α) Fψ/RT) − exp(−α Fψ/RT)]
    dc_Li/dt = −a i/F − γ c_Li        dc_dead/dt = γ c_Li

c is the salt's c_e below 0 V and the metal's c_Li above: O'Kane 2022's two exchange currents, each on its own
side, so that nothing plates above 0 V. Without γ all metal is dead at once (after Kamal 2018 eq. 28, which
takes the overpotential against the graphite's own potential, and so would plate on every charge). Dead metal
adds to the SEI's thickness in the film's resistance.

Where one cycle stands for N, metal plates and is stripped as in one, and the particles give up the lithium
that dies in the other N − 1.
"""

from typing import Annotated, Any

from cellfmu.cell.description import parameters
from cellfmu.cell.description.parameters import FARADAY, GAS_CONSTANT
from cellfmu.cell.physics.aging.report import Report
from cellfmu.cell.physics.work import Cell, arrhenius, note_progress, step_mean, surface_share
from numba_lanes import (
    Lanes,
    Record,
    Row,
    Single,
    all_lanes,
    as_lanes,
    exp,
    kernel,
    maximum,
    minimum,
    select,
    single,
    size_of,
)

REPORTS = (
    Report("lithium_loss_plating", "1", "The part of lithium_loss that is plated"),
    Report("resistance_growth_plating", "1", "The part of resistance_growth that plated lithium causes"),
    Report("strippable_lithium", "1", "The part of lithium_loss_plating that can still come back"),
)

_GAUSS_POINT = 12**-0.5  # widths from the middle of a volume
_LARGEST_CHANGE = 0.2  # of the plating current, in one step
_NEGLIGIBLE_RATE = 2e-4  # C
_TRACE = 1e-12  # of the capacity; less metal counts as dead, so that a clean electrode costs no time


class Constants(Record):
    exchange_current: float  # over c_e
    stripping_rate: float  # k a
    activation: float
    transfer_coefficient: float
    strips: bool
    dying_rate: float
    thickness_per_charge: float
    volume_per_charge: float
    resistivity: float  # of one volume's film, per unit thickness
    negligible_current: float
    trace: float


class Metal(Record):
    thickness: Lanes  # of what is dead
    strippable: Lanes  # C per m² of plate
    current: Lanes  # mean over the last step


class State(Record):
    lost_lithium: Lanes  # dead
    current: Lanes  # of the lithium that dies in skipped cycles, mean over the last step
    metal: Annotated[Row[Metal], 0]


def describe(cell: parameters.Cell, model: Any, constants: Any) -> int:
    plating, area = cell.plating, model.negative.area
    assert plating is not None
    model.has_branches = True
    constants.exchange_current = FARADAY * plating.rate_constant * area
    constants.stripping_rate = (
        plating.rate_constant * area * model.negative.layer.end / cell.negative.thickness
    )
    constants.activation = plating.activation_energy / GAS_CONSTANT
    constants.transfer_coefficient = plating.transfer_coefficient
    constants.strips = plating.dead_lithium_rate is not None
    constants.dying_rate = plating.dead_lithium_rate or 0
    constants.volume_per_charge = plating.molar_volume / FARADAY
    constants.thickness_per_charge = constants.volume_per_charge / area
    constants.resistivity = 1 / (cell.sei.conductivity * area) if cell.sei else 0.0
    constants.negligible_current = _NEGLIGIBLE_RATE * cell.nominal_capacity_ah / cell.electrode_area
    constants.trace = _TRACE * model.nominal_charge / cell.electrode_area
    return size_of(State, model.negative.layer.end)


@kernel
def impose(cell: Cell, plating: Constants, old: State) -> None:
    for k in range(cell.model.negative.layer.end):
        cell.sites[k].film_resistance += single(old.metal[k].thickness * plating.resistivity)


@kernel
def _to_strip(cell: Cell, old: Metal) -> Lanes:
    """The current at the step's end that would take all of the metal."""
    return (old.strippable * (1.0 / cell.duration) - cell.memory * old.current) * (1.0 / (1.0 - cell.memory))


@kernel
def _current(
    cell: Cell, plating: Constants, old: Metal, potential: Single, speed: Single, k: int
) -> tuple[Lanes, Lanes]:
    """And its slope. Stripping is implicit in the metal that is left."""
    f, alpha, site = cell.per_thermal_voltage, plating.transfer_coefficient, cell.sites[k]
    anodic, cathodic = exp((1.0 - alpha) * f * potential), exp(-alpha * f * potential)
    speed *= surface_share(cell, site)
    rate, slope = speed * (anodic - cathodic), speed * f * ((1.0 - alpha) * anodic + alpha * cathodic)
    pace = minimum(cell.aging_factor, 1.0) if plating.strips else cell.aging_factor
    below = plating.exchange_current * pace * site.concentration_guess
    above = above_slope = as_lanes(0.0)
    if plating.strips:
        span = plating.stripping_rate * cell.duration * (1.0 - cell.memory)
        dying = 1.0 + plating.dying_rate * cell.duration
        kept = 1.0 / (dying + span * maximum(rate, 0.0))
        above = maximum(_to_strip(cell, old), 0.0) * span * kept
        above_slope = above * dying * kept
    return rate * select(potential < 0.0, below, above), slope * select(potential < 0.0, below, above_slope)


@kernel
def react(cell: Cell, plating: Constants, old: State, new: State) -> None:
    """The current is so steep in ψ that each volume takes its mean over two Gauss points."""
    count = cell.model.negative.layer.end
    for k in range(count):
        site = cell.sites[k]
        left, right = max(k - 1, 0), min(k + 1, count - 1)
        rise = cell.sites[right].potential_guess - cell.sites[left].potential_guess
        spread = rise * (_GAUSS_POINT / max(right - left, 1))
        site.plating_current = site.plating_conductance = 0.0
        is_bare = all_lanes(old.metal[k].strippable == 0.0)
        site.is_clean = is_bare and all_lanes(site.potential_guess > abs(spread))
        if site.is_clean:
            continue
        speed = arrhenius(cell, plating.activation)
        inner, inner_slope = _current(cell, plating, old.metal[k], site.potential_guess - spread, speed, k)
        outer, outer_slope = _current(cell, plating, old.metal[k], site.potential_guess + spread, speed, k)
        # In the first and the last volume the spread moves with the volume's own potential.
        own = _GAUSS_POINT * (int(right == k) - int(left == k))
        site.plating_conductance = 0.5 * ((1.0 - own) * inner_slope + (1.0 + own) * outer_slope)
        to_anchor = site.anchor - site.potential_guess
        site.plating_current = 0.5 * (inner + outer) + site.plating_conductance * to_anchor
        site.branch_current += site.plating_current
        site.branch_conductance += site.plating_conductance


@kernel
def _settle(cell: Cell, plating: Constants, old: Metal, new: Metal, k: int) -> tuple[Lanes, Lanes, Lanes]:
    """Returns the volume's current, the charge that dies, and the current that dies in skipped cycles."""
    site = cell.sites[k]
    most = _to_strip(cell, old) if plating.strips else as_lanes(0.0)
    current = minimum(site.plating_current + site.plating_conductance * site.rise, most)
    new.current = step_mean(cell, current, old.current)
    metal, new.strippable = old.strippable - new.current * cell.duration, as_lanes(0.0)
    if plating.strips:
        spared = 1.0 / (1.0 + plating.dying_rate * cell.duration)
        new.strippable = select(metal > plating.trace, spared * metal, 0.0)
    dead = metal - new.strippable
    skipped = plating.dying_rate * maximum(cell.aging_factor - 1.0, 0.0) * new.strippable
    site.side_current += current - skipped
    growth = (dead + skipped * cell.duration) * plating.thickness_per_charge
    new.thickness = old.thickness + (growth * site.inverse_surface if cell.model.changes_area else growth)
    return current, dead, skipped


@kernel
def advance(cell: Cell, plating: Constants, old: State, new: State, reports: Row[Lanes]) -> None:
    count, wear = cell.model.negative.layer.end, cell.wear
    died = skipped = thickness = now = before = as_lanes(0.0)
    for k in range(count):
        if cell.sites[k].is_clean and all_lanes(old.metal[k].current == 0.0):
            new.metal[k].strippable = new.metal[k].current = 0.0
            new.metal[k].thickness = old.metal[k].thickness
            thickness += old.metal[k].thickness
            continue
        current, dead, repeated = _settle(cell, plating, old.metal[k], new.metal[k], k)
        died += dead
        skipped += repeated
        thickness += new.metal[k].thickness
        wear.strippable_lithium += new.metal[k].strippable
        now -= minimum(current, 0.0)
        before -= minimum(old.metal[k].current, 0.0)
    new.current = step_mean(cell, skipped, old.current)
    died += new.current * cell.duration
    new.lost_lithium = old.lost_lithium + died
    cell.solid_growth += died * plating.volume_per_charge
    wear.lost_lithium += new.lost_lithium + wear.strippable_lithium
    resistance = thickness * (plating.resistivity / (count * count))
    wear.added_resistance += resistance
    # Plating comes and goes within a few millivolts, which the voltage's own step control overlooks.
    allowed = _LARGEST_CHANGE * maximum(now, before) + plating.negligible_current
    note_progress(cell, abs(now - before), allowed)
    reports[0] = (new.lost_lithium + wear.strippable_lithium) * cell.per_fresh_lithium
    reports[1] = resistance * cell.model.per_fresh_resistance
    reports[2] = wear.strippable_lithium * cell.per_fresh_lithium
