"""A fast charge from 10 to 80 %, cooled by air and by cold plates.

python fast_charge.py [PLOT.png]
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cellfmu import Battery, load_design

CASES = {  # layout, kg/s of coolant at 25 °C, lowest anode potential in V, line
    "Air": ("air", 0.02, 0.01, {"color": "#d1541f"}),
    "Plates": ("plate", 0.05, 0.01, {"color": "#1668b8"}),
    "Plates, no anode limit": ("plate", 0.05, -1, {"color": "grey", "linestyle": "--"}),
}
CURVES = ["Charge current (A)", "Hottest cell (°C)", "Lowest anode potential (mV)"]


def charge(layout, flow, anode_limit):
    """The curves by minute, and two maps: °C at the hottest moment, and the capacity lost in ppm."""
    design = load_design(Path(__file__).with_name(f"fast_charge_{layout}.toml"))
    # Without a spread of aging rates, what differs between cells comes of their place and their load.
    battery = Battery.from_design(design, initial_soc=0.1, aging_spread=0, anode_potential_limit=anode_limit)
    rows, temperatures = {}, []
    while battery.soc < 0.8:  # CC-CV, from 2C
        battery.step(5, control_mode=2, current=80, voltage_demand=36 * 4.2, coolant_mass_flow=flow)
        row = -battery.actual_current, battery.temperature_max - 273.15, 1e3 * battery.anode_potential_min
        rows[battery.time / 60] = row
        temperatures.append(battery.cell_temperature - 273.15)
    curves = pd.DataFrame(rows.values(), index=list(rows), columns=CURVES)
    return curves, max(temperatures, key=np.max), 1e6 * (1 - battery.cell_soh)


def draw_maps(panel, title, maps):
    """One map for each layout, on one scale. A column is a parallel group."""
    scale = {"vmin": np.min([*maps.values()]), "vmax": np.max([*maps.values()])}
    for axes, (name, cells) in zip(panel.subplots(2, sharex=True), maps.items(), strict=True):
        image = axes.pcolormesh(range(1, 37), range(1, 9), cells.reshape(36, 8).T, cmap="YlOrRd", **scale)
        axes.vlines([12.5, 24.5], 0.5, 8.5, color="white", linewidth=3)  # between modules
        axes.set(ylabel=name, yticks=[])
    axes.set_xlabel("Parallel group")
    panel.colorbar(image, ax=panel.axes)
    panel.suptitle(title)


figure = Figure(figsize=(10, 6), layout="constrained")
top, bottom = figure.subfigures(2)
plots, temperature_maps, loss_maps = top.subplots(1, 3), {}, {}
for name, (layout, flow, anode_limit, line) in CASES.items():
    curves, temperature, loss = charge(layout, flow, anode_limit)
    print(
        f"{name}: {curves.index[-1]:.0f} min, cells at {temperature.min():.1f} to {temperature.max():.1f} °C,"
        f" anode down to {curves[CURVES[2]].min():.0f} mV, {loss.min():.1f} to {loss.max():.1f} ppm lost"
    )
    for axes, title in zip(plots, CURVES, strict=True):
        axes.plot(curves[title], label=name, **line)
        axes.set(title=title, xlabel="Minutes")
    if anode_limit > -1:
        temperature_maps[name], loss_maps[name] = temperature, loss

plots[2].axhline(0, color="black", linewidth=0.5)
plots[2].legend(frameon=False)
left, right = bottom.subfigures(1, 2)
draw_maps(left, "Cells at the hottest moment (°C)", temperature_maps)
draw_maps(right, "Capacity lost in this charge (ppm)", loss_maps)
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "fast-charge.png")
