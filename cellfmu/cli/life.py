"""Age a pack by repeating a duty or a lab protocol, skipping ahead under error control.

Without --duty or --step: ten years of commuting in a mild climate.
Prints a summary, and writes results.csv, summary.json, report.html and the
aged pack, pack.state. An interrupted run goes on when its command is given again.
"""

from __future__ import annotations

import argparse
import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from cellfmu.cli import flags, simulation, terminal
from cellfmu.errors import InputError
from cellfmu.studies.report.copies import copy_names, notes_on_older_copies, write_copies

if TYPE_CHECKING:
    from cellfmu.battery.design import PackDesign
    from cellfmu.studies.life.run import LifeRun
    from cellfmu.studies.life.study import Study

SUMMARY = "age a pack through years of use or a lab protocol"

_SIMULATED_PARALLEL = 4  # of the example pack's 30, so that the command alone is quick
_MANY_CELLS = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_study(parser)
    parser.add_argument(
        "--resume", type=flags.path, metavar="DIR", help="go on with the interrupted run there"
    )
    flags.add_output(parser)
    flags.add_formats(parser)
    parser.set_defaults(output=None)  # so that --resume can tell whether it was given


def add_study(parser: argparse.ArgumentParser) -> None:
    flags.add_pack(parser)
    use = parser.add_argument_group("what the pack goes through")
    steps, climate, length = (use.add_mutually_exclusive_group() for _ in range(3))
    steps.add_argument("--duty", type=flags.path, metavar="FILE", help="a TOML file of steps and a climate")
    steps.add_argument(
        "--step",
        action="append",
        dest="steps",
        metavar="TEXT",
        help='as "Discharge at 1C until 2.5 V"; one for each step',
    )
    climate.add_argument("--climate", metavar="NAME", help="mild, hot or cold")
    climate.add_argument(
        "--ambient-c",
        type=simulation.ambient_kelvin,
        dest="ambient",
        metavar="X",
        help="a constant ambient in Celsius",
    )
    use.add_argument(
        "--vibration",
        metavar="LEVEL|FILE",
        help='as "0.5 g RMS", or a PSD, a sine sweep or an accelerometer log; in the drives, else throughout',
    )
    length.add_argument(
        "--years", type=float, metavar="X", help="(default: 10, if steps go by the time of day)"
    )
    length.add_argument("--cycles", type=flags.whole_number, metavar="N", help="(default otherwise: 1000)")
    use.add_argument(
        "--until-soh", type=float, metavar="X", help="stop earlier at this state of health, as 0.8"
    )
    parser.add_argument(
        "--checkups", type=flags.whole_number, metavar="N", help="capacity tests (default: 20)"
    )
    parser.add_argument(
        "--every-cycle", action="store_true", help="the exact run: skip no cycle, and compress no drive"
    )


def execute(options: argparse.Namespace) -> None:
    from cellfmu.studies.life.outcome import figures, notes_before, warnings_before
    from cellfmu.studies.life.simulate import FILES, UNFINISHED, finish_into, headings

    folder, run, name = _resumed(options) if options.resume else _started(options)
    tell_warnings(warnings_before(run))
    is_new = not options.resume and flags.state_file(options) is None
    terminal.tell_notes([*(_advice_on_size(run.design) if is_new else []), *notes_before(run)])
    done = run.study.share_of(run.checkpoint.progress.cycles, run.checkpoint.progress.time)
    if done:
        terminal.tell(f"Going on from {done:.0%}, where the run was interrupted")
    try:
        with terminal.progress_bar("Aging", done) as progress:
            life = finish_into(folder, run, name, progress)
    except KeyboardInterrupt:
        if (folder / UNFINISHED).exists():
            terminal.tell(f"Saved {folder / UNFINISHED}; give the same command, or --resume, to go on")
        raise
    copies = write_copies(life.table, folder, options.formats)
    terminal.tell_notes(notes_on_older_copies(folder, options.formats))
    terminal.print_figures(" on ".join(headings(run)), figures(life.summary))
    for warning in life.summary["warnings"]:
        print(terminal.one_line(warning))
    terminal.print_written(*(folder / each for each in FILES), *copies)


def tell_warnings(warnings: list[str]) -> None:
    for warning in warnings:
        terminal.tell(f"Warning: {terminal.one_line(warning)}")


def study_of(options: argparse.Namespace, inputs: dict[str, float]) -> Study:
    from cellfmu.studies.life.experiment import read_experiment
    from cellfmu.studies.life.simulate import chosen_duty
    from cellfmu.studies.life.study import Study
    from cellfmu.studies.report.wording import ZERO_CELSIUS

    climate = options.climate
    if options.ambient is not None:
        if climate is not None:
            raise InputError("the climate and the ambient temperature say the same thing; keep one")
        climate = {"mean_c": round(options.ambient - ZERO_CELSIUS, 9)}
    given = {key: vars(options)[key] for key in ("years", "cycles", "until_soh", "checkups")}
    experiment = read_experiment(";".join(options.steps)) if options.steps else None
    return Study(
        duty=chosen_duty(options.duty, experiment, climate, options.vibration),
        every_cycle=options.every_cycle,
        inputs=inputs,
        **{key: value for key, value in given.items() if value is not None},
    )


def _started(options: argparse.Namespace) -> tuple[Path, LifeRun, str]:
    from cellfmu.studies.destinations import check_results
    from cellfmu.studies.life.simulate import FILES, start_or_resume

    folder, study = options.output or Path("results"), study_of(options, flags.inputs(options))
    design, state = flags.design(options, inputs_allowed=True), flags.state_file(options)
    if (options.pack, state, options.parallel) == (None, None, None):
        design = replace(design, layout=replace(design.layout, simulated_parallel=_SIMULATED_PARALLEL))
    check_results(
        folder, (*FILES, *copy_names(options.formats)), [*study.duty.files, *([state] if state else [])]
    )
    return folder, *start_or_resume(design, study, folder)


def _advice_on_size(design: PackDesign) -> list[str]:
    count = math.prod(design.simulated)
    if count <= _MANY_CELLS or design.cell_values:  # faults need every cell
        return []
    return [
        f"{count:,} cells are simulated, which is slow. For a first look, let a few stand for all: "
        "set simulated_series and simulated_parallel under [layout] in a pack file."
    ]


def _resumed(options: argparse.Namespace) -> tuple[Path, LifeRun, str]:
    from cellfmu.studies.destinations import check_results
    from cellfmu.studies.life.simulate import FILES, UNFINISHED
    from cellfmu.studies.life.unfinished import resume

    given = (value for key, value in vars(options).items() if key not in ("resume", "execute", "formats"))
    if any(value is not None and value is not False and value != [] for value in given):
        raise InputError("--resume goes on as the run began, in the same folder; drop the other arguments")
    path = options.resume / UNFINISHED if options.resume.is_dir() else options.resume
    run, name = resume(path)
    check_results(path.parent, (*FILES, UNFINISHED, *copy_names(options.formats)))
    if (other := path.with_name(UNFINISHED)).exists() and not other.samefile(path):
        raise InputError(f"going on with {path} would replace {other}; move one of them to another folder")
    return path.parent, run, name
