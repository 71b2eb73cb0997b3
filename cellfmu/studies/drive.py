"""A car driven through a cycle on a pack."""

from collections.abc import Callable, Mapping

from cellfmu.studies.outcome import Outcome, Snapshot, pack_summary
from cellfmu.studies.packs import PackFmu
from vehicle_models import DriveCycle, Vehicle, drive
from vehicle_models.cycles import schedule

DRIVEN_INPUTS = ("current", "vibration_amplitude", "vibration_frequency")
_STEP = 1.0  # s


def check_cycle(cycle: DriveCycle) -> None:
    """Refuse a cycle that is too long, without waiting for the pack to be built."""
    schedule(cycle, _STEP)


def drive_pack(
    vehicle: Vehicle,
    cycle: DriveCycle,
    pack: PackFmu,
    start_values: Mapping[str, float],
    progress: Callable[[float], None] | None = None,
) -> Outcome:
    result = drive(pack.path, vehicle, cycle, start_values=start_values, step=_STEP, progress=progress)
    end = None if result.cells is None else Snapshot("at the end", result.cells)
    return Outcome(
        title=f"{vehicle.name} on {cycle.name}",
        pack=pack,
        table=result.table,
        summary=pack_summary(result.table) | result.summary,
        final_cells=end,
        loaded_cells=end,
    )
