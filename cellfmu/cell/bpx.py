"""Reading a cell from a BPX file of schema 0.x or 1.x."""

import math
import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

from cellfmu.cell import bpx_keys as keys
from cellfmu.cell.additions import assumption, with_additions
from cellfmu.cell.bpx_checks import checked
from cellfmu.cell.bpx_section import Section
from cellfmu.cell.curves import Held
from cellfmu.cell.parameters import Cell, Electrode, Electrolyte, Layer, Thermal
from cellfmu.cell.quantities import ANY_NUMBER, FRACTION, TEMPERATURE, Quantity, quantity
from cellfmu.documents import check_format, located, read_json, shown
from cellfmu.errors import InputError

_ROOM_TEMPERATURE = 298.15
_THERMAL_CONDUCTIVITY = "Thermal conductivity [W.m-1.K-1]"
_OLD_CONCENTRATION = "Initial concentration [mol.m-3]"  # schema 0.x, in Electrolyte
_HYSTERESIS = ("OCP (lithiation) [V]", "OCP (delithiation) [V]", "OCP hysteresis decay constant")
_HYSTERESIS_STATES = [f"Initial hysteresis state: {side} electrode" for side in ("Negative", "Positive")]
_DEGRADATION = ("LLI", "LAM: Negative electrode", "LAM: Positive electrode")
_CELL_KEYS = (
    *keys.CELL,
    *(keys.PAIRS, keys.SURFACE_AREA, keys.VOLUME, keys.DENSITY, keys.SPECIFIC_HEAT),
    *(keys.INITIAL_TEMPERATURE, keys.AMBIENT_TEMPERATURE, _THERMAL_CONDUCTIVITY),  # schema 0.x
)
_BLOCKS = ("Cell", *(section for section, _ in keys.SECTIONS.values()))


def read_bpx(path: Path) -> Cell:
    document = read_json(path)
    with located(path):
        return _Reader(document).cell(path.stem)


