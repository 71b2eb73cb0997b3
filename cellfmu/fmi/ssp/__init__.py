"""An SSP archive that couples a Modelica car with the pack, for OMSimulator and other SSP importers."""

import tempfile
from dataclasses import replace
from pathlib import Path

from cellfmu.battery.design import PackDesign
from cellfmu.errors import InputError
from cellfmu.files import atomic_path
from cellfmu.fmi.archive import write_archive
from cellfmu.fmi.build import build_fmu
from cellfmu.fmi.platforms import chosen_platforms
from cellfmu.fmi.ssp.structure import STEP, system_structure
from cellfmu.fmi.ssp.vehicle_fmu import build_vehicle_fmu
from cellfmu.native.kernel import Progress
from vehicle_models import DriveCycle, Vehicle, builtin_cycle


def export_ssp(
    design: PackDesign,
    output: Path | str,
    *,
    vehicle: Vehicle | None = None,
    cycle: DriveCycle | None = None,
    platforms: list[str] | None = None,
    progress: Progress | None = None,
) -> Path:
    """Write a system in which `vehicle` drives `cycle` on the pack of `design`."""
    output, cycle, chosen = Path(output), cycle or builtin_cycle(), chosen_platforms(platforms)
    if output.suffix.lower() != ".ssp":
        raise InputError(f"cannot write {output}: give a file name that ends in .ssp")
    # SSP hosts record every local at every step: gigabytes for a car's pack.
    if design.cell_variables == "local":
        design = replace(design, cell_variables="none")
    with atomic_path(output) as temporary, tempfile.TemporaryDirectory(prefix="cellfmu-") as folder:
        temporary.touch()  # fail now, not after compiling
        fmus = {name: Path(folder, f"{name}.fmu") for name in ("vehicle", "pack")}
        if progress:
            progress("Compiling the Modelica vehicle")
        build_vehicle_fmu(vehicle or Vehicle.preset(), cycle, fmus["vehicle"], STEP, chosen)
        build_fmu(design, fmus["pack"], platforms=chosen, progress=progress)
        members = {f"resources/{path.name}": path.read_bytes() for path in fmus.values()}
        write_archive(temporary, {"SystemStructure.ssd": system_structure(fmus, cycle.duration), **members})
    return output
