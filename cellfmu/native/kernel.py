"""The compiled kernel: from Python source to one cached image for each instruction set."""

import functools
import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path

from cellfmu.native.cache import cached_file, digest, is_whole, open_entry, source_digest
from cellfmu.native.image import link_image
from cellfmu.native.targets import InstructionSet
from cellfmu.native.tools import BuildError, run_python, work_folder

Progress = Callable[[str], None]

_NATIVE = Path(__file__).parent
_GENERATOR = ("translate.py", "machine_code.py", "image.py", "targets.py", "tools.py", "c/memory.c")


@dataclass(frozen=True)
class Kernel:
    module: str  # has ENTRY_POINTS; only a child process imports it
    sources: tuple[Path, ...]  # the files, and folders of Python files, that its code comes from

    @functools.cached_property
    def source_key(self) -> str:
        """Names the model, whichever tools compile it."""
        found = (sorted(path.rglob("*.py"), key=Path.as_posix) or [path] for path in self.sources)
        return source_digest(file for files in found for file in files if file.is_file())

    @functools.cached_property
    def key(self) -> str:
        generator = source_digest(_NATIVE / name for name in _GENERATOR)
        tools = [version(name) for name in ("numba", "llvmlite", "ziglang")]
        return digest([self.module, self.source_key, generator, *tools])

    def images(self, wanted: Sequence[InstructionSet], progress: Progress | None = None) -> dict[str, bytes]:
        """The image for each instruction set, by its name; missing ones are compiled side by side."""
        report = progress or (lambda message: None)
        entry = open_entry(self.key)
        if not all(is_whole(entry / f"{each.name}.image") for each in wanted):
            cached_file(entry / "kernel.ll", lambda: self._translate(report))

        def image(instruction_set: InstructionSet) -> bytes:
            make = functools.partial(self._compile, instruction_set, entry, report)
            return cached_file(entry / f"{instruction_set.name}.image", make).read_bytes()

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            return dict(zip((each.name for each in wanted), pool.map(image, wanted), strict=True))

    def _compile(self, instruction_set: InstructionSet, entry: Path, report: Progress) -> bytes:
        def machine_code() -> bytes:
            source = entry / "kernel.ll"
            started = time.monotonic()
            with work_folder({}) as folder:
                run_python("cellfmu.native.machine_code", [str(source), instruction_set.name, "out"], folder)
                report(f"Compiled the model for {instruction_set.name} in {time.monotonic() - started:.0f} s")
                return (folder / "out").read_bytes()

        # The object is kept because it has the symbols that a disassembler needs.
        kernel_object = cached_file(entry / f"{instruction_set.name}.o", machine_code)
        return link_image(kernel_object.read_bytes(), instruction_set.architecture)

    def _translate(self, report: Progress) -> bytes:
        report("Compiling the model; this is done once and takes about a minute")
        started = time.monotonic()
        with work_folder({}) as folder:
            run_python("cellfmu.native.translate", [self.module, "out"], folder)
            if replace(self).source_key != self.source_key:  # a copy reads the files again
                raise BuildError("the model's source has changed since this process read it; run it again")
            report(f"Translated the model with numba in {time.monotonic() - started:.0f} s")
            return (folder / "out").read_bytes()


_ROOT = _NATIVE.parent.parent
BATTERY_KERNEL = Kernel(
    "cellfmu.battery.kernel",
    (
        _ROOT / "numba_lanes",
        _ROOT / "pack",
        _ROOT / "cellfmu/cell/physics",
        _ROOT / "cellfmu/cell/description/parameters.py",
        _ROOT / "cellfmu/battery/kernel",
        _ROOT / "cellfmu/battery/variables.py",
    ),
)
