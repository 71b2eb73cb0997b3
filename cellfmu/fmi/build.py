"""Building a pack's FMU."""

from collections.abc import Iterable
from pathlib import Path

from cellfmu.battery.design import PackDesign
from cellfmu.battery.model import Model, assemble
from cellfmu.errors import InputError, suggestion
from cellfmu.files import atomic_path
from cellfmu.fmi.archive import write_archive
from cellfmu.fmi.binaries import fmi_interface, link_binaries
from cellfmu.fmi.description import model_description
from cellfmu.fmi.interface import model_identifier
from cellfmu.fmi.manual import documentation_members
from cellfmu.fmi.model_source import model_guid
from cellfmu.fmi.platforms import binary_folders, chosen_platforms, library_suffix
from cellfmu.native.kernel import Progress

RUNTIMES = ("native", "python")


def build_fmu(
    design: PackDesign,
    output: Path | str,
    *,
    platforms: Iterable[str] | None = None,
    runtime: str = "native",
    progress: Progress | None = None,
) -> Path:
    """Write the FMU of `design` to `output`. `progress` is given a line of text at each slow stage."""
    output = Path(output)
    if runtime not in RUNTIMES:
        raise InputError(f"unknown runtime '{runtime}'; {suggestion(runtime, RUNTIMES)}")
    if output.suffix.lower() != ".fmu":  # also keeps a slip from overwriting the pack's own file
        raise InputError(f"cannot write {output}: give a file name that ends in .fmu")
    chosen = chosen_platforms(platforms)
    model = assemble(design)
    with atomic_path(output) as temporary:
        temporary.touch()  # fail now, not after compiling
        members = _native_members(model, chosen, progress)
        write_archive(temporary, {**members, **documentation_members(design)})
    return output


def _native_members(model: Model, platforms: list[str], progress: Progress | None) -> dict[str, bytes | str]:
    name = model_identifier(model.design)
    members: dict[str, bytes | str] = {
        "modelDescription.xml": model_description(model.design, model_guid(model))
    }
    for platform, library in link_binaries(model, name, fmi_interface(), platforms, progress).items():
        for folder in binary_folders(platform, platforms):
            members[f"binaries/{folder}/{name}{library_suffix(platform)}"] = library
    return members
