"""Age a pack by repeating a duty or a lab protocol, skipping ahead under error control.

Without --duty or --step: ten years of commuting in a mild climate.
Prints a summary, and writes results.csv, summary.json, report.html and the
aged pack, pack.state. An interrupted run goes on when its command is given again.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from cellfmu.cli import flags, terminal
from cellfmu.errors import InputError

if TYPE_CHECKING:
    from cellfmu.studies.life.run import LifeRun

SUMMARY = "age a pack through years of use or a lab protocol"


def add_arguments(parser: argparse.ArgumentParser) -> None:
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
    climate.add_argument("--ambient-c", type=float, metavar="X", help="a constant ambient in Celsius")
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
    parser.add_argument("--every-cycle", action="store_true", help="do not skip ahead")
    parser.add_argument(
        "--resume", type=flags.path, metavar="DIR", help="go on with the interrupted run there"
    )
    parser.add_argument("-o", "--output", type=flags.path, metavar="DIR", help="(default: results)")


def execute(options: argparse.Namespace) -> None:
    from cellfmu.studies.life.outcome import figures
    from cellfmu.studies.life.simulate import FILES, UNFINISHED, finish_into, headings

    folder, run, name = _resumed(options) if options.resume else _started(options)
    terminal.tell_notes([*run.design.cell.notes, *run.study.duty.notes])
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
    terminal.print_figures(" on ".join(headings(run)), figures(life.summary))
    for warning in life.summary["warnings"]:
        print(terminal.one_line(warning))
    terminal.print_written(*(folder / each for each in FILES))


def _started(options: argparse.Namespace) -> tuple[Path, LifeRun, str]:
    from cellfmu.battery.variables import INPUTS
    from cellfmu.studies.life.simulate import FILES, chosen_duty, start_or_resume
    from cellfmu.studies.life.study import Study

    folder, settings = options.output or Path("results"), flags.settings(options)
    climate = options.climate if options.ambient_c is None else {"mean_c": options.ambient_c}
    study = Study(
        duty=chosen_duty(options.duty, options.steps and ";".join(options.steps), climate),
        every_cycle=options.every_cycle,
        inputs={each.name: settings[each.name] for each in INPUTS if each.name in settings},
        **{
            key: value
            for key in ("years", "cycles", "until_soh", "checkups")
            if (value := getattr(options, key)) is not None
        },
    )
    design, state = flags.design(options, inputs_allowed=True), flags.state_file(options)
    if state and any((folder / each).exists() and state.samefile(folder / each) for each in FILES):
        raise InputError(f"the results would replace the input {state}; choose another folder with -o")
    return folder, *start_or_resume(design, study, folder)


def _resumed(options: argparse.Namespace) -> tuple[Path, LifeRun, str]:
    from cellfmu.studies.life.simulate import UNFINISHED, check_folder
    from cellfmu.studies.life.unfinished import resume

    given = (value for key, value in vars(options).items() if key not in ("resume", "execute"))
    if any(value is not None and value is not False and value != [] for value in given):
        raise InputError("--resume goes on as the run began, in the same folder; drop the other arguments")
    path = options.resume / UNFINISHED if options.resume.is_dir() else options.resume
    run, name = resume(path)
    check_folder(path.parent)
    return path.parent, run, name
