"""Our DFN beside an equivalent circuit: thevenin's step, with one RC pair and heat."""

import time

import numpy as np
import thevenin
from scipy.optimize import nnls
from scipy.signal import lfilter

from benchmarks import peer
from benchmarks.harness import (
    CELL,
    DRIVE_SOC,
    NOMINAL,
    WITHOUT_SEI,
    Row,
    Settings,
    cell_step,
    drive_cycle_currents,
    error,
    our_voltages,
    quickest,
    race,
)
from cellfmu import Battery
from cellfmu.cell.description.curves import Array

_AMBIENT = 298.15  # K
_SOCS = np.linspace(0.4, 0.8, 41)


def _capacity_ah() -> float:
    battery = Battery(WITHOUT_SEI, initial_soc=DRIVE_SOC, **NOMINAL)
    battery.step(360.0, current=1.0)
    return 0.1 / (DRIVE_SOC - battery.soc)


def _fit(currents: Array, drop: Array) -> tuple[float, float, float]:
    """R0, R1 and the time constant that best give the voltage's `drop` below the open circuit's."""
    fits = []
    for constant in np.geomspace(2, 200, 30):
        kept = np.exp(-1 / constant)
        lagged = lfilter([1 - kept], [1, -kept], currents)
        (series, pair), residual = nnls(np.column_stack([currents, lagged]), drop)
        fits.append((residual, series, max(pair, 1e-6), constant))
    return min(fits)[1:]


def _fitted_circuit(currents: Array, reference: Array) -> thevenin.Prediction:
    """Fitted to the very run that it is judged on, which favours it."""
    capacity, thermal = _capacity_ah(), CELL.thermal
    rested = np.array([Battery(WITHOUT_SEI, initial_soc=soc, **NOMINAL).voltage for soc in _SOCS])
    socs = DRIVE_SOC - np.cumsum(currents) / 3600 / capacity
    series, pair, constant = _fit(currents, np.interp(socs, _SOCS, rested) - reference)
    return thevenin.Prediction(
        {
            "num_RC_pairs": 1,
            "soc0": DRIVE_SOC,
            "capacity": capacity,
            "ce": 1.0,
            "gamma": 0.0,
            "mass": 1.0,
            "Cp": thermal.heat_capacity,
            "isothermal": False,
            "T_inf": _AMBIENT,
            "h_therm": thermal.heat_transfer_coefficient,
            "A_therm": thermal.surface_area,
            "ocv": lambda soc: np.interp(soc, _SOCS, rested),
            "M_hyst": lambda soc: 0.0,
            "R0": lambda soc, temperature: series,
            "R1": lambda soc, temperature: pair,
            "C1": lambda soc, temperature: constant / pair,
        }
    )


def _step_thevenin(circuit: thevenin.Prediction, currents: Array, reference: Array) -> tuple[str, float, str]:
    state, voltages = thevenin.TransientState(DRIVE_SOC, _AMBIENT, 0.0, np.zeros(1)), []
    began = time.process_time()
    for current in currents.tolist():
        state = circuit.take_step(state, current, 1.0)
        voltages.append(state.voltage)
    seconds = (time.process_time() - began) / len(currents)
    return "thevenin, one RC pair", seconds, error(np.array(voltages), reference)


def run(settings: Settings) -> list[Row]:
    reference = peer.drive_reference(settings.quick)
    currents = drive_cycle_currents(CELL)[: len(reference) if settings.quick else None]
    circuit = _fitted_circuit(currents[: len(reference)], reference)
    our_error, pack = error(our_voltages(currents, 1.0, initial_soc=DRIVE_SOC), reference), (96, 4)
    ours, theirs = quickest(
        settings.repeats(25),
        lambda: (cell_step(settings.host(*pack), pack, currents), our_error),
        lambda: _step_thevenin(circuit, currents, reference),
    )
    return [race("`chen2020` as in the first row", ours, theirs)]
