"""The battery's own machine code."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from fmu_host import design_of, program

from cellfmu.battery.model import assemble
from cellfmu.battery.variables import SLOTS
from cellfmu.fmi.interface import pack_variables
from cellfmu.native.cache import open_entry
from cellfmu.native.kernel import BATTERY_KERNEL
from cellfmu.native.library import host_library
from cellfmu.native.targets import INSTRUCTION_SETS

# Imports the kernel's modules with numba's compiler turned into a stand-in, and lists their files.
LIST_SOURCES = """import importlib, sys, numba
numba.cfunc = lambda *a, **k: lambda function: function
importlib.import_module(sys.argv[1]).entry_points(False)
for name, module in list(sys.modules.items()):
    if name.split(".")[0] in ("cellfmu", "pack", "numba_lanes"):
        print(module.__file__)"""


def test_the_cache_key_covers_every_module_that_the_kernel_imports():
    command = [sys.executable, "-c", LIST_SOURCES, BATTERY_KERNEL.module]
    files = map(
        Path, subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()
    )
    outside = {file.name for file in files if not any(map(file.is_relative_to, BATTERY_KERNEL.sources))}
    describing = {"curves.py", "documents.py", "mechanisms.py", "ranges.py", "runaway.py"}
    assert outside <= {"__init__.py", "errors.py", "pack.py", *describing}  # these give it no code or number


@pytest.mark.parametrize(
    ("name", "present", "absent"),
    [
        ("sse2", [r"mulps"], [r"\tv[a-z]+p[sd]", "ymm"]),
        ("avx2", [r"vfmadd\d+ps.*ymm"], ["zmm"]),
        ("avx512", [r"vfmadd\d+ps.*zmm"], [r"vfmadd\d+ps.*ymm"]),
    ],
)
def test_each_instruction_set_uses_its_full_width_and_no_more(name, present, absent):
    BATTERY_KERNEL.images([INSTRUCTION_SETS[name]])
    command = [
        program("objdump"),
        "-d",
        "--no-show-raw-insn",
        open_entry(BATTERY_KERNEL.key) / f"{name}-wide.o",
    ]
    code = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    assert [pattern for pattern in present + absent if re.search(pattern, code)] == present
    assert not re.search(r"[ ,]-0x[0-9a-f]+\(%rsp\)", code)  # Windows may overwrite what lies below the stack


@pytest.mark.parametrize("real_time", [False, True])
@pytest.mark.parametrize("shape", [(1, 1), (3, 3), (2, 8), (1, 17), (9, 1), (3, 33), (1, 1100)])
def test_the_kernel_stays_inside_its_blocks_and_needs_nothing_left_in_scratch(shape, real_time):
    """The sanitizers cannot see into the kernel, so its blocks are fenced with NaN."""
    model, library = assemble(design_of(*shape)), host_library()

    def fenced(size):
        memory = np.full(size + 2048, np.nan)
        start = 1024 + -memory.ctypes.data % 64 // 8
        memory[start : start + size] = 0
        return memory, memory[start : start + size]

    def run(leftover):
        (all_state, state), (all_scratch, scratch) = fenced(model.sizes.state), fenced(model.sizes.scratch)
        state[: len(SLOTS)] = [variable.start or 0 for variable in pack_variables(model.design)]
        state[SLOTS["real_time"]] = real_time
        blocks = [block.ctypes.data for block in (model.constants, state, scratch)]
        library.cellfmu_initialize(*blocks)
        for duration, current in (*[(0.03, 5), (0.03, 500)] * 9, (1, 500), (100, -500), (1000, 0)):
            state[SLOTS["current"]], scratch[:] = current, leftover
            library.cellfmu_step(*blocks, duration)
        scratch[:] = 0
        assert np.isnan(all_state).sum() == np.isnan(all_scratch).sum() == 2048
        return state.tobytes()

    assert run(leftover=0.0) == run(leftover=123.456)
