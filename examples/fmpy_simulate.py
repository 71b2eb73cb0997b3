"""A pulse test in a warming room, in one call. Usage: python fmpy_simulate.py PACK.fmu"""

import sys

import numpy as np
from fmpy import simulate_fmu

if len(sys.argv) != 2:
    sys.exit(__doc__)

# FMPy interpolates between rows, so a jump takes two rows at one time. Discharge is positive.
# It warns of each input that has no column here; those keep their start values.
inputs = np.array(
    [(0, 10, 283.15), (60, 10, 288.15), (60, 0, 288.15), (120, 0, 293.15)],
    dtype=[("time", float), ("current", float), ("ambient_temperature", float)],
)
result = simulate_fmu(
    sys.argv[1],
    stop_time=120,
    output_interval=1,
    start_values={"initial_soc": 0.8, "initial_temperature": (10, "degC")},
    input=inputs,
    output=["voltage", "soc", "temperature_max", "cell_current[1]"],
)
for row in result[::30]:
    print(f"{row['time']:4.0f} s  {row['voltage']:8.3f} V  SOC {row['soc']:.4f}")
