"""An electrode of a BPX file: one material or a blend, each with or without hysteresis."""

from dataclasses import replace
from typing import Any

import numpy as np

from cellfmu.cell.bpx import keys
from cellfmu.cell.bpx.foreign import with_premultiplier
from cellfmu.cell.bpx.section import Section
from cellfmu.cell.description.curves import Curve, Weighted
from cellfmu.cell.description.parameters import Electrode, Hysteresis, Material
from cellfmu.cell.description.quantities import Quantity, quantity, read_value
from cellfmu.cell.physics.constants import MOST_MATERIALS
from cellfmu.documents import located, shown
from cellfmu.errors import InputError

_MATERIAL_KEYS = (*keys.MATERIAL, *keys.BRANCHES, keys.DECAY)
_SUDDEN = 1e4  # a decay constant that changes branch within 0.001 of stoichiometry
# Stand-ins that the single-particle model does not feel
_NO_TRANSPORT: dict[str, Any] = {"porosity": 0.3, "transport_efficiency": 1.0, "conductivity": 1e6}


def hysteresis_curves(lithiation: Curve, delithiation: Curve) -> tuple[Curve, Curve]:
    """The OCP midway between two branches, and half their gap."""
    return Weighted(lithiation, delithiation, (0.5, 0.5)), Weighted(lithiation, delithiation, (-0.5, 0.5))


class ElectrodeReader:
    """Takes what it uses out of `user_defined`, and adds to `notes`."""

    def __init__(self, name: str, blocks: Section, user_defined: Section, notes: list[str]) -> None:
        self.name, self.user_defined, self.notes = name, user_defined, notes
        self.section = blocks.section(name, (*keys.ELECTRODE, keys.BLEND, *_MATERIAL_KEYS))
        self.is_blend = keys.BLEND in self.section
        self.materials = self._blended() if self.is_blend else {"": self.section}

    def _blended(self) -> dict[str, Section]:
        for key in self.section.content.keys() & set(_MATERIAL_KEYS):
            raise InputError(f"{self.name} is a blend; move '{key}' into each material of '{keys.BLEND}'")
        with located(self.name):
            blend = self.section.section(keys.BLEND, None).content
        if not 1 <= len(blend) <= MOST_MATERIALS:
            raise InputError(
                f"{self.name}: '{keys.BLEND}' has {len(blend)} materials; give from 1 to {MOST_MATERIALS}"
            )
        return {
            name: Section(f"{self.name}, material {shown(name)}", content, _MATERIAL_KEYS)
            for name, content in blend.items()
        }

    def per_material(self, state: Section, key: str, allowed: Quantity) -> list[float | None]:
        """A value of State, which a blend gives by the names of its materials."""
        if key not in state or not self.is_blend:
            return [state.number(key, allowed)] * len(self.materials)
        given = state.content[key]
        if not isinstance(given, dict) or given.keys() != self.materials.keys():
            form = ", ".join(f"{shown(name)}: ..." for name in self.materials)
            raise InputError(f"State: '{key}' needs a value for each material of the blend; give {{{form}}}")
        with located(f"State: '{key}'"):
            return [allowed.checked(shown(name), given[name]) for name in self.materials]

    def electrode(self, initial: Section, *, single_particle: bool) -> Electrode:
        states = self.per_material(
            initial, keys.HYSTERESIS_STATE + self.name, quantity(Hysteresis, "initial_state")
        )
        prefixes = [f"{phase}: " for phase in keys.PHASES] if len(states) > 1 else [""]
        first, *others = (
            with_premultiplier(
                self._material(section, prefix, state),
                self.user_defined,
                f"{name}: {self.name}" if name else self.name,
            )
            for (name, section), prefix, state in zip(self.materials.items(), prefixes, states, strict=False)
        )
        if single_particle:
            layer = _NO_TRANSPORT | self.section.fields(Electrode, keys.THICKNESS)
        else:
            layer = self.section.fields(Electrode, keys.ELECTRODE)
        return Electrode(**layer, **vars(first), blend=tuple(others))

    def _material(self, section: Section, prefix: str, state: float | None) -> Material:
        material = Material(**section.fields(Material, keys.MATERIAL))
        decay = section.number(keys.DECAY, quantity(Hysteresis, "decay_constant"))
        lithiation, delithiation = (self._branch(section, prefix, key) for key in keys.BRANCHES)
        needed = " and ".join(f"'{key}'" for key in keys.BRANCHES)
        if lithiation is None or delithiation is None:
            given = [each for each in (lithiation, delithiation, decay) if each is not None]
            if given or state:
                what = "hysteresis values are" if given else "initial hysteresis state is"
                self.notes.append(f"{section.name}: the {what} not used without both {needed}.")
            return material
        if decay is None:
            decay = _SUDDEN
            self.notes.append(
                f"{section.name} has no '{keys.DECAY}': {decay:g} is assumed, so the OCP changes branch "
                "almost as soon as the current reverses."
            )
        x = np.linspace(material.minimum_stoichiometry, material.maximum_stoichiometry, 101)[1:-1]
        if np.mean(lithiation(x) - delithiation(x)) > 0:
            lithiation, delithiation = delithiation, lithiation
            self.notes.append(
                f"{section.name}: the lithiation OCP lies above the delithiation OCP, so each cycle would "
                "create energy. The two are taken to be mislabelled, and are swapped."
            )
        ocp, half_gap = hysteresis_curves(lithiation, delithiation)
        if not np.allclose(ocp(x), material.ocp(x), rtol=0, atol=1e-4):
            self.notes.append(f"{section.name}: the mean of the two hysteresis branches replaces 'OCP [V]'.")
        hysteresis = Hysteresis(half_gap=half_gap, decay_constant=decay, initial_state=state or 0.0)
        return replace(material, ocp=ocp, hysteresis=hysteresis)

    def _branch(self, section: Section, prefix: str, key: str) -> Curve | None:
        """Before schema 1.0, branches were User-defined, under PyBaMM's names."""
        old_key = f"{prefix}{self.name} {keys.BRANCHES[key]} OCP [V]"
        for place, name in ((section, key), (self.user_defined, old_key)):
            if name in place:
                with located(place.name):
                    curve: Curve = read_value(Material, "ocp", f"'{name}'", place.content.pop(name))
                return curve
        return None
