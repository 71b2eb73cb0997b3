"""An earlier commit of cellfmu as a peer. It builds its own FMUs, which then run beside ours."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

from cellfmu.errors import InputError

CHECKOUT = Path(__file__).parents[1]

_BUILD = """import sys, cellfmu
cell, series, parallel, platform, path = sys.argv[1:]
design = cellfmu.load_design(cell=cell, series=int(series), parallel=int(parallel))
cellfmu.build_fmu(design, path, platforms=[platform])"""


class Earlier:
    def __init__(self, commit: str, folder: Path) -> None:
        command = ["git", "-C", str(CHECKOUT), "archive", "--end-of-options", commit]
        try:
            archive = subprocess.run(command, capture_output=True, check=True).stdout
        except (OSError, subprocess.CalledProcessError):
            raise InputError(f"git cannot give commit '{commit}'; name one that this clone holds") from None
        self.name, self.checkout = f"cellfmu at {commit}", folder / "earlier"
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(self.checkout, filter="data")

    def build(self, cell: str, series: int, parallel: int, platform: str, path: Path) -> Path:
        run_in(self.checkout, "-c", _BUILD, cell, series, parallel, platform, path)
        return path


def run_in(checkout: Path, *arguments: object) -> None:
    """Python, with the cellfmu of `checkout`."""
    command, environment = [sys.executable, *map(str, arguments)], os.environ | {"PYTHONPATH": str(checkout)}
    done = subprocess.run(command, cwd=checkout, env=environment, capture_output=True, check=False)
    if done.returncode:
        raise RuntimeError(f"{command[1:]} failed in {checkout}: {done.stderr.decode(errors='replace')}")
