"""One temperature for each cell:  C dT/dt = Q − A [h (T − T_amb) + e σ (T⁴ − T_amb⁴)]."""

from numba_lanes import Lanes, Record, exp, kernel, select

STEFAN_BOLTZMANN = 5.670374419e-8  # W/(m² K⁴)


class Surroundings(Record):
    temperature: float
    convection: float  # h A
    radiation: float  # e σ A


@kernel
def temperature_rise(
    around: Surroundings, temperature: Lanes, heat: Lanes, heat_capacity: float, duration: float
) -> Lanes:
    """Exact for a constant heat and a loss that is linear in temperature."""
    ambient = around.temperature
    conductance = around.convection + around.radiation * (temperature + ambient) * (
        temperature * temperature + ambient * ambient
    )
    tangent = around.convection + 4.0 * around.radiation * temperature * temperature * temperature
    # Of secant and tangent, the steeper never overshoots the steady state.
    time = select(tangent > conductance, tangent, conductance) * (duration / heat_capacity)
    kept = select(time < 1e-4, 1.0 - 0.5 * time, (1.0 - exp(-time)) / time)
    return (heat - conductance * (temperature - ambient)) * kept * (duration / heat_capacity)
