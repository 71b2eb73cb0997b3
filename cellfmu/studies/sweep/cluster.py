"""A Dask client: of processes on this machine, or of the user's cluster."""

import logging
import re
import signal
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing import resource_tracker

import dask
from distributed import Client, Nanny, Scheduler, SpecCluster

from cellfmu.errors import InputError

_LOOPBACK = "127.0.0.1"
_ADDRESS = re.compile(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[\da-fA-F:]+\]):(\d{1,5})/?", re.ASCII)
_CONNECT_SECONDS = 10
_START_SECONDS = 300

# Dask serves HTTP even without a dashboard, by default on port 8787 or on every interface.
_PRIVATE = {
    "host": _LOOPBACK,
    "protocol": "tcp://",
    "dashboard": False,
    "dashboard_address": f"{_LOOPBACK}:0",
}
_LOCAL_CONFIGURATION = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.multiprocessing-method": "spawn",
    "distributed.worker.profile.enabled": False,
}
_IGNORE_INTERRUPT = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\n"


def check_address(address: str) -> None:
    if not (match := _ADDRESS.fullmatch(address)) or not 0 < int(match[1]) < 2**16:
        raise InputError(f"--scheduler {address[:80]!r} is not an address; write it as tcp://HOST:PORT")


@contextmanager
def remote_client(address: str) -> Iterator[Client]:
    with _quiet():
        try:
            client = Client(address.rstrip("/"), timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, TypeError) as error:  # TypeError: TLS without certificates
            raise InputError(
                f"no Dask scheduler answers at {address} ({error}); check the address, and that it runs"
            ) from None
        with client:
            yield client


@contextmanager
def local_client(workers: int) -> Iterator[Client]:
    with ExitStack() as stack:
        stack.enter_context(_quiet())
        folder = stack.enter_context(
            tempfile.TemporaryDirectory(prefix="cellfmu-", ignore_cleanup_errors=True)
        )
        stack.enter_context(dask.config.set({**_LOCAL_CONFIGURATION, "temporary-directory": folder}))
        worker = {"nthreads": 1, "memory_limit": 0, "silence_logs": logging.CRITICAL, **_PRIVATE}
        with _interrupts_held():
            cluster = SpecCluster(
                scheduler={"cls": Scheduler, "options": {"port": 0, **_PRIVATE}},
                worker={"cls": Nanny, "options": {"preload": [_IGNORE_INTERRUPT], **worker}},
            )
            stack.enter_context(cluster)
        client = stack.enter_context(Client(cluster, set_as_default=False))
        cluster.scale(workers)
        try:
            client.wait_for_workers(1, timeout=_START_SECONDS)
        except TimeoutError:
            raise InputError(f"no worker started in {_START_SECONDS} s; try fewer with --workers") from None
        yield client


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Ctrl-C reaches the workers too. Threads made here, and the processes they start, are deaf to it."""
    if sys.platform == "win32":  # there only `_IGNORE_INTERRUPT` helps, once a worker has started
        yield
        return
    resource_tracker.ensure_running()  # its start would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs pages about a lost worker, of which the sweep makes one line or none."""
    before = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            yield
    finally:
        logging.disable(before)
