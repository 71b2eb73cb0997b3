"""Through the FMU at its default settings, against finely meshed solutions by PyBaMM."""

import numpy as np
import pandas as pd
import pytest
from fmu_host import UnpackedFmu

from cellfmu.battery.design import PackDesign
from cellfmu.battery.library import load_cell

CASES = ("m50_1C", "m50_us06", "nmc_2C_thermal", "nmc_us06_cold_thermal", "lfp_1C", "lfp_us06")


@pytest.mark.parametrize("name", CASES)
def test_voltage_within_1_mv_and_temperature_within_a_tenth_kelvin(shared_data, tmp_path, name):
    case = pd.read_csv(shared_data / "reference" / "cases.csv", index_col="case").loc[name]
    reference = pd.read_csv(shared_data / "reference" / f"{name}.csv")
    fmu = UnpackedFmu(PackDesign(cell=load_cell(shared_data / "bpx" / case.bpx_file)), tmp_path)
    cooling = (
        {"isothermal": True}
        if np.isnan(case.h_W_per_m2K)
        else {"heat_transfer_coefficient": case.h_W_per_m2K}
    )
    cell = fmu.start(
        initial_soc=case.initial_soc,
        initial_temperature=case.ambient_K,
        ambient_temperature=case.ambient_K,
        **cooling,
    )
    rows = [
        (cell.step(1.0, current=current)["voltage"], cell["temperature_mean"])
        for current in reference.current_A
    ]
    voltage_error, temperature_error = (
        np.array(rows) - reference[["voltage_V", "temperature_K"]].to_numpy()
    ).T
    assert np.sqrt(np.mean(voltage_error**2)) < 1e-3
    assert abs(voltage_error).max() < 3e-3
    assert abs(temperature_error).max() < 0.1
