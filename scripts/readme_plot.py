"""Draw the README's plot:  cellfmu drive && python -m scripts.readme_plot results/results.csv"""

import sys

import pandas as pd
from matplotlib.figure import Figure


def main(results: str, image: str = "docs/images/wltc.png") -> None:
    table = pd.read_csv(results)
    minutes = table.time_s / 60
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    speed, voltage, temperature = figure.subplots(3, sharex=True)
    speed.plot(minutes, 3.6 * table.speed_m_per_s, lw=1)
    voltage.plot(minutes, table.voltage_V, lw=1)
    for name, column in (("hottest", "temperature_max_K"), ("coldest", "temperature_min_K")):
        temperature.plot(minutes, table[column] - 273.15, lw=1, label=f"{name} of 2,880 cells")
    temperature.legend(frameon=False, ncols=2, loc="upper left")
    for axes, label in ((speed, "Speed (km/h)"), (voltage, "Pack (V)"), (temperature, "Cells (°C)")):
        axes.set(ylabel=label, xlim=(0, minutes.iloc[-1]))
        axes.spines[["top", "right"]].set_visible(False)
    temperature.set_xlabel("Time (min)")
    figure.savefig(image, dpi=90)


if __name__ == "__main__":
    main(*sys.argv[1:])
