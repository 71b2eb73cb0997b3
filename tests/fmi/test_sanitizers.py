import subprocess
import sys
from pathlib import Path

import fmpy
import pytest
from fmu_host import design_of, program

from cellfmu.battery.model import assemble
from cellfmu.fmi.binaries import fmi_interface, pack_files
from cellfmu.native.kernel import BATTERY_KERNEL
from cellfmu.native.link import kernel_files
from cellfmu.native.targets import host_target, instruction_sets
from cellfmu.native.tools import c_files, work_folder


@pytest.mark.skipif(sys.platform != "linux", reason="the sanitizers are set up for Linux")
def test_random_calls_upset_no_sanitizer():
    files = {
        **c_files(Path(fmpy.__file__).parent / "c-code"),
        **c_files(Path(__file__).parent / "c", "random_calls.c"),
        **kernel_files(BATTERY_KERNEL.images(instruction_sets(host_target().architecture))),
        **pack_files(assemble(design_of(3, 3))),
        **fmi_interface(),
    }
    checks = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
    warnings = ["-Wall", "-Wextra", "-Werror"]
    sources = [name for name in files if name.endswith(".c")]
    with work_folder(files) as folder:
        # With the standard's header in every file, the compiler checks each function's signature.
        command = [program("gcc"), "-g", *checks, *warnings, "-include", "fmi2Functions.h", *sources, "-lm"]
        subprocess.run(command, cwd=folder, check=True)
        for seed in ("1", "2", "3"):
            subprocess.run([folder / "a.out", seed, "10000"], check=True, timeout=300)
