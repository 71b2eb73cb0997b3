"""The heat of a current that changes faster than the cells advance.

The cells carry the mean current of the gathered steps, while the host has had Σ I V Δt. By that much less
than the cells give at the mean current, work was lost in their resistance.
"""

from cellfmu.battery.kernel.access import new_batch
from cellfmu.battery.kernel.memory import Battery
from numba_lanes import Lanes, as_lanes, kernel, lane_sum, select


@kernel
def ripple_heat(battery: Battery, mean_voltage: float) -> float:
    """Of the whole pack in the tried step, in watts."""
    trial = battery.trial
    heat = trial.host_current * mean_voltage - trial.host_power
    # At a limit the cells' voltage is not that of the host's current.
    return max(heat, 0.0) if trial.limit else heat


@kernel
def _loss_per_square_ampere(battery: Battery, index: int) -> Lanes:
    batch = new_batch(battery, index)
    loss = batch.share * batch.share * (batch.resistance + battery.wiring[index])
    return select(battery.network.exposure[index] > 0.0, loss, 0.0)


@kernel
def add_ripple_heat(battery: Battery) -> None:
    """Share it among the cells as a change of current would."""
    network, total = battery.network, as_lanes(0.0)
    for index in range(network.batches):
        total += _loss_per_square_ampere(battery, index)
    scale = battery.trial.ripple_heat / (battery.constants.weight * lane_sum(total))
    for index in range(network.batches):
        network.heat[index] += scale * _loss_per_square_ampere(battery, index)
