"""A sweep from its plan to its files."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path

from dask.system import CPU_COUNT

from cellfmu.errors import InputError
from cellfmu.files import atomic_paths
from cellfmu.native.library import host_library
from cellfmu.studies.report.files import write_page
from cellfmu.studies.sweep import journal
from cellfmu.studies.sweep.cluster import check_address, local_client, remote_client
from cellfmu.studies.sweep.dispatch import dispatch
from cellfmu.studies.sweep.fingerprint import fingerprint, installed_code
from cellfmu.studies.sweep.plan import Settings
from cellfmu.studies.sweep.report import sweep_report
from cellfmu.studies.sweep.table import Table
from cellfmu.studies.sweep.worker import Job, Result
from vehicle_models import VehicleError

FILES = ("results.csv", "report.html")
MOST_WORKERS = 256


@dataclass(frozen=True)
class Workers:
    count: int | None = None  # of local processes; None for one on each core
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.scheduler is not None:
            check_address(self.scheduler)
            if self.count is not None:
                raise InputError("--workers is for this machine and --scheduler for a cluster; keep one")
        if self.count is not None and not 1 <= self.count <= MOST_WORKERS:
            raise InputError(f"--workers {self.count}: give a number from 1 to {MOST_WORKERS}")


@dataclass(frozen=True)
class Sweep:
    title: str
    names: Sequence[str]
    cases: Sequence[Settings]
    jobs: Mapping[int, Job]  # by case, counted from 0
    refused: Mapping[int, Result]  # the other cases


def prepare(
    title: Callable[[], str], names: Sequence[str], cases: Sequence[Settings], job: Callable[[Settings], Job]
) -> Sweep:
    """Read and check every case. What spoils them all is a mistake in the command, and not a result."""
    jobs, refused = {}, {}
    for case, settings in enumerate(cases):
        try:
            jobs[case] = job(settings)
        except (InputError, VehicleError) as error:
            refused[case] = Result(error=str(error))
    if not jobs:
        raise InputError(refused[0].error)
    return Sweep(title(), names, cases, jobs, refused)


def run_sweep(
    sweep: Sweep,
    folder: Path,
    workers: Workers,
    notes: Sequence[str],
    tell: Callable[[str], None],
    progress_bar: Callable[[str], AbstractContextManager[Callable[[float], None]]],
) -> Table:
    """Run the cases that `folder` lacks, and write `FILES` there."""
    count = len(sweep.cases)
    with journal.open_journal(folder, fingerprint([installed_code(), sweep.cases, sweep.jobs])) as finished:
        if kept := len(finished.results):
            tell(f"Resuming: {kept:,} of {count:,} cases are finished")
        for case, result in list(sweep.refused.items())[:1]:
            tell(
                f"Note: {len(sweep.refused):,} of {count:,} cases cannot run. Case {case + 1}: {result.error}"
            )
        if jobs := {case: job for case, job in sweep.jobs.items() if case not in finished.results}:
            try:
                with progress_bar(f"{len(jobs):,} cases") as progress:

                    def record(case: int, result: Result) -> None:
                        finished.add(case, result)
                        progress((len(finished.results) - kept) / len(jobs))

                    _run_jobs(jobs, workers, record, tell)
            except KeyboardInterrupt:
                tell(f"{len(finished.results):,} of {count:,} cases are finished; the same command resumes")
                raise
        results = {**finished.results, **sweep.refused}
        table = Table(sweep.names, sweep.cases, [results[case] for case in range(count)])
        with atomic_paths(folder / name for name in FILES) as (table_path, report_path):
            table.write(table_path)
            write_page(sweep_report(sweep.title, table, notes), report_path)
    return table


def _run_jobs(
    jobs: Mapping[int, Job],
    workers: Workers,
    record: Callable[[int, Result], None],
    tell: Callable[[str], None],
) -> None:
    if workers.scheduler is None:
        host_library()  # compiled here once; the workers find it in the cache
        connection = local_client(min(workers.count or CPU_COUNT, len(jobs)))
    else:
        connection = remote_client(workers.scheduler)
    with connection as client:
        dispatch(client, jobs, record, tell)
