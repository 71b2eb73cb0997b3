"""A lab protocol on a `Battery`, with every cycle simulated."""

import warnings
from collections.abc import Callable, Iterable
from itertools import chain, repeat
from pathlib import Path

import pandas as pd

from cellfmu.battery.battery import Battery
from cellfmu.battery.variables import INPUTS, LONGEST_STEP, Variable
from cellfmu.studies.life.cautions import vibration_warnings
from cellfmu.studies.life.cycler import Cycler, StepResult, Timing
from cellfmu.studies.life.demands import Demand, demands_on
from cellfmu.studies.life.experiment import read_experiment
from cellfmu.studies.life.sources import SourceReader
from cellfmu.studies.life.steps import read_steps

CYCLES = Variable("cycles", "parameter", "1", "Repeats", None, 1, 10**7, int)
_PERIOD = Variable("period", "parameter", "s", "Longest stride", None, 1e-3, LONGEST_STEP)
_COLUMNS = (
    *("cycle", "step", "text", "ended_by", "time_s", "duration_s", "charge_Ah", "energy_Wh"),
    *("pack_limited_s", "temperature_max_K", "anode_potential_min_V", "voltage_V", "current_A", "soc", "soh"),
)


def run_protocol(
    battery: Battery,
    steps: str | Iterable[object],
    cycles: int = 1,
    *,
    period: float | None = None,
    observer: Callable[[Battery], None] | None = None,
) -> pd.DataFrame:
    """Run `steps` on `battery`, `cycles` times. Returns a row for each step run, with the state at its end.

    `observer` is handed the battery after every stride, which is at most `period` seconds long. The
    columns begin with `cycle`, `step`, `ended_by`, `duration_s`, `charge_Ah` and `energy_Wh`, and
    `attrs["notes"]` says what was assumed of a file. An experiment's termination stops the run at its time,
    or after the cycle that reaches its capacity or its voltage.
    """
    design, count, experiment = battery._model.design, int(CYCLES.checked(cycles)), read_experiment(steps)
    reader = SourceReader(Path(), experiment.loads)
    demands = demands_on(design, reader.read(read_steps(experiment.steps)), reader.sources)
    cycler = Cycler(battery._instance, design.series)
    cycler.clock = battery.time
    if period is not None:
        cycler.longest_stride = _PERIOD.checked(period)
    for warning in vibration_warnings(
        design, demands, {each.name: getattr(battery, each.name) for each in INPUTS}
    ):
        warnings.warn(warning, stacklevel=2)
    stops, lowest = experiment.stops, battery.voltage
    least_soh, least_voltage = stops.least_soh(design, battery.soh), stops.least_voltage(design)

    def observe(clock: float) -> None:
        nonlocal lowest
        battery._time, lowest = clock, min(lowest, battery._instance["voltage"])
        if observer:
            observer(battery)

    cycler.on_stride, cycler.last_time = observe, battery.time + stops.time
    rows, timings = [], [Timing()] * len(demands)
    with cycler.connected():
        for cycle, positions in enumerate(chain.from_iterable(repeat(experiment.cycles, count)), start=1):
            for number, k in enumerate(positions, start=1):
                done = cycler.run(demands[k], timings[k].stops)
                timings[k] = timings[k].after(done)
                rows.append((cycle, number, *_row(demands[k], done, cycler)))
                if cycler.is_out_of_time:
                    break
            if cycler.is_out_of_time or battery.soh <= least_soh or lowest <= least_voltage:
                break
    table = pd.DataFrame(rows, columns=_COLUMNS)
    table.attrs["notes"] = reader.notes
    return table


def _row(demand: Demand, done: StepResult, cycler: Cycler) -> tuple[object, ...]:
    instance = cycler.instance
    anode = min(done.anode_potential_min, instance["anode_potential_min"])
    what = (demand.step.text, done.ended_by, cycler.clock, done.duration)
    sums = (done.charge / 3600, done.energy / 3600, done.limited, done.temperature_max, anode)
    return (*what, *sums, instance["voltage"], cycler.current, instance["soc"], instance["soh"])
