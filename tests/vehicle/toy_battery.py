"""A source behind a resistance with current limits: a PythonFMU slave whose answers are known exactly."""

import math

from pythonfmu import Fmi2Causality, Fmi2Slave, Fmi2Variability, Integer, Real


class ToyBattery(Fmi2Slave):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        self._declare(Fmi2Causality.input, power_demand=0.0)
        self.control_mode = 0
        self.register_variable(
            Integer("control_mode", causality=Fmi2Causality.input, variability=Fmi2Variability.discrete)
        )
        self._declare(
            Fmi2Causality.parameter, emf=360.0, resistance=0.1, most_current=1e9, least_current=-1e9
        )
        self._declare(
            Fmi2Causality.output,
            voltage=0.0,
            actual_current=0.0,
            power=0.0,
        )

    def _declare(self, causality, **values):
        variability = Fmi2Variability.fixed if causality == Fmi2Causality.parameter else None
        for name, value in values.items():
            setattr(self, name, value)
            self.register_variable(Real(name, causality=causality, variability=variability))

    def exit_initialization_mode(self):
        self.voltage = self.emf

    def do_step(self, current_time, step_size):
        power = self.power_demand if self.control_mode == 1 else 0.0
        root = math.sqrt(max(self.emf**2 - 4 * self.resistance * power, 0))
        current = (self.emf - root) / (2 * self.resistance)
        self.actual_current = min(max(current, self.least_current), self.most_current)
        self.voltage = self.emf - self.resistance * self.actual_current
        self.power = self.voltage * self.actual_current
        return True
