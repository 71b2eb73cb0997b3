"""Compute the impedance spectrum of one cell at rest, fresh or aged.

Of a pack file, only the cell, its model and its state count.
Prints the decades, and writes results.csv, nyquist.svg and report.html.
"""

from __future__ import annotations

import argparse
import math
from dataclasses import replace
from typing import TYPE_CHECKING

from cellfmu.cli import flags, simulation, terminal
from cellfmu.errors import InputError

if TYPE_CHECKING:
    from cellfmu.battery.battery import Battery
    from cellfmu.battery.design import PackDesign
    from cellfmu.cell.description.curves import Array
    from cellfmu.cell.description.parameters import Cell

SUMMARY = "compute a cell's impedance spectrum"

_LINEARISED = ("dfn", "spm")
_LOWEST, _HIGHEST, _DENSEST = 1e-6, 1e6, 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("pack", nargs="?", type=flags.path, metavar="PACK", help="a pack's TOML file")
    parser.add_argument(
        "--cell", metavar="NAME|FILE", help="a cell from 'cellfmu cells', a datasheet or a BPX file"
    )
    parser.add_argument(
        "--state", type=flags.path, metavar="FILE", help="an aged pack from 'cellfmu life'; its weakest cell"
    )
    parser.add_argument("--model", metavar="NAME", help="dfn or spm (default: the files', as a rule dfn)")
    parser.add_argument("--soc", type=float, metavar="X", help="0 to 1 (default: the files', else 0.5)")
    parser.add_argument("--soh", type=float, metavar="X", help="0.5 to 1 (default: the pack file's, else 1)")
    parser.add_argument(
        "--temperature-c",
        type=simulation.ambient_kelvin,
        dest="temperature",
        metavar="X",
        help="in Celsius (default: the files', else 25)",
    )
    parser.add_argument(
        "--frequencies",
        type=float,
        nargs=2,
        default=[1e-3, 1e4],
        metavar=("LOW", "HIGH"),
        help="in Hz (default: 0.001 10000)",
    )
    parser.add_argument(
        "--per-decade", type=flags.whole_number, default=10, metavar="N", help="(default: 10)"
    )
    flags.add_output(parser)


def execute(options: argparse.Namespace) -> None:
    from cellfmu.studies.destinations import check_results
    from cellfmu.studies.impedance.report import FILES, Spectrum, write_spectrum
    from cellfmu.studies.impedance.spectrum import impedance
    from cellfmu.studies.report.wording import ZERO_CELSIUS, with_model

    frequencies = _frequencies(options)
    design, state = _design_and_state(options)
    cell, model = design.cell, _linearised(design.model_name)
    check_results(options.output, FILES)
    soc, soh, temperature = (state[f"initial_{name}"] for name in ("soc", "soh", "temperature"))
    notes = [*cell.notes, *_notes(cell, soh)]
    if model != design.model_name:
        notes.append(f"This is the spectrum of the {model} model, which {design.model_name} approximates.")
    design = replace(design, model=model)
    battery, index = _resting(design, state), 0
    if design.aged:
        index, soh = int(battery.cell_soh.argmin()), float(battery.cell_soh.min())
        notes.append(f"This is the weakest cell of the saved pack, number {index + 1}.")
    fresh = _resting(replace(design, aged=None), state | {"initial_soh": 1.0})
    terminal.tell_notes(notes)
    spectrum = Spectrum(
        with_model(
            f"{cell.name} at SOC {soc:g}, SOH {soh:.4g} and {temperature - ZERO_CELSIUS:z.4g} °C", model
        ),
        frequencies,
        impedance(battery, frequencies, index),
        impedance(fresh, frequencies, index) if soh < 1 else None,
    )
    written = write_spectrum(spectrum, options.output, notes)
    terminal.print_figures(f"Impedance of {spectrum.subject}", spectrum.figures())
    terminal.print_written(*written)


def _frequencies(options: argparse.Namespace) -> Array:
    import numpy as np

    if not all(_LOWEST <= frequency <= _HIGHEST for frequency in options.frequencies):
        raise InputError(f"--frequencies: give two numbers from {_LOWEST:g} to {_HIGHEST:g} Hz")
    if not 1 <= options.per_decade <= _DENSEST:
        raise InputError(f"--per-decade {options.per_decade}: give a number from 1 to {_DENSEST}")
    low, high = sorted(options.frequencies)
    return np.geomspace(low, high, 1 + math.ceil(math.log10(high / low) * options.per_decade - 1e-9))


def _linearised(model: str) -> str:
    return "spm" if model in ("spm", "spm_parabolic") else "dfn"


def _design_and_state(options: argparse.Namespace) -> tuple[PackDesign, dict[str, float]]:
    """A saved pack whole, or else one cell."""
    from cellfmu.battery.design import PackDesign
    from cellfmu.battery.pack_file import load_design
    from cellfmu.battery.state_file import load_state

    if flags.names_fmu(options):
        raise InputError(f"{options.pack} is an FMU; give the pack's TOML file, or --cell")
    if options.model not in (None, *_LINEARISED):
        raise InputError(
            f"--model {options.model[:80]}: the reduced models only approximate a spectrum; give dfn or spm"
        )
    for flag, value, low in (("--soc", options.soc, 0), ("--soh", options.soh, 0.5)):
        if value is not None and not low <= value <= 1:
            raise InputError(f"{flag} {value:g}: give a number from {low} to 1, not a percentage")
    if (saved := flags.state_file(options)) and (options.cell, options.soh) != (None, None):
        raise InputError(f"{saved} holds its own aged cells; drop --cell and --soh")
    design = load_state(saved) if saved else load_design(options.pack, cell=options.cell)
    design = replace(design, model=options.model or design.model)
    if design.cell.initial_soc is None:
        design = replace(design, cell=replace(design.cell, initial_soc=0.5))
    starts = design.start_values()
    given = {
        "initial_soc": 0.5 if saved and options.soc is None else options.soc,
        "initial_soh": options.soh,
        "initial_temperature": options.temperature,
    }
    state = {name: starts[name] if value is None else value for name, value in given.items()}
    return design if saved else PackDesign(cell=design.cell, model=design.model), state


def _resting(design: PackDesign, state: dict[str, float]) -> Battery:
    from cellfmu.battery.battery import Battery

    return Battery.from_design(design, ambient_temperature=state["initial_temperature"], **state)


def _notes(cell: Cell, soh: float) -> list[str]:
    from cellfmu.cell.description.mechanisms import DoubleLayer

    notes = []
    if cell.double_layer is None:
        notes.append(
            f"The cell has no double layer: {DoubleLayer().negative_capacitance:g} F/m² is assumed, which "
            "sets the frequencies of the arcs. Give [double_layer] in a pack file to change it."
        )
    if soh < 1:
        film = "is bound in the SEI film" if cell.sei else "makes no film, as the cell has no [sei]"
        notes.append(f"The cell has aged by loss of lithium alone, which {film}.")
    if any(material.hysteresis for side in (cell.negative, cell.positive) for material in side.materials):
        notes.append("Hysteresis is taken for a signal too small to change branch; a larger one sees less.")
    return notes
