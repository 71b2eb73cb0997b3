"""The FMU on which a study runs: the user's own, or one built for the occasion."""

import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import fmpy

from cellfmu.battery.design import PackDesign
from cellfmu.errors import InputError
from vehicle_models.fmu import BatteryFmu


@dataclass(frozen=True)
class PackFmu:
    path: Path
    name: str  # the cell's, or the file's
    series: int
    parallel: int

    @property
    def label(self) -> str:
        count = self.series * self.parallel
        return f"{self.name}, {self.series}s{self.parallel}p, {count:,} cell{'s' if count > 1 else ''}"


@contextmanager
def open_pack(pack: PackDesign | Path, progress: Callable[[str], None]) -> Iterator[PackFmu]:
    if isinstance(pack, Path):
        yield _inspect(pack)
        return
    from cellfmu.fmi.build import build_fmu
    from cellfmu.fmi.platforms import host_platform

    with tempfile.TemporaryDirectory(prefix="cellfmu-", ignore_cleanup_errors=True) as folder:
        path = build_fmu(pack, Path(folder) / "pack.fmu", platforms=[host_platform()], progress=progress)
        yield PackFmu(path, pack.cell.name, pack.series, pack.parallel)


def _inspect(path: Path) -> PackFmu:
    """Refuse another tool's FMU before any of its code is loaded."""
    BatteryFmu(path)  # says what is wrong with a file that is no FMU for this computer
    description = fmpy.read_model_description(str(path), validate=False)
    layout = re.search(r"\b(\d+)s(\d+)p\b", description.description or "")
    if not (description.generationTool or "").startswith("cellfmu") or not layout:
        raise InputError(f"{path} is not a pack made by cellfmu; make one with 'cellfmu build'")
    return PackFmu(path, path.name, int(layout[1]), int(layout[2]))
