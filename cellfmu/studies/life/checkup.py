"""Capacity and resistance as a laboratory measures them, on a copy of the pack that does not age."""

import copy

from cellfmu.battery.design import PackDesign
from cellfmu.battery.instance import Instance
from cellfmu.studies.life.cycler import Cycler
from cellfmu.studies.life.demands import demands_on
from cellfmu.studies.life.steps import read_steps

_BENCH = {
    "aging_factor": 0,
    "isothermal": 1,
    "ambient_temperature": 298.15,
    "protection": 1,
    "balancing_resistance": 0,
}


def check_up(design: PackDesign, instance: Instance) -> dict[str, float]:
    """At 25 °C: a C/3 discharge after a CC-CV charge, and a 10 s pulse of 1C at half charge."""
    values = design.start_values()
    full, empty = (values[f"{side}_voltage_limit"] for side in ("upper", "lower"))
    steps = read_steps(
        f"Charge at C/3 until {full} V; Hold at {full} V until C/50; Rest for 1 hour;"
        f"Discharge at C/3 until {empty} V; Charge at C/3 until 50 %; Rest for 2 hours;"
        "Discharge at 1C for 10 seconds"
    )
    *cycle, pulse = demands_on(design.with_parameters({"protection": True}), steps)
    bench = copy.copy(instance)
    for name, value in _BENCH.items():
        bench[name] = value
    cycler = Cycler(bench, design.series)
    discharge = [cycler.run(demand) for demand in cycle][3]
    at_rest = bench["voltage"]
    cycler.run(pulse)
    drop, current = at_rest - bench["voltage"], cycler.current
    return {
        "checkup_capacity_Ah": discharge.charge / 3600,
        "checkup_energy_Wh": discharge.energy / 3600,
        "checkup_resistance_Ohm": drop / current if current > 1e-3 * pulse.one_c else float("nan"),
    }
