"""What the host has drawn and given while the cells lag it.

Gathered steps run up the open tab. It is closed when the cells set out to catch up, and then cleared.
"""

from cellfmu.battery.kernel.memory import Battery, Header, Tab
from numba_lanes import floats_at, kernel, record_at
from numba_lanes.layout import fields_of

_FIRST_MODULE = fields_of(Tab)["module_heats"].offset


@kernel
def open_tab(battery: Battery) -> Tab:
    return record_at(Header, battery.variables, 0).open_tab


@kernel
def closed_tab(battery: Battery) -> Tab:
    return record_at(Header, battery.variables, 0).closed_tab


@kernel
def close_tab(battery: Battery) -> None:
    source, target = floats_at(open_tab(battery), 0), floats_at(closed_tab(battery), 0)
    for index in range(_FIRST_MODULE + battery.constants.thermal.ports):
        target[index] += source[index]
        source[index] = 0.0


@kernel
def clear_closed_tab(battery: Battery) -> None:
    for index in range(_FIRST_MODULE + battery.constants.thermal.ports):
        floats_at(closed_tab(battery), 0)[index] = 0.0


@kernel
def lag_of(header: Header) -> tuple[float, float]:
    """The time by which the cells lag the host, and the charge that it has drawn since."""
    return (
        header.open_tab.duration + header.closed_tab.duration,
        header.open_tab.charge + header.closed_tab.charge,
    )


@kernel
def gather_host_heat(battery: Battery, duration: float) -> None:
    header, tab = record_at(Header, battery.variables, 0), open_tab(battery)
    tab.heating_time += duration
    tab.heat += header.variables.external_heat * duration
    for module in range(battery.constants.thermal.ports):
        tab.module_heats[module] += header.ports[module].heat * duration