class _Reader:
    def __init__(self, document: dict[str, Any]) -> None:
        if not document.keys() & {"Header", "Parameterisation"}:
            raise InputError("this is not a BPX file: it has no 'Header' and no 'Parameterisation'")
        self.notes: list[str] = []
        self.file = Section("the file", document, None)
        self.file.require("Header")
        self.header = self.file.section("Header", None)
        _check_header(self.header)
        self.file.allow(("Header", "Parameterisation", "State", "Validation"))
        self.file.require("Parameterisation")
        self.blocks = self.file.section("Parameterisation", (*_BLOCKS, "User-defined"))
        self.user_defined = self.blocks.section("User-defined", None)
        self._refuse_unsupported()
        self.blocks.require(*_BLOCKS)
        self.general = self.blocks.section("Cell", _CELL_KEYS)
        self.state = self.file.section("State", ("Initial conditions", "Thermal environment", "Degradation"))
        self.initial = self.state.section(
            "Initial conditions",
            (keys.INITIAL_SOC, keys.INITIAL_TEMPERATURE, keys.INITIAL_CONCENTRATION, *_HYSTERESIS_STATES),
        )
        self.environment = self.state.section(
            "Thermal environment", (keys.AMBIENT_TEMPERATURE, keys.HEAT_TRANSFER)
        )

    def _refuse_unsupported(self) -> None:
        for name in ("Negative electrode", "Positive electrode"):
            electrode = self.blocks.section(name, None)
            if "Particle" in electrode:
                raise InputError(
                    f"{name}: blended electrodes ('Particle') are not supported; give one material"
                )
            branches = (f"{name} lithiation OCP [V]", f"{name} delithiation OCP [V]")
            for key in (*_HYSTERESIS, *branches):
                if key in electrode or key in self.user_defined:
                    raise InputError(f"hysteresis is not supported; remove '{key}' and give one 'OCP [V]'")
        if self.header.text("Model") == "SPM" and "Electrolyte" not in self.blocks:
            raise InputError(
                "single-particle files are not supported; give one with Electrolyte and Separator"
            )

    def cell(self, name: str) -> Cell:
        general = self._general()
        negative, positive = (
            Electrode(**self.blocks.section(block, keys.ELECTRODE).fields(Electrode, keys.ELECTRODE))
            for block in ("Negative electrode", "Positive electrode")
        )
        separator = Layer(**self.blocks.section("Separator", keys.LAYER).fields(Layer, keys.LAYER))
        stack_volume = general["electrode_area"] * (
            negative.thickness + separator.thickness + positive.thickness
        )
        cell = Cell(
            name=name,
            description=self.header.text("Title"),
            negative=negative,
            separator=separator,
            positive=positive,
            electrolyte=self._electrolyte(),
            thermal=self._thermal(stack_volume),
            initial_soc=self.initial.number(keys.INITIAL_SOC, FRACTION),
            initial_temperature=self._initial_temperature(),
            **general,
        )
        self._note_unused()
        return checked(self._with_user_defined(replace(cell, notes=tuple(self.notes))))

    def _general(self) -> dict[str, Any]:
        values = self.general.fields(Cell, keys.CELL)
        self.general.require(keys.PAIRS)
        pairs = self.general.number(keys.PAIRS, Quantity("", 1, 10_000))
        if pairs is None or not pairs.is_integer():
            raise InputError(f"Cell: '{keys.PAIRS}' = {pairs} is not allowed; give a whole number")
        if "reference_temperature" not in values:
            self.notes.append(f"Cell has no 'Reference temperature [K]': {_ROOM_TEMPERATURE} K is assumed.")
        return values | {"electrode_area": values["electrode_area"] * pairs}

    def _electrolyte(self) -> Electrolyte:
        section = self.blocks.section("Electrolyte", (*keys.ELECTROLYTE, _OLD_CONCENTRATION))
        concentration = _moved(
            (section, _OLD_CONCENTRATION),
            (self.initial, keys.INITIAL_CONCENTRATION),
            quantity(Electrolyte, "initial_concentration"),
        )
        if concentration is None:
            concentration = 1000.0
            self.notes.append(f"State has no '{keys.INITIAL_CONCENTRATION}': {concentration:g} is assumed.")
        return Electrolyte(
            initial_concentration=concentration, **section.fields(Electrolyte, keys.ELECTROLYTE)
        )

    def _initial_temperature(self) -> float | None:
        start, around = keys.INITIAL_TEMPERATURE, keys.AMBIENT_TEMPERATURE
        initial = _moved((self.general, start), (self.initial, start), TEMPERATURE)
        ambient = _moved((self.general, around), (self.environment, around), TEMPERATURE)
        if ambient not in (None, _ROOM_TEMPERATURE):
            self.notes.append(f"'{around}' = {ambient:g} is not used: set the input ambient_temperature.")
        return initial

    def _thermal(self, stack_volume: float) -> Thermal:
        assumed: dict[str, list[str]] = defaultdict(list)

        def value(field: str, section: Section, key: str, allowed: Quantity, typical: float) -> float:
            given = section.number(key, allowed)
            if given is None:
                assumed[field].append(f"'{key}'")
            return typical if given is None else given

        # With its foils and its case a cell is about half as large again as its electrodes and separator.
        volume = value(
            "heat_capacity", self.general, keys.VOLUME, Quantity("m³", 1e-13, 10), 1.5 * stack_volume
        )
        density = value("heat_capacity", self.general, keys.DENSITY, Quantity("kg/m³", 100, 1e5), 2000.0)
        specific_heat = value(
            "heat_capacity", self.general, keys.SPECIFIC_HEAT, Quantity("J/(kg K)", 50, 1e5), 1e3
        )
        surface = {
            field: value(field, section, key, quantity(Thermal, field), typical)
            for field, section, key, typical in (
                ("surface_area", self.general, keys.SURFACE_AREA, _can_surface(volume)),
                ("heat_transfer_coefficient", self.environment, keys.HEAT_TRANSFER, 10.0),
            )
        }
        thermal = Thermal(heat_capacity=volume * density * specific_heat, **surface)
        for field, lacking in assumed.items():
            amount = f"{getattr(thermal, field):.3g} {quantity(Thermal, field).unit}"
            self.notes.append(f"{assumption(field)} {amount}: the file has no {' or '.join(lacking)}.")
        return thermal

    def _with_user_defined(self, cell: Cell) -> Cell:
        tables: dict[str, dict[str, object]] = defaultdict(dict)
        foreign = []
        with located("User-defined"):
            check_format(self.user_defined.content.get(f"{keys.OWN_PREFIX}format", 1), keys.OWN_FORMAT)
            for key, value in self.user_defined.content.items():
                if key.startswith(keys.OWN_PREFIX):
                    part, _, field = key.removeprefix(keys.OWN_PREFIX).partition(".")
                    tables[part][field] = value
                elif key != "description":
                    foreign.append(shown(key))
            tables.pop("format", None)
            for name in ("negative", "positive", "electrolyte"):
                cell = replace(cell, **{name: _with_holds(name, getattr(cell, name), tables.pop(name, {}))})
            cell = with_additions(cell, tables)
        if foreign:
            more = f" and {len(foreign) - 20} more" if len(foreign) > 20 else ""
            note = f"These User-defined values are not used: {', '.join(foreign[:20])}{more}."
            cell = replace(cell, notes=(*cell.notes, note))
        return cell

    def _note_unused(self) -> None:
        if _THERMAL_CONDUCTIVITY in self.general:
            self.notes.append(f"'{_THERMAL_CONDUCTIVITY}' is not used: a cell has one temperature.")
        if any(key in self.initial for key in _HYSTERESIS_STATES):
            self.notes.append("The initial hysteresis states are not used: each electrode has one OCP.")
        degradation = self.state.section("Degradation", _DEGRADATION)
        if any(degradation.number(key, ANY_NUMBER) for key in _DEGRADATION):
            self.notes.append(
                "State's 'Degradation' is not applied: the cell starts as Parameterisation gives it."
            )
        if self.file.section("Validation", None).content:
            self.notes.append("The measurements in 'Validation' are not used.")


