"""A script for liionpack's own Python: takes a job as JSON, and prints the CPU time of a step as JSON."""

import json
import sys
import time
from importlib.metadata import version
from typing import Any

import liionpack
import pybamm

_NEGLIGIBLE = 1e-6  # Ω


class TimedManager(liionpack.CasadiManager):
    """Leaves the set-up out of the time."""

    def _step_solve_step(self, *arguments: Any) -> None:
        began = time.process_time()
        super()._step_solve_step(*arguments)
        self.seconds = (time.process_time() - began) / self.global_step


def _spme(values: Any) -> Any:
    """The fullest model that liionpack 0.4.0 steps: it fails on the algebraic states of the DFN."""
    model = liionpack.add_events_to_model(pybamm.lithium_ion.SPMe())
    return pybamm.Simulation(model, parameter_values=values, solver=pybamm.CasadiSolver(mode="safe"))


def main(job: dict[str, Any]) -> None:
    values = pybamm.ParameterValues("Chen2020")
    values.update(job["values"])
    wiring = dict.fromkeys(("Rb", "Rc", "Rt"), _NEGLIGIBLE)
    step = f"Discharge at {job['current']} A for {job['steps'] * job['step']} seconds"
    manager = TimedManager()
    output = manager.solve(
        netlist=liionpack.setup_circuit(
            Np=job["parallel"], Ns=job["series"], I=job["current"], configuration="series-groups", **wiring
        ),
        sim_func=_spme,
        parameter_values=values,
        experiment=pybamm.Experiment([step], period=f"{job['step']} seconds"),
        inputs=None,
        output_variables=None,
        initial_soc=None,
        nproc=1,
    )
    name = f"liionpack {version('liionpack')} on the SPMe of PyBaMM {version('pybamm')}"
    voltages = output["Terminal voltage [V]"][1:].mean(axis=1).tolist()
    print(json.dumps({"name": name, "seconds": manager.seconds, "voltages": voltages}))


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
