import numpy as np
import pandas as pd
import pytest

from cellfmu import Battery
from cellfmu.cell.library import load_cell
from cellfmu.cell.parameters import FARADAY, GAS_CONSTANT
from cellfmu.cli import main


def test_the_profiles_obey_kirchhoffs_and_ohms_laws():
    """The potentials are read from the kinetics, so Ohm's law in the electrolyte is an independent check."""
    cell = load_cell("chen2020")
    battery = Battery(cell, 2, 5, isothermal=True, resistance_spread=0, capacity_spread=0.05)
    for _ in range(100):
        battery.step(1.0, current=25)
    inside = battery.inside(9)
    assert (inside.current, inside.voltage) == pytest.approx(
        (battery.cell_current[9], battery.cell_voltage[9])
    )
    ionic = np.cumsum(np.nan_to_num(inside.reaction_current) * inside.width)
    assert ionic[inside.layer == "separator"] * inside.plate_area == pytest.approx(inside.current)

    negative = inside.layer == "negative"
    salt = inside.electrolyte_concentration[negative]
    conductivity = (
        cell.electrolyte.conductivity((salt[1:] + salt[:-1]) / 2) * cell.negative.transport_efficiency
    )
    nernst = 2 * (1 - cell.electrolyte.transference_number) * GAS_CONSTANT * 298.15 / FARADAY
    expected = nernst * np.diff(np.log(salt)) - ionic[negative][:-1] * inside.width[0] / conductivity
    assert np.diff(inside.electrolyte_potential[negative]) == pytest.approx(expected, abs=5e-5)


def test_the_command_writes_a_table_and_plots(tmp_path):
    assert (
        main(
            [
                "inside",
                "--c-rate",
                "-0.5",
                "--set",
                "initial_soc=0.2",
                "--times",
                "0",
                "600",
                "-o",
                str(tmp_path),
            ]
        )
        == 0
    )
    table = pd.read_csv(tmp_path / "results.csv").set_index("time_s")
    assert (table.loc[0].electrolyte_concentration_mol_per_m3 == 1000).all()
    assert table.loc[600].electrolyte_concentration_mol_per_m3.is_monotonic_increasing
    assert "SEI thickness" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("flags", [["--times", "-1"], ["--cell-number", "2"], ["--c-rate", "nan"]])
def test_a_bad_flag_is_one_line(tmp_path, capsys, flags):
    assert main(["inside", *flags, "-o", str(tmp_path)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert flags[0] in line
