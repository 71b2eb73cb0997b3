"""The kernel as a library loaded into this process."""

import ctypes
import functools
import sys
from collections.abc import Callable, Mapping
from pathlib import Path

from cellfmu.errors import InputError
from cellfmu.native.cache import cached_file, open_entry, source_digest
from cellfmu.native.kernel import BATTERY_KERNEL, Kernel, Progress
from cellfmu.native.link import kernel_files, link_library
from cellfmu.native.targets import InstructionSet, host_target, instruction_sets
from cellfmu.native.tools import C_FOLDER, c_files


@functools.cache
def host_library() -> ctypes.CDLL:
    """The battery's entry points. Blocks are passed as addresses (`array.ctypes.data`)."""
    return load_library(BATTERY_KERNEL, _tell_terminal)


def load_library(kernel: Kernel, progress: Progress | None = None) -> ctypes.CDLL:
    """Only the instruction set that an FMU would choose on this processor is compiled."""
    chosen = best_instruction_set(kernel)
    library = _load(kernel, chosen.name, lambda: kernel.images([chosen], progress))
    block = ctypes.c_void_p
    library.cellfmu_initialize.argtypes = (block, block, block)
    library.cellfmu_initialize.restype = None
    library.cellfmu_step.argtypes = (block, block, block, ctypes.c_double)
    library.cellfmu_step.restype = None
    library.cellfmu_cell_value.argtypes = (block, block, ctypes.c_int64, ctypes.c_int64)
    library.cellfmu_cell_value.restype = ctypes.c_double
    count = ctypes.c_int64
    library.cellfmu_replay.argtypes = (block, block, block, block, count, block, count, count)
    library.cellfmu_replay.restype = None
    return library


def best_instruction_set(kernel: Kernel) -> InstructionSet:
    probe = _load(kernel, "probe", dict)
    probe.cellfmu_cpu_runs_named.argtypes = (ctypes.c_char_p,)
    for candidate in reversed(instruction_sets(host_target().architecture)):
        if probe.cellfmu_cpu_runs_named(candidate.name.encode()):
            return candidate
    raise InputError("this processor lacks the instruction set that CELLFMU_ISA names; unset CELLFMU_ISA")


def _load(kernel: Kernel, name: str, images: Callable[[], Mapping[str, bytes]]) -> ctypes.CDLL:
    target = host_target()
    linker = source_digest([*sorted(C_FOLDER.glob("*.[ch]")), Path(__file__).with_name("link.py")])
    path = open_entry(kernel.key) / f"{name}-{target.zig_triple}-{linker[:8]}{target.library_suffix}"

    def link() -> bytes:
        files = kernel_files(images()) | c_files(C_FOLDER, "replay.c")
        return link_library(target, files, "cellfmu_kernel", defines=["EXPORT_KERNEL"])

    return ctypes.CDLL(str(cached_file(path, link)))


def _tell_terminal(message: str) -> None:
    if sys.stderr is not None:  # pythonw has none
        print(f"cellfmu: {message}", file=sys.stderr, flush=True)
