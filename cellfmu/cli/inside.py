"""Plot concentrations, potentials, reactions and films through one cell at a constant current.

Without a pack file or --series and --parallel, the cell is alone.
Writes results.csv and report.html.
"""

import argparse

from cellfmu.cli import flags, terminal
from cellfmu.errors import InputError

SUMMARY = "plot the profiles through one cell"

_MOST_TIMES = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_pack(parser, default="one cell")
    parser.add_argument(
        "--c-rate", type=float, default=1.0, metavar="X", help="discharge positive (default: 1)"
    )
    parser.add_argument(
        "--times",
        type=float,
        nargs="+",
        default=[1, 60, 600, 1800],
        metavar="S",
        help=f"up to {_MOST_TIMES} times, in seconds (default: 1 60 600 1800)",
    )
    parser.add_argument(
        "--cell-number",
        type=flags.whole_number,
        default=1,
        metavar="K",
        help="as in cell_current[K] (default: 1)",
    )
    flags.add_output(parser)


def execute(options: argparse.Namespace) -> None:
    from cellfmu.battery.battery import Battery
    from cellfmu.battery.variables import LONGEST_STEP
    from cellfmu.studies.destinations import check_results
    from cellfmu.studies.inside import FILES, record_inside, write_inside
    from cellfmu.studies.report.wording import with_model

    if options.pack is None and options.state is None:
        options.series, options.parallel = (
            1 if count is None else count for count in (options.series, options.parallel)
        )
    design = flags.design(options, inputs_allowed=True)
    if len(options.times) > _MOST_TIMES or not all(0 <= time <= LONGEST_STEP for time in options.times):
        raise InputError(f"--times: give up to {_MOST_TIMES} times from 0 to {LONGEST_STEP:g} s")
    if not 1 <= options.cell_number <= design.cell_count:
        raise InputError(f"--cell-number {options.cell_number}: give a number from 1 to {design.cell_count}")
    if not abs(options.c_rate) <= 1000:
        raise InputError(f"--c-rate {options.c_rate}: give a number from -1000 to 1000")
    check_results(options.output, FILES)

    battery = Battery.from_design(design, **flags.inputs(options))
    terminal.tell_notes(design.notes)
    current = options.c_rate * design.cell.nominal_capacity_ah * design.parallel
    seen = record_inside(battery, current, options.times, options.cell_number - 1)
    place = f"cell {options.cell_number} of {design.series}s{design.parallel}p"
    subtitle = with_model(f"{design.cell.name}, {place}, at {options.c_rate:g}C", design.model_name)
    terminal.print_written(*write_inside(seen, options.output, subtitle, design.notes))
