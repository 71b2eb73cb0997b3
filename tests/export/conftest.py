import os
import shutil
import subprocess

import numpy as np
import pytest

from cellfmu.native.tools import run_zig


@pytest.fixture(scope="session")
def on_windows(tmp_path_factory):
    """Compiles a program with no C runtime, runs it under Wine, and gives the doubles that it wrote."""
    if not shutil.which("wine"):
        pytest.skip("needs wine")
    prefix = str(tmp_path_factory.mktemp("wine"))
    environment = os.environ | {
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree,mshtml=",
        "WINEPREFIX": prefix,
    }

    def run(folder, *arguments):
        bare = ["-O1", "-nostdlib", "-fno-stack-protector", "-Wl,--entry=start", "-lkernel32"]
        run_zig(
            ["cc", "-target", "x86_64-windows-gnu", *bare, *map(str, arguments), "-o", "host.exe"], folder
        )
        with (folder / "output").open("wb") as output:
            subprocess.run(
                ["wine", "host.exe"], cwd=folder, env=environment, stdout=output, check=True, timeout=300
            )
        return np.fromfile(folder / "output").tolist()

    return run
