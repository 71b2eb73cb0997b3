"""The compiled kernel: from Python source to one cached image for each instruction set."""

import functools
import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path

from cellfmu.native.cache import cached_file, digest, is_whole, locked, open_entry, source_digest
from cellfmu.native.image import link_image
from cellfmu.native.targets import INSTRUCTION_SETS, InstructionSet
from cellfmu.native.tools import BuildError, run_python, work_folder

Progress = Callable[[str], None]

_NATIVE = Path(__file__).parent
_GENERATOR = ("translate.py", "machine_code.py", "image.py", "targets.py", "tools.py", "c/memory.c")


def _for_narrow(instruction_set: InstructionSet) -> InstructionSet:
    """The narrow build (see numba_lanes/widths.py) gains next to nothing from AVX-512."""
    return INSTRUCTION_SETS["avx2"] if instruction_set.name == "avx512" else instruction_set


@dataclass(frozen=True)
class Kernel:
    module: str  # has `entry_points(is_narrow)`; only a child process imports it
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
        images = {each: entry / f"{each.name}.image" for each in wanted}
        if not all(map(is_whole, images.values())):
            with locked(entry / "compiling"):  # so that of several processes, one compiles and reports
                self._compile([each for each in wanted if not is_whole(images[each])], entry, report)
        return {each.name: path.read_bytes() for each, path in images.items()}

    def _compile(self, missing: Sequence[InstructionSet], entry: Path, report: Progress) -> None:
        if not missing:
            return
        report("Compiling the model; this is done once and takes about a minute")
        started = time.monotonic()

        def machine_code(width: str, instruction_set: InstructionSet) -> bytes:
            source = cached_file(entry / f"{width}.ll", lambda: self._translate(width))
            with work_folder({}) as folder:
                run_python("cellfmu.native.machine_code", [str(source), instruction_set.name, "out"], folder)
                return (folder / "out").read_bytes()

        def kept_object(job: tuple[InstructionSet, str]) -> bytes:
            """It has the symbols that a disassembler needs."""
            instruction_set, width = job
            make = functools.partial(machine_code, width, instruction_set)
            return cached_file(entry / f"{instruction_set.name}-{width}.o", make).read_bytes()

        needs = {each: [(each, "wide"), (_for_narrow(each), "narrow")] for each in missing}
        jobs = list(dict.fromkeys(job for pair in needs.values() for job in pair))
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            made = dict(zip(jobs, pool.map(kept_object, jobs), strict=True))
        for each in missing:
            objects = {f"{job[1]}.o": made[job] for job in needs[each]}
            cached_file(
                entry / f"{each.name}.image", functools.partial(link_image, objects, each.architecture)
            )
        names = ", ".join(each.name for each in missing)
        report(f"Compiled the model for {names} in {time.monotonic() - started:.0f} s")

    def _translate(self, width: str) -> bytes:
        with work_folder({}) as folder:
            run_python("cellfmu.native.translate", [self.module, width, "out"], folder)
            if replace(self).source_key != self.source_key:  # a copy reads the files again
                raise BuildError("the model's source has changed since this process read it; run it again")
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
