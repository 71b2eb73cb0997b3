"""Every mistake is one line and a non-zero exit, before anything is built or written."""

import os
import re
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from cellfmu.cli import main
from cellfmu.studies import profile_run

COMMAND = [sys.executable, "-m", "cellfmu"]

MISTAKES = {
    "fly": "invalid choice",
    "drive --cycel udds": "did you mean '--cycle'",
    "drive a.toml b.toml": "unexpected argument 'b.toml'",
    "drive --series many": "not a whole number",
    "drive --series 0": "series = 0",
    "drive --series 9999 --parallel 9999": "limit",
    "drive --cell lg_m5": "did you mean 'lg_m50'",
    "drive --cycle uds": "did you mean 'udds'",
    "drive --cycle missing.csv": "cannot read missing.csv.*check the path",
    "drive --cycle bare.csv": "--unit speed=",
    "drive --cycle endless.csv": "steps and the limit",
    "drive --unit speed=mph": "--cycle",
    "drive --vehicle nisan_leaf": "did you mean 'nissan_leaf'",
    "drive --vehicle typo.toml": "typo.toml: unknown key 'seris'",
    "drive --ambient-c 298": "Celsius",
    "drive --ambient-c nan": "Celsius",
    "drive --ambient-c 5 --set ambient_temperature=300": "keep one",
    "drive --set initial_soc": "NAME=VALUE",
    "drive --set inital_soc=0.5": "did you mean 'initial_soc'",
    "drive --set initial_soc=50": "from 0 to 1",
    "drive --set initial_soc=0,5": "give a number",
    "drive --set initial_temperature=25": "kelvin",
    "drive --set protection=maybe": "true or false",
    "drive --set lower_voltage_limit=5": "must be less than",
    "drive --set current=5": "every step",
    "drive typo.toml": "typo.toml.*did you mean 'series'",
    "drive lg_m50": "after --cell",
    "drive bare.csv": "after --cycle",
    "drive missing.fmu": "cannot read missing.fmu",
    "drive text.fmu": "not a readable FMU",
    "drive foreign.fmu": "not a pack made by cellfmu",
    "drive foreign.fmu --series 2": "built in",
    "drive -o typo.toml": "typo.toml is a file",
    "drive -o typo.toml/below": "typo.toml is a file",
    "drive -o " + "x" * 300: "cannot write",
    "run": "--profile",
    "run --profile bare.csv": "no current or power column",
    "run --profile results.csv -o .": "would replace the input",
    "build foreign.fmu": "an FMU already",
    "drive --set module_heat_1=5": "module_ports",
    "build --set current=1": "is an input",
    "build -o typo.toml/pack.fmu": "is a file",
    "export": "FORMAT",
    "export modelica -o typo.toml": "is a file",
    "export ssp -o system.zip": r"ends in \.ssp",
    "cells --export cell.json": "needs a cell",
    "cells lg_m50 --export typo.toml": r"ends in \.json",
}

FOREIGN = """<fmiModelDescription fmiVersion="2.0" modelName="Ball" guid="1" generationTool="Another tool">
<CoSimulation modelIdentifier="Ball"/><ModelVariables/><ModelStructure/></fmiModelDescription>"""


@pytest.mark.parametrize("line", MISTAKES, ids=lambda line: line[:60])
def test_mistake(cellfmu, monkeypatch, line):
    for module in ("ssp", "build"):  # ssp first, or its import would keep the stand-in for later tests
        monkeypatch.setattr(f"cellfmu.fmi.{module}.build_fmu", lambda *_, **__: pytest.fail("it builds"))
    Path("typo.toml").write_text("seris = 4")
    Path("text.fmu").write_text("not a zip")
    Path("bare.csv").write_text("time,speed\n0,0\n9,9\n")
    Path("endless.csv").write_text("time_h,speed_mph\n0,30\n9000,30\n")
    Path("results.csv").write_text("time_s,current_A\n0,1\n9,1\n")
    with zipfile.ZipFile("foreign.fmu", "w") as archive:
        archive.writestr("modelDescription.xml", FOREIGN)
        for platform in ("linux64", "win64", "darwin64"):
            archive.writestr(f"binaries/{platform}/Ball", "")
    before = {path: path.read_bytes() for path in Path().iterdir()}

    result = cellfmu(line)

    assert result.status in (1, 2)
    errors = [text for text in result.err.splitlines() if not text.startswith("Note: ")]
    assert len(errors) == 1
    assert re.match(f"cellfmu: .*{MISTAKES[line]}", errors[0])
    assert result.out == ""
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_folder_that_takes_no_files_is_found_first(cellfmu, monkeypatch):
    def refuse(*_, **__):  # file modes would not stop root
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "touch", refuse)
    result = cellfmu("drive")
    assert result.status == 1
    assert result.err == "cellfmu: cannot write in results: Permission denied; choose another place with -o\n"


def test_a_closed_pipe_is_one_line():
    read_end, write_end = os.pipe()
    os.close(read_end)
    result = subprocess.run([*COMMAND, "cells"], stdout=write_end, stderr=subprocess.PIPE, text=True)
    os.close(write_end)
    assert result.returncode != 0
    assert re.fullmatch("cellfmu: .*\n", result.stderr)


@pytest.mark.parametrize("calls", range(1, 5))
def test_an_interrupt_is_never_lost_in_the_steps_of_a_run(tmp_path, small_fmu, monkeypatch, calls):
    """It comes in each in turn of the Python calls that follow a step's reading of the outputs."""
    seen = []

    def interrupt(frame, event, _):
        if event == "call" and (seen or frame.f_code.co_name == "_is_limited"):
            seen.append(frame)
            if len(seen) == calls:
                raise KeyboardInterrupt

    monkeypatch.chdir(tmp_path)
    (tmp_path / "short.csv").write_text("time_s,power_W\n0,1\n10,1\n")
    sys.setprofile(interrupt)
    try:
        assert main(["run", str(small_fmu), "--profile", "short.csv"]) == 130
    finally:
        sys.setprofile(None)


def test_an_interrupt_that_python_drops_in_a_finalizer_still_ends_the_run(
    tmp_path, small_fmu, monkeypatch, capsys
):
    class Interrupted:
        def __del__(self):
            signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr(profile_run, "_is_limited", lambda *_: Interrupted() is None)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "short.csv").write_text("time_s,power_W\n0,1\n10,1\n")
    assert main(["run", str(small_fmu), "--profile", "short.csv"]) == 130
    assert capsys.readouterr().err.endswith("cellfmu: interrupted\n")
    assert not (tmp_path / "results").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="signals are not sent this way on Windows")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_is_one_line_and_leaves_nothing(tmp_path, small_fmu, stop):
    (tmp_path / "long.csv").write_text("time_s,power_W\n0,0.001\n2e7,0\n")
    with subprocess.Popen(
        [*COMMAND, "run", small_fmu, "--profile", "long.csv"],
        cwd=tmp_path,
        env={**os.environ, "TMPDIR": str(tmp_path)},
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as process:
        while process.poll() is None and not any(tmp_path.glob("*/binaries")):
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.2)
        process.send_signal(stop)
        said = [line for line in process.stderr if not line.startswith("Note: ")]
    assert (process.returncode, said) == (130, ["cellfmu: interrupted\n"])
    assert [path.name for path in tmp_path.iterdir()] == ["long.csv"]
