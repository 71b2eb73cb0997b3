"""Driving off at -20 °C, with and without a heater that the pack itself feeds.

python cold_start.py [PLOT.png]
"""

import sys
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from cellfmu import Battery, load_design

DRIVE = 12e3  # W, a steady country road
WARM = 288.15  # K; the heater is on while the coldest cell is below it
HEATERS = {"No heater": (0, "#1668b8"), "3 kW": (3e3, "#d99a00"), "6 kW": (6e3, "#d1541f")}
CURVES = ["Coldest cell (°C)", "State of charge (%)", "Discharge limit, 10 s (A)", "Charge limit, 10 s (A)"]


def drive(heater):
    """The curves of 40 minutes."""
    design = load_design(Path(__file__).with_name("cold_start.toml"))
    battery = Battery.from_design(design, ambient_temperature=253.15, control_mode=1)
    rows = {}
    while battery.time < 2400:
        heat = heater if battery.temperature_min < WARM else 0
        battery.step(10, power_demand=DRIVE + heat, external_heat=heat)
        limits = battery.discharge_current_limit, battery.charge_current_limit
        rows[battery.time / 60] = battery.temperature_min - 273.15, 100 * battery.soc, *limits
    return pd.DataFrame(rows.values(), index=list(rows), columns=CURVES)


figure = Figure(figsize=(9, 5.4), layout="constrained")
plots = figure.subplots(2, 2).ravel()
for name, (heater, colour) in HEATERS.items():
    curves = drive(heater)
    celsius, soc, discharge, charge = curves.iloc[-1]
    print(
        f"{name}: ends at {celsius:.1f} °C and {soc:.1f} %; can give {discharge:.0f} A, take {charge:.0f} A"
    )
    for axes, title in zip(plots, CURVES, strict=True):
        axes.plot(curves[title], color=colour, label=name)
        axes.set(title=title, xlabel="Minutes")

for axes in plots[2:]:
    axes.set_ylim(bottom=0)
plots[1].legend(frameon=False)
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "cold-start.png")
