import os
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

from cellfmu.cli import main

# Refuses, before it is used, any address but loopback in every Python that the tests start.
GUARD = """
import pathlib, sys

def guard(event, arguments):
    if event in ("socket.bind", "socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        if arguments[1][0] != "127.0.0.1":
            pathlib.Path(__file__).with_name("refused").write_text(f"{event} {arguments[1]}")
            raise PermissionError("not loopback")

sys.addaudithook(guard)
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("load.csv").write_text("time_s,current_A\n0,5\n60,0\n")
    Path("one.toml").write_text("series = 1\nparallel = 1\n")


@pytest.fixture
def sweep_here(monkeypatch):
    """Run a sweep's cases in this process, as a worker does, and give its table."""
    from cellfmu.studies.sweep import dispatch, run

    def run_jobs(jobs, workers, record, tell):
        for case, job in jobs.items():
            record(case, dispatch.run_case(dispatch.installed_code(), dispatch.cloudpickle.dumps(job)))

    def sweep(line, status=0, output="sweep"):
        with monkeypatch.context() as patch:
            patch.setattr(run, "_run_jobs", run_jobs)
            assert main(["sweep", *line.split(), "-o", output]) == status
        return pd.read_csv(Path(output, "results.csv")) if Path(output, "results.csv").exists() else None

    return sweep


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Start Python with arguments. What is left running is killed at the end."""
    guard = tmp_path_factory.mktemp("guard")
    (guard / "sitecustomize.py").write_text(GUARD)
    search = os.pathsep.join(filter(None, [str(guard), os.environ.get("PYTHONPATH")]))
    started = []

    def start(line, **options):
        command, environment = [sys.executable, *line.split()], os.environ | {"PYTHONPATH": search}
        started.append(
            psutil.Popen(command, env=environment, text=True, stdout=subprocess.DEVNULL, **options)
        )
        return started[-1]

    yield start
    for process in started:
        if process.poll() is None:
            for each in [*process.children(recursive=True), process]:
                each.kill()
        process.wait()
    assert not (guard / "refused").exists(), (guard / "refused").read_text()


@pytest.fixture(scope="session")
def until():
    def wait(condition):
        deadline = time.monotonic() + 300
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.02)

    return wait
