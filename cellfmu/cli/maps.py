"""Tabulate a pack over state of charge, temperature and age.

The tables hold the open-circuit voltage, the entropic coefficient, resistances,
power limits, the plating-free charge current and a two-RC circuit.
Writes results.csv, summary.json, report.html, ocv.csv, validation.csv and simscape.mat.
"""

import argparse
from typing import Any

from cellfmu.cli import flags, terminal
from cellfmu.studies.report.copies import copy_names, notes_on_older_copies

SUMMARY = "tabulate a pack for a BMS or an equivalent circuit"

_AXES = {
    "soc": "states of charge from 0 to 1 (default: in steps of 0.05)",
    "temperature_c": "(default: --temperature-c=-20,-10,0,10,25,40)",
    "soh": "states of health, reached by loss of lithium (default: the pack's own)",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_pack(parser)
    group = parser.add_argument_group("the grid", "A list that begins with a minus sign needs the '='.")
    for name, text in _AXES.items():
        group.add_argument(f"--{name.replace('_', '-')}", type=_numbers, metavar="A,B,C", help=text)
    group.add_argument("--plating-margin-mv", type=float, metavar="X", help="as for 'cellfmu charge'")
    parser.set_defaults(ambient=None)
    flags.add_output(parser)
    flags.add_formats(parser)


def _numbers(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a list of numbers with commas between") from None


def given(options: argparse.Namespace) -> dict[str, Any]:
    return {name: vars(options)[name] for name in (*_AXES, "plating_margin_mv")}


def execute(options: argparse.Namespace) -> None:
    from cellfmu.native.library import host_library
    from cellfmu.studies.destinations import check_results
    from cellfmu.studies.maps.grid import grid_of
    from cellfmu.studies.maps.report import TITLE, figures
    from cellfmu.studies.maps.study import FILES, find_maps, on_bench, refuse_what_the_tests_set, write_maps
    from cellfmu.studies.packs import cells_label

    design = flags.design(options, inputs_allowed=True)
    refuse_what_the_tests_set(flags.settings(options), design)
    grid = grid_of(design, **given(options))
    check_results(options.output, (*FILES, *copy_names(options.formats)))
    host_library()  # compiling must not count toward the time left
    with terminal.progress_bar("Testing") as progress:
        maps = find_maps(design, grid, progress)
    written = write_maps(maps, design, options.output, options.formats)
    terminal.tell_notes([*maps.summary["notes"], *notes_on_older_copies(options.output, options.formats)])
    terminal.print_figures(f"{TITLE}: {cells_label(on_bench(design))}", figures(maps.summary))
    for warning in maps.summary["warnings"]:
        print(warning)
    terminal.print_written(*written)
