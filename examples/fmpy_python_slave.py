"""A pack with a fuse, added in Python. Usage: python fmpy_python_slave.py FUSED.fmu"""

import sys

from pythonfmu import Boolean, Fmi2Causality, Real

from cellfmu import PackSlave


class FusedPack(PackSlave):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        self.fuse_current = 400.0
        self.fuse_blown = False
        self.register_variable(Real("fuse_current", causality=Fmi2Causality.parameter))
        self.register_variable(Boolean("fuse_blown", causality=Fmi2Causality.output))

    def do_step(self, current_time, step_size):
        self.fuse_blown |= abs(self["current"]) > self.fuse_current
        if self.fuse_blown:
            self["current"] = 0.0
        return super().do_step(current_time, step_size)


if __name__ == "__main__":
    from fmpy import simulate_fmu

    import cellfmu

    if len(sys.argv) != 2:
        sys.exit(__doc__)
    design = cellfmu.load_design(None, series=12, parallel=4)
    fmu = cellfmu.build_fmu(design, sys.argv[1], runtime="python", script=__file__)
    last = simulate_fmu(str(fmu), stop_time=2, start_values={"current": 500})[-1]
    print(f"fuse blown: {last['fuse_blown']}; current: {abs(last['actual_current']):.0f} A")
