"""Parts that a cell is given so that they can be tuned: hysteresis, a second size of particle, a contact."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from cellfmu.cell.description.curves import Array, Table
from cellfmu.cell.description.mechanisms import Contact
from cellfmu.cell.description.parameters import Cell, Electrode, Hysteresis, Material
from cellfmu.cell.discretisation.equilibrium import open_circuit_voltage
from cellfmu.cell.tuning.reshaping import table_of

GAP_SOCS = np.array(
    [0, 0.01, 0.02, 0.035, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.75, 0.9, 1]
)

_OPENING, _STEEPEST_GAP = 0.1, 0.7  # the SOC up to which a gap opens, and its slope over the mean's
_WIDEST_GAP = 0.25  # V either way; silicon's branches lie up to about 0.5 V apart when it is nearly empty
_COARSE_SHARE, _COARSE_RATIO = 0.25, 3.0
_PLATEAU_GAP, _PLATEAU_FALL = (
    0.01,
    0.05,
)  # V: a positive that falls less than this in mid charge has two phases
_DECAYS = {"negative": 60.0, "positive": 25.0}
# Usual values in J/mol, for a cell that has none
_ENERGIES = {"rate_activation_energy": 4.5e4, "diffusivity_activation_energy": 3e4}
_SALT_ENERGIES = {"conductivity": 1.1e4, "diffusivity": 1.7e4}
_CONTACT_ENERGY = 5e3


def stoichiometries(side: str, electrode: Electrode, socs: Sequence[float] | Array) -> Array:
    ends = (electrode.minimum_stoichiometry, electrode.maximum_stoichiometry)
    return np.interp(socs, (0, 1), ends if side == "negative" else ends[::-1])


def near_empty(width: float) -> Array:
    return np.exp(-GAP_SOCS / width)


def closed_gap(side: str, electrode: Electrode, gaps: Array) -> Table:
    """From its values at `GAP_SOCS`. The loop closes at SOC 0 and 1, so those keep their voltages."""
    x = stoichiometries(side, electrode, GAP_SOCS)
    order = np.argsort(x)
    return table_of(x[order], np.pad(gaps[1:-1], 1)[order])


def with_gaps(side: str, electrode: Electrode, gaps: Array) -> Electrode:
    """It starts on the branch of a discharge, by which a cell that is not full has mostly come."""
    state = 1.0 if side == "negative" else -1.0
    gap = closed_gap(side, electrode, gaps)
    return replace(
        electrode, hysteresis=Hysteresis(half_gap=gap, decay_constant=_DECAYS[side], initial_state=state)
    )


def with_rising_branches(cell: Cell) -> Cell:
    """Near empty the negative's gap opens more slowly than the mean voltage rises, or a branch would fall."""
    negative = cell.negative
    if not negative.hysteresis or negative.blend:
        return cell
    gaps = np.array(negative.hysteresis.half_gap(stoichiometries("negative", negative, GAP_SOCS)))
    rises = np.diff(open_circuit_voltage(cell, GAP_SOCS[GAP_SOCS <= _OPENING]))
    for k, rise in enumerate(rises):
        gaps[k + 1] = min(gaps[k + 1], gaps[k] + _STEEPEST_GAP * max(rise, 0.0), _WIDEST_GAP)
    hysteresis = replace(negative.hysteresis, half_gap=closed_gap("negative", negative, gaps))
    return replace(cell, negative=replace(negative, hysteresis=hysteresis))


def with_hysteresis(cell: Cell) -> Cell:
    """In the negative, and in a positive with a plateau, unless it has some or is a blend."""
    negative, positive = cell.negative, cell.positive
    if not (negative.hysteresis or negative.blend):
        negative = with_gaps(
            "negative", negative, 0.003 + 0.03 * near_empty(0.08)
        )  # V; the rise allows for silicon
    has_plateau = np.ptp(positive.ocp(stoichiometries("positive", positive, (0.25, 0.75)))) < _PLATEAU_FALL
    if has_plateau and not (positive.hysteresis or positive.blend):
        positive = with_gaps("positive", positive, np.full_like(GAP_SOCS, _PLATEAU_GAP))
    return replace(cell, negative=negative, positive=positive)


def with_contact(cell: Cell, resistance: float) -> Cell:
    """A cell without a contact resistance gains a tenth of its `resistance`."""
    if cell.contact and cell.contact.resistance:
        return cell
    return replace(cell, contact=Contact(resistance=min(0.1 * resistance * cell.electrode_area, 0.5)))


def with_activation_energies(cell: Cell) -> Cell:
    """Usual ones, wherever nothing follows temperature."""

    def filled(part: Any, usual: dict[str, float]) -> Any:
        return replace(part, **{name: value for name, value in usual.items() if getattr(part, name) <= 0})

    salt = cell.electrolyte
    bare = {
        f"{name}_activation_energy": value
        for name, value in _SALT_ENERGIES.items()
        if getattr(salt, f"{name}_shape") is None and getattr(salt, f"{name}_factor") is None
    }
    negative, positive = (
        each.with_materials(filled(material, _ENERGIES) for material in each.materials)
        for each in (cell.negative, cell.positive)
    )
    contact = cell.contact and filled(cell.contact, {"activation_energy": _CONTACT_ENERGY})
    return replace(
        cell, negative=negative, positive=positive, electrolyte=filled(salt, bare), contact=contact
    )


def _material(electrode: Electrode) -> Material:
    return Material(**{each.name: getattr(electrode, each.name) for each in fields(Material)})


def with_two_sizes(electrode: Electrode, share: float, ratio: float) -> Electrode:
    """`share` of its one material goes into particles with `ratio` times the radius."""
    one, area = _material(electrode), electrode.surface_area_density
    coarse = replace(
        one, particle_radius=one.particle_radius * ratio, surface_area_density=area * share / ratio
    )
    return electrode.with_materials([replace(one, surface_area_density=area * (1 - share)), coarse])


def with_coarse_positive(cell: Cell) -> Cell:
    if cell.positive.blend:
        return cell
    return replace(cell, positive=with_two_sizes(cell.positive, _COARSE_SHARE, _COARSE_RATIO))


class CoarsePart(NamedTuple):
    as_one_size: Electrode
    share: float
    ratio: float


def coarse_part(electrode: Electrode) -> CoarsePart | None:
    """Undoes `with_two_sizes`, if the electrode is such a blend."""
    if len(electrode.blend) != 1:
        return None
    fine, coarse = _material(electrode), electrode.blend[0]
    size: dict[str, Any] = {name: getattr(fine, name) for name in ("particle_radius", "surface_area_density")}
    if replace(coarse, **size) != fine:
        return None
    share = coarse.active_fraction / (fine.active_fraction + coarse.active_fraction)
    whole = replace(fine, surface_area_density=fine.surface_area_density / (1 - share))
    return CoarsePart(electrode.with_materials([whole]), share, coarse.particle_radius / fine.particle_radius)
