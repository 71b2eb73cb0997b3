"""The compiler and its cache, on a kernel that compiles in a second."""

import ctypes
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from cellfmu.errors import InputError
from cellfmu.native.cache import open_entry
from cellfmu.native.kernel import Kernel
from cellfmu.native.library import load_library
from cellfmu.native.targets import INSTRUCTION_SETS, Target, host_target, instruction_sets
from cellfmu.native.tools import BuildError

TOY = Path(__file__).with_name("toy_kernel.py").read_text(encoding="utf-8")
SSE2 = [INSTRUCTION_SETS["sse2"]]
LOAD = """import pathlib, sys
from cellfmu.native.library import Kernel, load_library
load_library(Kernel("toy", (pathlib.Path("toy.py"),)), print)
assert not {"numba", "llvmlite"} & set(sys.modules)"""


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """Makes a kernel, with an empty cache; both are in folders with awkward names."""
    folder = tmp_path / "modèle d'été"
    folder.mkdir()
    monkeypatch.syspath_prepend(folder)
    monkeypatch.chdir(folder)
    monkeypatch.setenv("CELLFMU_CACHE", str(tmp_path / "my 缓存"))

    def make(step=None):
        source = TOY if step is None else TOY.replace("state[0] /= duration", step)
        (folder / "toy.py").write_text("import math\n" + source, encoding="utf-8")
        return Kernel("toy", (folder / "toy.py",))

    return make


scratch = np.zeros(8)  # a step writes to its head


def stepped(library, start, duration):
    constants, state = np.array([start]), np.zeros(1)
    library.cellfmu_initialize(constants.ctypes.data, state.ctypes.data, None)
    library.cellfmu_step(constants.ctypes.data, state.ctypes.data, scratch.ctypes.data, duration)
    return state[0]


def test_an_edit_is_compiled_whatever_numba_settings_the_user_has(toy, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    Path(".numba_config.yaml").write_text("disable_jit: 1")
    assert stepped(load_library(toy()), 3.0, 2.0) == 1.5
    library = load_library(toy("state[0] *= duration"))
    assert stepped(library, 3.0, 2.0) == 6.0
    assert library.cellfmu_cell_value(None, np.zeros(1).ctypes.data, 2, 3) == 23


def test_an_edit_during_a_build_does_not_get_into_the_cache_under_the_old_key(toy):
    with pytest.raises(BuildError, match="source has changed"):
        toy().images(SSE2, progress=lambda message: toy("state[0] = 1"))


def test_concurrent_processes_compile_once_and_none_imports_numba(toy):
    toy()
    processes = [subprocess.Popen([sys.executable, "-c", LOAD], stdout=subprocess.PIPE) for _ in range(3)]
    printed = b"".join(process.communicate()[0] for process in processes)
    assert [process.returncode for process in processes] == [0, 0, 0]
    assert printed.count(b"Compiling") == printed.count(b"Compiled") == 1


def test_damaged_files_in_the_cache_are_made_again_and_the_same(toy):
    kernel, progress = toy(), []
    images = kernel.images(SSE2)
    assert kernel.images(SSE2, progress.append) == images and progress == []
    for name in ("wide.ll", "sse2-wide.o", "sse2.image"):
        (open_entry(kernel.key) / name).write_bytes(b"cut short")
    assert kernel.images(SSE2) == images


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("state[0] = math.sin(duration)", "undefined symbol.*sin"),
        ("if duration < 0: raise ValueError('going backwards')", "(?s)undefined symbols.*going backwards"),
        ("state[0] = unknown_name", "unknown_name"),
    ],
)
def test_a_kernel_that_cannot_stand_alone_fails_the_build(toy, step, message):
    with pytest.raises(BuildError, match=message):
        toy(step).images(SSE2)


@pytest.mark.skipif(host_target() != Target("linux", "x86_64"), reason="uses glibc's layout of fenv_t")
def test_the_hosts_floating_point_mode_neither_counts_nor_changes(toy):
    library, libm = load_library(toy()), ctypes.CDLL("libm.so.6")
    third, upward = 1 / 3, 0x800

    def control_bits():
        environment = (ctypes.c_uint32 * 8)()
        libm.fegetenv(environment)
        return environment[7] & ~0x3F

    libm.fesetround(upward)
    try:
        before = control_bits()
        assert stepped(library, 1.0, 3.0) == third
        assert stepped(library, 1e-300, 1e10) == 0  # a denormal would be slow
        assert control_bits() == before
    finally:
        libm.fesetround(0)


@pytest.mark.skipif(host_target() != Target("linux", "x86_64"), reason="reads Linux's list of x86 features")
def test_the_processor_is_seen_as_the_system_sees_it(toy):
    flags = set(Path("/proc/cpuinfo").read_text().split())
    needs = {"sse2": {"sse2"}, "avx2": {"avx2", "fma"}, "avx512": {"avx512vl", "avx512bw"}, "neon": {"asimd"}}
    runs = load_library(toy()).cellfmu_cpu_runs_named
    assert {name: bool(runs(name.encode())) for name in needs} == {n: f <= flags for n, f in needs.items()}


def test_old_entries_are_pruned_but_not_recent_ones_or_other_files(toy):
    entries = [open_entry(f"{number:020x}") for number in range(12)]
    assert all(entry.is_dir() for entry in entries)
    other = entries[0].with_name("kernel-notes")
    other.mkdir()
    for age, entry in enumerate([*entries, other], start=1):
        os.utime(entry, (time.time() - 86400 * age,) * 2)
    open_entry("f" * 20)
    assert [entry.is_dir() for entry in entries] == [True] * 7 + [False] * 5
    assert other.is_dir()


def test_the_key_ignores_where_the_source_is_and_its_line_ends(tmp_path):
    for folder, end in (("one", "\n"), ("other", "\r\n")):
        (tmp_path / folder / "deep").mkdir(parents=True)
        (tmp_path / folder / "deep" / "toy.py").write_text(TOY, newline=end)
    key = Kernel("toy", (tmp_path / "one",)).key
    assert Kernel("toy", (tmp_path / "other",)).key == key
    (tmp_path / "one" / "deep" / "toy.py").write_text(TOY + "#")
    assert Kernel("toy", (tmp_path / "one",)).key != key


def test_bad_settings_name_the_fix(toy, monkeypatch):
    monkeypatch.setenv("CELLFMU_ISA", "avx2")
    assert [each.name for each in instruction_sets("x86_64") + instruction_sets("aarch64")] == [
        "avx2",
        "neon",
    ]
    monkeypatch.setenv("CELLFMU_ISA", "avx51")
    with pytest.raises(InputError, match="did you mean 'avx512'"):
        instruction_sets("x86_64")
    monkeypatch.setenv("CELLFMU_CACHE", str(Path("toy.py") / "cache"))
    with pytest.raises(InputError, match="set CELLFMU_CACHE"):
        toy().images(SSE2)
