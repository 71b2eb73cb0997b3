import numpy as np
import pandas as pd
import pytest
from aging_cells import with_only

from cellfmu import Battery
from cellfmu.battery.library import load_cell
from cellfmu.cell.description.parameters import FARADAY, GAS_CONSTANT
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


@pytest.mark.parametrize("model", ["dfn", "spme", "spm"])
@pytest.mark.parametrize(
    "outer",
    [
        {"contact": {"resistance": 2e-3, "activation_energy": 2e4}},
        {"vibration": {"damage_coefficient": 1e-3}},
    ],
    ids=["contact", "vibration"],
)
def test_a_resistance_outside_the_sandwich_changes_no_potential_inside_it(model, outer):
    settings = {
        "isothermal": True,
        "initial_temperature": 283,
        "capacity_spread": 0.05,
        "resistance_spread": 0.1,
    }
    seen = []
    for cell in (with_only("chen2020"), with_only("chen2020", **outer)):
        battery = Battery(cell, 2, model=model, initial_soc=0.8, **settings)
        battery.step(100, current=0, vibration_amplitude=0.01, vibration_frequency=30)
        battery.step(1, current=5, vibration_amplitude=0)
        seen.append(battery.inside(1))
    plain, resisting = seen
    assert plain.voltage - resisting.voltage > 0.02
    assert resisting.electrolyte_potential == pytest.approx(plain.electrolyte_potential, abs=1e-4)
    assert resisting.solid_potential == pytest.approx(plain.solid_potential, abs=1e-4, nan_ok=True)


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
