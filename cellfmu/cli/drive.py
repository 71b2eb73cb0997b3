"""Drive a car through a cycle on a pack's FMU, through FMPy.

Prints a summary, and writes results.csv, summary.json and report.html.
"""

import argparse
from functools import partial

from cellfmu.cli import flags, simulation

SUMMARY = "drive a car through a cycle on a pack"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    simulation.add_arguments(parser)
    flags.add_car(parser)
    flags.add_table(parser)


def execute(options: argparse.Namespace) -> None:
    from cellfmu.studies.drive import DRIVEN_INPUTS, check_cycle, drive_pack

    vehicle, (cycle, notes) = flags.vehicle(options), flags.cycle(options)
    check_cycle(cycle)
    simulation.execute(
        options,
        partial(drive_pack, vehicle, cycle),
        driven_inputs=DRIVEN_INPUTS,
        input_files=[flags.path(options.cycle)] if options.cycle else [],
        notes=notes,
    )
