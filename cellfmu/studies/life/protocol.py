"""A lab protocol on a `Battery`, with every cycle simulated."""

from collections.abc import Callable, Iterable

import pandas as pd

from cellfmu.battery.battery import Battery
from cellfmu.battery.variables import LONGEST_STEP, Variable
from cellfmu.studies.life.cycler import Cycler, Timing
from cellfmu.studies.life.demands import demands_on
from cellfmu.studies.life.steps import read_steps

CYCLES = Variable("cycles", "parameter", "1", "Repeats", None, 1, 10**7, int)
_PERIOD = Variable("period", "parameter", "s", "Longest stride", None, 1e-3, LONGEST_STEP)
_COLUMNS = (
    *("cycle", "step", "text", "ended_by", "time_s", "duration_s", "charge_Ah", "energy_Wh"),
    *("pack_limited_s", "temperature_max_K", "anode_potential_min_V", "voltage_V", "current_A", "soc", "soh"),
)


def run_protocol(
    battery: Battery,
    steps: str | Iterable[str],
    cycles: int = 1,
    *,
    period: float | None = None,
    observer: Callable[[Battery], None] | None = None,
) -> pd.DataFrame:
    """Run `steps` on `battery`, `cycles` times. Returns a row for each step run, with the state at its end.

    `observer` is handed the battery after every stride, which is at most `period` seconds long.
    """
    design, instance = battery._model.design, battery._instance
    demands, count = demands_on(design, read_steps(steps)), int(CYCLES.checked(cycles))
    cycler = Cycler(instance, design.series)
    cycler.clock = battery.time
    if period is not None:
        cycler.longest_stride = _PERIOD.checked(period)

    def observe(clock: float) -> None:
        battery._time = clock
        if observer:
            observer(battery)

    cycler.on_stride = observe
    rows, timings = [], [Timing()] * len(demands)
    with cycler.connected():
        for cycle in range(1, count + 1):
            for k, demand in enumerate(demands):
                done = cycler.run(demand, timings[k].stops)
                timings[k] = timings[k].after(done)
                anode = min(done.anode_potential_min, instance["anode_potential_min"])
                what = (cycle, k + 1, demand.step.text, done.ended_by, cycler.clock, done.duration)
                sums = (done.charge / 3600, done.energy / 3600, done.limited, done.temperature_max, anode)
                end = (instance["voltage"], cycler.current, instance["soc"], instance["soh"])
                rows.append(what + sums + end)
    return pd.DataFrame(rows, columns=_COLUMNS)
