"""Building a pack's FMU."""

from collections.abc import Iterable
from pathlib import Path

from cellfmu.battery.design import PackDesign
from cellfmu.battery.model import assemble
from cellfmu.errors import InputError, suggestion
from cellfmu.files import atomic_path
from cellfmu.fmi.archive import write_archive
from cellfmu.fmi.binaries import kernel_images
from cellfmu.fmi.manual import documentation_members
from cellfmu.fmi.native_runtime import native_members
from cellfmu.fmi.platforms import chosen_platforms
from cellfmu.native.kernel import Progress

RUNTIMES = ("native", "python")


def build_fmu(
    design: PackDesign,
    output: Path | str,
    *,
    platforms: Iterable[str] | None = None,
    runtime: str = "native",
    script: Path | str | None = None,
    progress: Progress | None = None,
) -> Path:
    """Write the FMU of `design` to `output`.

    `script`, for the Python runtime, is a file that defines a subclass of `PackSlave`; it is run.
    `progress` is given a line of text at each slow stage, possibly from another thread.
    """
    if not isinstance(design, PackDesign):
        raise InputError("build_fmu needs a design first; for a pack file, give load_design(path)")
    output = Path(output)
    if runtime not in RUNTIMES:
        raise InputError(f"unknown runtime '{runtime}'; {suggestion(runtime, RUNTIMES)}")
    if script is not None and runtime != "python":
        raise InputError(f"{script} cannot run in a native FMU; choose the runtime 'python'")
    if output.suffix.lower() != ".fmu":  # also keeps a slip from overwriting the pack's own file
        raise InputError(f"cannot write {output}: give a file name that ends in .fmu")
    with atomic_path(output) as temporary:
        temporary.touch()  # fail now, not after compiling
        if runtime == "native":
            chosen = chosen_platforms(platforms)
            kernel_images(chosen, progress)  # side by side; `assemble` would first wait for the host's alone
            members = native_members(assemble(design), chosen, progress)
        else:
            from cellfmu.fmi.python_runtime import python_members  # FMPy is slow to import

            members = python_members(
                assemble(design), platforms, None if script is None else Path(script), progress
            )
        write_archive(temporary, {**members, **documentation_members(design)})
    return output
