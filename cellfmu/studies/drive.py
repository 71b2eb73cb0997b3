"""A car driven through a cycle on a pack."""

from collections.abc import Callable, Mapping

from cellfmu.studies.outcome import Outcome, pack_summary, snapshots
from cellfmu.studies.packs import Pack
from cellfmu.studies.profile_run import DRIVEN_INPUTS as DEMANDS
from vehicle_models import DriveCycle, Vehicle
from vehicle_models.cosimulation import drive_battery
from vehicle_models.cycles import schedule
from vehicle_models.vibration import DEFAULT_ROAD_CLASS, road_vibration

DRIVEN_INPUTS = (*DEMANDS, "control_mode", "voltage_demand", "vibration_amplitude", "vibration_frequency")
_STEP = 1.0  # s


def check_cycle(cycle: DriveCycle) -> None:
    """Refuse a cycle that is too long, without waiting for the pack to be built."""
    schedule(cycle, _STEP)


def drive_pack(
    vehicle: Vehicle,
    cycle: DriveCycle,
    pack: Pack,
    start_values: Mapping[str, float],
    progress: Callable[[float], None] | None = None,
) -> Outcome:
    plan, vibration = schedule(cycle, _STEP), road_vibration(vehicle, DEFAULT_ROAD_CLASS)
    with pack.open() as battery:
        result = drive_battery(battery, vehicle, cycle, plan, vibration, start_values, progress)
    final_cells, loaded_cells = snapshots(result.cells, result.peak_cells, result.peak_time)
    return Outcome(
        title=f"{vehicle.name} on {cycle.name}",
        pack=pack,
        table=result.table,
        summary=pack_summary(result.table) | result.summary,
        final_cells=final_cells,
        loaded_cells=loaded_cells,
    )