def _check_header(header: Section) -> None:
    header.require("BPX")
    version = header.content["BPX"]
    if not re.fullmatch(r"[01](\.\d+){0,2}", str(version).strip()):
        raise InputError(
            f"Header: 'BPX' = {shown(version)} is not supported; give a file of schema 0.x or 1.x"
        )
    header.allow(("BPX", "Title", "Description", "References", "Model"))
    if (model := header.text("Model")) not in ("", "DFN", "SPMe", "SPM", "Partial"):
        raise InputError(f"Header: 'Model' = {shown(model)} is not allowed; give DFN, SPMe, SPM or Partial")


def _moved(old: tuple[Section, str], new: tuple[Section, str], allowed: Quantity) -> float | None:
    """A value that schema 1.0 moved into State, from either place."""
    values = {section.number(key, allowed) for section, key in (old, new)} - {None}
    if len(values) > 1:
        raise InputError(f"'{old[1]}' in {old[0].name} and '{new[1]}' in State differ; keep one")
    return values.pop() if values else None


def _can_surface(volume: float) -> float:
    """Of a cylinder 3.5 diameters tall, between an 18650 and a 21700."""
    diameter = (4 * volume / (3.5 * math.pi)) ** (1 / 3)
    return 4 * math.pi * diameter**2


def _with_holds(name: str, part: Any, limits: dict[str, object]) -> Any:
    """BPX cannot say where an expression is held, so "diffusivity.low" and "diffusivity.high" do."""
    curves = [field for field, value in vars(part).items() if callable(value)]
    section = Section(name, limits, [f"{curve}.{end}" for curve in curves for end in ("low", "high")])
    for curve in curves:
        low, high = (section.number(f"{curve}.{end}", ANY_NUMBER) for end in ("low", "high"))
        if low is None and high is None:
            continue
        if low is None or high is None or low >= high:
            raise InputError(f"give both {name}.{curve}.low and a greater {name}.{curve}.high")
        part = replace(part, **{curve: Held(getattr(part, curve), low, high)})
    return part
