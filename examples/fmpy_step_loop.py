"""A pack discharging into a resistor, closed loop. Usage: python fmpy_step_loop.py PACK.fmu"""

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

    def read(*names):
        return pack.getReal([reference[name] for name in names])

    pack.setupExperiment(startTime=0.0)
    pack.enterInitializationMode()
    pack.exitInitializationMode()
    load = read("voltage")[0] / 10  # ohms that draw about 10 A

    for time in range(60):
        # The Thevenin pair holds for the coming step, so the circuit is solved without a step's delay.
        source_voltage, source_resistance = read("source_voltage", "source_resistance")
        pack.setReal([reference["current"]], [source_voltage / (source_resistance + load)])
        pack.doStep(currentCommunicationPoint=time, communicationStepSize=1.0)

    voltage, current = read("voltage", "actual_current")
    print(f"{voltage:.4f} V and {current:.4f} A in {load:.5f} ohm")
    pack.terminate()
    pack.freeInstance()
