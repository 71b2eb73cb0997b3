"""Real schedulers and workers, all on loopback."""

import os
import signal
import socket
import subprocess
import sys
from functools import partial
from pathlib import Path

import psutil
import pytest

from cellfmu.cli import main
from cellfmu.errors import InputError
from cellfmu.studies.sweep import cluster, dispatch

PRIVATE = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"


def finished():
    """An interruption can record a case twice."""
    journal = Path("sweep/finished.jsonl")
    return list(dict.fromkeys(journal.read_text().splitlines()[1:])) if journal.exists() else []


def closed_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def is_listening(process):
    return any(each.status == psutil.CONN_LISTEN for each in process.net_connections())


def assert_same_table(*folders):
    assert len({Path(folder, "results.csv").read_bytes() for folder in folders}) == 1


@pytest.mark.skipif(sys.platform == "win32", reason="sends Ctrl-C to a process group")
def test_a_killed_worker_and_ctrl_c_lose_no_case(python, until, sweep_here):
    Path("load.csv").write_text("time_s,current_A\n0,0.5\n10000,0\n")
    line = "run one.toml --profile load.csv --random initial_soc=uniform:0.5:0.9 --samples 40"
    sweep = python(
        f"-m cellfmu sweep {line} --workers 2",
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    )
    until(lambda: finished() or sweep.poll() is not None)
    family = sweep.children(recursive=True)
    os.killpg(sweep.pid, signal.SIGINT)
    messages = [text for text in sweep.communicate()[1].splitlines() if " left" not in text]
    kept = finished()
    assert messages[-2:] == [
        f"{len(kept)} of 40 cases are finished; the same command resumes",
        "cellfmu: interrupted",
    ]
    assert not any("Traceback" in text for text in messages)
    assert sweep.returncode == 130
    assert len(kept) < 40
    until(lambda: not any(each.is_running() and each.status() != "zombie" for each in family))

    sweep = python(f"-m cellfmu sweep {line} --workers 2")
    until(lambda: len(finished()) > len(kept) or sweep.poll() is not None)
    next(filter(is_listening, sweep.children(recursive=True))).kill()
    assert len(finished()) < 40
    assert sweep.wait() == 0
    assert finished()[: len(kept)] == kept
    assert len(finished()) == 40
    sweep_here(line, output="serial")
    assert_same_table("sweep", "serial")


@pytest.fixture(scope="module")
def scheduler(python, until, tmp_path_factory):
    """Its address, and a function that starts a worker, each in a folder of its own."""
    port, quiet = closed_port(), {"stderr": subprocess.DEVNULL, "cwd": tmp_path_factory.mktemp("cluster")}
    process = python(f"-m dask scheduler --port {port} {PRIVATE}", **quiet)
    until(lambda: any(each.laddr.port == port for each in process.net_connections()))
    address = f"tcp://127.0.0.1:{port}"
    return address, lambda: python(f"-m dask worker {address} --no-nanny --nthreads 1 {PRIVATE}", **quiet)


def test_a_cluster_needs_none_of_the_users_files(python, scheduler, sweep_here):
    address, start_worker = scheduler
    assert main(["cells", "lg_m50", "--export", "cell.json"]) == 0
    line = "run one.toml --profile load.csv --grid cell=cell.json,lg_m50 --grid ambient_c=0:30:4"
    sweep_here(line, output="serial")
    sweep = python(f"-m cellfmu sweep {line} --scheduler {address}", stderr=subprocess.PIPE)
    assert "Waiting for a worker\n" in sweep.stderr
    for name in ("one.toml", "load.csv", "cell.json"):
        Path(name).unlink()
    start_worker(), start_worker()
    assert "Traceback" not in sweep.communicate()[1]
    assert sweep.returncode == 0
    assert_same_table("sweep", "serial")


def test_an_error_fails_its_case_and_another_version_stops_the_sweep(scheduler, monkeypatch):
    address, start_worker = scheduler
    results = {}
    with cluster.remote_client(address) as client:
        if not client.nthreads():
            start_worker()
        dispatch.dispatch(client, {0: partial(divmod, 1, 0)}, results.__setitem__, print)
        assert results[0].error.startswith("ZeroDivisionError")
        monkeypatch.setattr(dispatch, "installed_code", lambda: "newer")
        with pytest.raises(InputError, match="another version of cellfmu"):
            dispatch.dispatch(client, {1: partial(divmod, 1, 0)}, results.__setitem__, print)


DEADLY = """
import functools, os, dask
from cellfmu.studies.sweep.cluster import local_client
from cellfmu.studies.sweep.dispatch import dispatch

if __name__ == "__main__":
    results = {}
    jobs = {0: functools.partial(os._exit, 1), 1: functools.partial(divmod, 1, 0)}
    with dask.config.set({"distributed.scheduler.allowed-failures": 0}), local_client(1) as client:
        dispatch(client, jobs, results.__setitem__, print)
    assert "died" in results[0].error and "ZeroDivisionError" in results[1].error, results
"""


def test_a_case_that_kills_its_workers_takes_no_other_with_it(python):
    Path("deadly.py").write_text(DEADLY)
    assert python("deadly.py").wait(300) == 0


def test_a_scheduler_that_does_not_answer_gets_one_line(monkeypatch, capsys):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    assert main(["sweep", "drive", "--grid", "seed=1", "--scheduler", f"127.0.0.1:{closed_port()}"]) == 1
    [message] = capsys.readouterr().err.splitlines()
    assert "no Dask scheduler answers" in message
