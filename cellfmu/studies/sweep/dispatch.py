"""Feeding cases to a cluster, and taking each result as it comes."""

import time
from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError
from contextlib import suppress

import cloudpickle
from distributed import Client, Future, KilledWorker

from cellfmu.errors import InputError
from cellfmu.studies.sweep.fingerprint import installed_code
from cellfmu.studies.sweep.worker import Job, Result, run_case

_CASES_PER_THREAD = 2  # one runs, one waits
_POLL = 0.02  # s
_PATIENCE = 1.0  # s, between looks at the cluster's size
_DIED = Result(error="every worker that ran this case died; it may need more memory")

Record = Callable[[int, Result], None]


def dispatch(client: Client, jobs: Mapping[int, Job], record: Record, tell: Callable[[str], None]) -> None:
    suspects = _Feeder(client, record, tell).run(jobs)
    # Dask blames a death on the waiting case too. Alone, only the culprit dies again.
    for case in suspects:
        if _Feeder(client, record, tell).run({case: jobs[case]}):
            record(case, _DIED)


class _Feeder:
    def __init__(self, client: Client, record: Record, tell: Callable[[str], None]) -> None:
        self._client, self._record, self._tell = client, record, tell
        self._running: dict[Future, int] = {}
        self._suspects: list[int] = []
        self._threads, self._counted = -1, -_PATIENCE

    def run(self, jobs: Mapping[int, Job]) -> list[int]:
        """Returns the cases whose workers died."""
        waiting = deque(jobs)
        try:
            while waiting or self._running:
                room = self._capacity() - len(self._running)
                for case in (waiting.popleft() for _ in range(min(room, len(waiting)))):
                    job = cloudpickle.dumps(jobs[case])
                    self._running[self._client.submit(run_case, installed_code(), job, pure=False)] = case
                time.sleep(_POLL)
                self._collect()
        except BaseException:
            self._save_what_is_finished()
            raise
        return self._suspects

    def _capacity(self) -> int:
        if time.monotonic() - self._counted >= _PATIENCE:
            try:
                threads = sum(self._client.nthreads().values())
            except Exception as error:  # Dask has several for a closed connection, plain Exception too
                raise _lost() from error
            if threads == 0 and self._threads != 0:
                self._tell("Waiting for a worker")
            self._threads, self._counted = threads, time.monotonic()
        return _CASES_PER_THREAD * max(self._threads, 1)

    def _collect(self) -> None:
        for future in [future for future in self._running if future.done()]:
            try:
                result = future.result(timeout=10 * _PATIENCE)
            except TimeoutError:  # its worker has just died, and Dask runs it again
                continue
            except KilledWorker:
                self._suspects.append(self._running[future])
            except (CancelledError, ConnectionError) as error:
                raise _lost() from error
            except Exception as error:
                reason = " ".join(str(error).split())[:300]
                hint = (
                    "" if isinstance(error, InputError) else "; is cellfmu on the scheduler and every worker?"
                )
                raise InputError(f"a worker cannot run cases: {reason}{hint}") from error
            else:
                self._record(self._running[future], result)
            del self._running[future]

    def _save_what_is_finished(self) -> None:
        for future, case in self._running.items():
            if future.status == "finished":
                with suppress(Exception):
                    self._record(case, future.result(timeout=_PATIENCE))


def _lost() -> InputError:
    return InputError("the connection to the scheduler was lost; run the same command again to resume")
