"""Apply a current or power profile to a pack's FMU, through FMPy.

Discharge is positive. A row's value holds until the next row; in a log, which
has a voltage column, it flowed since the row above.
Prints a summary, and writes results.csv, summary.json and report.html.
"""

import argparse
from dataclasses import replace
from functools import partial

from cellfmu.cli import flags, simulation, terminal

SUMMARY = "apply a current or power profile to a pack"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--profile",
        type=flags.path,
        required=True,
        metavar="FILE",
        help="a table of time and current or power",
    )
    simulation.add_arguments(parser)
    flags.add_table(parser, signed=True)


def execute(options: argparse.Namespace) -> None:
    from cellfmu.studies.profile_run import DRIVEN_INPUTS, plan_steps, run_profile
    from cellfmu.tables.profiles import read_profile

    profile = read_profile(options.profile, flags.hints(options))
    if options.ambient is not None or "ambient_temperature" in dict(options.settings):
        profile = replace(profile, ambient=None)
    simulation.execute(
        options,
        partial(run_profile, terminal.one_line(options.profile.name), plan_steps(profile)),
        driven_inputs=DRIVEN_INPUTS,
        input_files=[options.profile],
        notes=profile.notes,
        ambient=None if profile.ambient is None else float(profile.ambient[0]),
    )
