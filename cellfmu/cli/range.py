"""Repeat a cycle from a full pack until the car can no longer follow it.

  cellfmu range pack.toml --ambient-c 23 -7 -20

Prints the range and where the energy went, and writes results.csv,
summary.json and report.html.
"""

import argparse

from cellfmu.cli import flags, simulation, terminal
from cellfmu.errors import InputError
from cellfmu.studies.report.copies import copy_names, notes_on_older_copies
from cellfmu.studies.report.wording import ZERO_CELSIUS

SUMMARY = "find a car's range on one charge, in summer and in winter"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_pack(parser, or_fmu=True)
    parser.add_argument(
        "--ambient-c",
        type=_ambients,
        nargs="+",
        action="extend",
        dest="ambients",
        metavar="X",
        help="one or more ambients in Celsius (default: 25), at which the cells start",
    )
    flags.add_output(parser)
    flags.add_formats(parser)
    _add_drive(parser)


def add_study(parser: argparse.ArgumentParser) -> None:
    """For a sweep, whose cases have one ambient each."""
    simulation.add_arguments(parser)
    _add_drive(parser)


def _add_drive(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--every-cell", action="store_true", help="do not let a few cells stand for all")
    flags.add_car(parser)
    flags.add_table(parser)


def _ambients(text: str) -> list[float]:
    """Commas are taken too, as in a sweep; but 22,5 may be one number."""
    parts = text.split(",")
    if len(parts) == 2 and len(parts[1]) == 1 and parts[1].isdigit():
        raise argparse.ArgumentTypeError(
            f"'{text}' is ambiguous; write {'.'.join(parts)} or {' '.join(parts)}"
        )
    return [round(simulation.ambient_kelvin(part) - ZERO_CELSIUS, 9) for part in parts]


def execute(options: argparse.Namespace) -> None:
    from cellfmu.native.library import host_library
    from cellfmu.studies.destinations import check_results
    from cellfmu.studies.range.report import figures
    from cellfmu.studies.range.study import simulate_range, write_range
    from cellfmu.studies.results import FILES

    vehicle, (cycle, notes) = flags.vehicle(options), flags.cycle(options)
    if flags.names_fmu(options):
        for name in ("cell", "series", "parallel", "model"):
            if vars(options)[name] is not None:
                raise InputError(f"{options.pack} has its cells and its model built in; drop --{name}")
        pack = options.pack
    else:
        pack = flags.design(options, inputs_allowed=True)
        notes = (*pack.notes, *notes)
    inputs = [flags.path(options.cycle)] if options.cycle else []
    check_results(options.output, (*FILES, *copy_names(options.formats)), inputs)

    terminal.tell_notes(notes)
    if not flags.names_fmu(options):
        host_library()  # compiling must not count toward the time left
    with terminal.progress_bar("Driving") as progress:
        outcome = simulate_range(
            pack,
            vehicle,
            cycle,
            ambient_c=options.ambients and [each for listed in options.ambients for each in listed],
            every_cell=options.every_cell,
            inputs=flags.settings(options),
            progress=progress,
        )
    written = write_range(outcome, options.output, notes, options.formats)
    terminal.tell_notes(notes_on_older_copies(options.output, options.formats))
    terminal.print_figures(f"{outcome.title}: {outcome.subtitle}", figures(outcome.summary))
    for warning in outcome.summary["warnings"]:
        print(warning)
    terminal.print_written(*written)
