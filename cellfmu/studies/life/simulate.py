"""A lifetime study from start to files."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from cellfmu.battery.design import PackDesign, split_parameters
from cellfmu.battery.state_file import save_state
from cellfmu.errors import InputError
from cellfmu.files import atomic_paths
from cellfmu.studies.destinations import check_results
from cellfmu.studies.life import unfinished
from cellfmu.studies.life.climate import read_climate
from cellfmu.studies.life.duty import DEFAULT_DUTY, Duty, duty_of, read_duty
from cellfmu.studies.life.outcome import Life, life_of
from cellfmu.studies.life.report import life_report
from cellfmu.studies.life.run import LifeRun
from cellfmu.studies.life.study import Study
from cellfmu.studies.report.files import write_page, write_summary, write_table
from cellfmu.studies.report.wording import with_model

FORMAT = 1
FILES = ("results.csv", "summary.json", "report.html", "pack.state")
UNFINISHED = "unfinished.state"

OnProgress = Callable[[float], None] | None


def simulate_life(
    design: PackDesign,
    duty: str | os.PathLike[str] | None = None,
    *,
    steps: str | Iterable[str] | None = None,
    climate: str | Mapping[str, float] | None = None,
    years: float | None = None,
    cycles: int | None = None,
    until_soh: float | None = None,
    checkups: int = 20,
    every_cycle: bool = False,
    inputs: Mapping[str, float] | None = None,
    output: str | os.PathLike[str] | None = None,
    progress: OnProgress = None,
) -> Life:
    """What `cellfmu life` does. It writes files, and can be resumed, only if it is given `output`."""
    parameters, inputs = split_parameters(inputs or {})
    design = design.with_parameters(parameters)
    study = Study(
        duty=chosen_duty(duty, steps, climate),
        years=years,
        cycles=cycles,
        until_soh=until_soh,
        checkups=checkups,
        every_cycle=every_cycle,
        inputs=inputs,
    )
    if output is not None:
        return finish_into(Path(output), *start_or_resume(design, study, Path(output)), progress)
    run = LifeRun.start(design, study)
    run.finish(progress)
    return life_of(run)


def chosen_duty(
    path: str | os.PathLike[str] | None,
    steps: str | Iterable[str] | None,
    climate: str | Mapping[str, float] | None,
) -> Duty:
    if steps is None:
        duty = read_duty(DEFAULT_DUTY if path is None else Path(path))
    elif path is None:
        duty = duty_of({"steps": steps if isinstance(steps, str) else list(steps)}, "protocol", Path())
    else:
        raise InputError(f"{path} has its own steps; give the file or the steps, not both")
    if climate is None:
        return duty
    return replace(duty, climate=read_climate(dict(climate) if isinstance(climate, Mapping) else climate))


def start_or_resume(design: PackDesign, study: Study, folder: Path) -> tuple[LifeRun, str]:
    """A new run and its identity; or, if the same one was interrupted in `folder`, that one."""
    check_results(folder, (*FILES, UNFINISHED))
    run = LifeRun.start(design, study)
    name = unfinished.identity(run)
    if not (path := folder / UNFINISHED).exists():
        return run, name
    run, other = unfinished.resume(path)
    if other != name:
        raise InputError(f"{path} is another run, unfinished; --resume it, delete it, or choose another -o")
    return run, name


def finish_into(folder: Path, run: LifeRun, name: str, progress: OnProgress) -> Life:
    unfinished.finish_saving(run, folder / UNFINISHED, name, progress)
    life = life_of(run)
    with atomic_paths(folder / each for each in FILES) as (table, summary, report, state):
        write_table(life.table, table)
        write_summary({"format": FORMAT, **life.summary}, summary)
        write_page(life_report(life, run.study, *headings(run)), report)
        save_state(run.battery, state)
    (folder / UNFINISHED).unlink(missing_ok=True)
    return life


def headings(run: LifeRun) -> tuple[str, str]:
    design = run.design
    pack = f"{design.cell.name}, {design.series}s{design.parallel}p"
    return f"Lifetime: {run.study.duty.name}", with_model(pack, design.model_name)
