from types import SimpleNamespace

import pytest

from cellfmu.cli import main


@pytest.fixture
def fit(tmp_path, monkeypatch, capsys):
    """Run `cellfmu fit` in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda line: SimpleNamespace(status=main(["fit", *line.split()]), **capsys.readouterr()._asdict())
