"""Print an FMU's voltage after a minute at 15 A. Arguments: the FMU and the two value references."""

import sys

from libcosimpy.CosimExecution import CosimExecution
from libcosimpy.CosimObserver import CosimObserver
from libcosimpy.CosimSlave import CosimLocalSlave

path, current, voltage = sys.argv[1:]
execution = CosimExecution.from_step_size(500_000_000)
slave = CosimLocalSlave(fmu_path=path, instance_name="pack")
index = execution.add_local_slave(slave)
observer = CosimObserver.create_last_value()
assert execution.add_observer(observer)
assert execution.real_initial_value(index, int(current), 15.0)
assert execution.step(120)
print(f"voltage={observer.last_real_values(index, [int(voltage)])[0]}", flush=True)
