from types import SimpleNamespace

import pytest

from cellfmu.cli import main


@pytest.fixture
def cellfmu(tmp_path, monkeypatch, capsys):
    """Run a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        status = main([*line.split(), *map(str, more)])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture(scope="session")
def small_fmu(tmp_path_factory):
    from cellfmu.fmi.platforms import host_platform

    path = tmp_path_factory.mktemp("built") / "small pack.fmu"
    assert (
        main(["build", "--series", "3", "--parallel", "2", "--platform", host_platform(), "-o", str(path)])
        == 0
    )
    return path
