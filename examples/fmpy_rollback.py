"""Find the fastest one-minute charge at -10 °C that plates no lithium, by trial and rollback.

Usage: python fmpy_rollback.py PACK.fmu
"""

import sys
from tempfile import TemporaryDirectory

import fmpy

if len(sys.argv) != 2:
    sys.exit(__doc__)

with TemporaryDirectory() as folder:
    fmpy.extract(sys.argv[1], folder)
    description = fmpy.read_model_description(folder)
    reference = {variable.name: variable.valueReference for variable in description.modelVariables}
    pack = fmpy.instantiate_fmu(folder, description)
    pack.setReal([reference["initial_soc"]], [0.5])
    pack.setReal([reference["initial_temperature"], reference["ambient_temperature"]], [263.15, 263.15])
    pack.setupExperiment(startTime=0.0)
    pack.enterInitializationMode()
    pack.exitInitializationMode()
    start = pack.getFMUstate()

    def anode_potential_after(charge_current):
        pack.setFMUstate(start)
        pack.setReal([reference["current"]], [-charge_current])
        pack.doStep(0.0, 60.0, noSetFMUStatePriorToCurrentPoint=False)
        return pack.getReal([reference["anode_potential_min"]])[0]

    safe, unsafe = 0.0, 1000.0
    while unsafe - safe > 0.05:
        trial = (safe + unsafe) / 2
        safe, unsafe = (trial, unsafe) if anode_potential_after(trial) > 0 else (safe, trial)

    print(f"{safe:.2f} A leaves the anode at {1e3 * anode_potential_after(safe):.2f} mV")
    pack.freeFMUstate(start)
    pack.terminate()
    pack.freeInstance()
