"""Ten years of commuting in a hot and in a mild climate.

python ten_years.py [PLOT.svg [YEARS SERIES PARALLEL]]
"""

import sys

from matplotlib.figure import Figure

from cellfmu import load_design, simulate_life

if len(sys.argv) not in (1, 2, 5):
    sys.exit(__doc__)
plot = sys.argv[1] if len(sys.argv) > 1 else "ten-years.svg"
years, series, parallel = map(int, sys.argv[2:] or (10, 12, 1))
design = load_design(cell="lg_m50", series=series, parallel=parallel)

figure = Figure(figsize=(9, 3.4), layout="constrained")
health, resistance = figure.subplots(1, 2)
for climate, colour in (("mild", "#1668b8"), ("hot", "#d1541f")):
    life = simulate_life(design, climate=climate, years=years)  # the default duty: two WLTC trips a day
    print(f"{climate}: SOH {life.summary['soh_end']:.1%}, weakest cell {life.summary['cell_soh_min']:.1%}")

    table = life.table.set_index(life.table["time_s"] / (365.25 * 86400))
    health.plot(100 * table["soh"], color=colour, label=climate)
    cells = 100 * table["cell_soh_min"], 100 * table["cell_soh_max"]
    health.fill_between(table.index, *cells, color=colour, alpha=0.2, linewidth=0)
    resistance.plot(table["checkup_resistance_Ohm"].dropna(), "o-", color=colour, markersize=3)

health.set(xlabel="Years", ylabel="%", title="State of health, with the range of the cells")
resistance.set(xlabel="Years", ylabel="Ω", title="Resistance in check-ups at 25 °C")
health.legend(frameon=False)
figure.savefig(plot)
