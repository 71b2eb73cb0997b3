"""A car with a liquid-cooled pack of 4,416 cells on the WLTC, against the clock. The car is timed too."""

import time

import vehicle_models
from benchmarks.harness import Row, Settings, duration

_COOLANT = {"coolant_mass_flow": 0.15, "coolant_inlet_temperature": 293.15}


def run(settings: Settings) -> list[Row]:
    series, parallel = settings.size(96, 46)
    cycle = vehicle_models.builtin_cycle("wltc_3b")
    if settings.quick:
        cycle = vehicle_models.DriveCycle(cycle.name, cycle.time[:30], cycle.speed[:30], cycle.grade[:30])
    stamps: list[float] = []  # after each step, which leaves out loading the FMU
    table = vehicle_models.drive(
        settings.host(series, parallel, cell="lg_m50").path,
        vehicle_models.Vehicle.preset("tesla_model_3"),
        cycle,
        start_values=_COOLANT,
        progress=lambda _: stamps.append(time.process_time()),
    ).table
    if table["pack_limited"].any() or not table["heat_to_coolant_W"].sum() > 0:
        raise RuntimeError("the pack met a limit or was not cooled: not the work meant")
    seconds, driven = stamps[-1] - stamps[0], table["time_s"].iloc[-1] - table["time_s"].iloc[1]
    return [
        Row(
            work=f"{series}s{parallel}p of `lg_m50`, cooling on, a car on the WLTC, on one core",
            ours=duration(seconds),
            peer=f"Real time: {driven:,.0f} s",
            result=f"{driven / seconds:,.0f} times faster",
        )
    ]
