"""Coolant that warms along its channels. It stores no heat of its own."""

from numba_lanes import Record, Row, clamp, exp, kernel, log

_LAMINAR, _TURBULENT = 2300.0, 1e4  # Reynolds numbers


class Duct(Record):
    """The coolant's way past one cell."""

    specific_heat: float
    prandtl: float
    reynolds_per_flow: float  # per kg/s of the whole pack
    slenderness: float  # hydraulic diameter over the length of a channel
    film_conductance: float  # W/K at a Nusselt number of 1
    contact_resistance: float  # K/W
    flow_share: float  # of the pack's flow


class Channels(Record):
    count: int
    path: Row[float]  # the cells as the coolant meets them, channel after channel
    ends: Row[float]  # of each channel in the path
    inlet_temperature: float
    capacity_rate: float  # ṁ c of a channel
    conductance: float  # from a cell's surface to the coolant that reaches it


@kernel
def nusselt(reynolds: float, prandtl: float, slenderness: float) -> float:
    """Graetz and Lévêque's limits when laminar, Dittus and Boelter when turbulent, and a line between."""
    graetz = min(reynolds, _LAMINAR) * prandtl * slenderness
    laminar = exp(log(3.66**3 + 1.615**3 * graetz) / 3.0)
    turbulent = 0.023 * exp(0.8 * log(max(reynolds, _TURBULENT)) + 0.4 * log(prandtl))
    return laminar + (turbulent - laminar) * clamp((reynolds - _LAMINAR) / (_TURBULENT - _LAMINAR), 0.0, 1.0)


@kernel
def set_flow(channels: Channels, duct: Duct, mass_flow: float) -> None:
    """Each cell is a heat exchanger of effectiveness 1 − exp(−NTU)."""
    channels.capacity_rate = rate = mass_flow * duct.flow_share * duct.specific_heat
    channels.conductance = 0.0
    if rate > 1e-30:
        film = duct.film_conductance * nusselt(
            mass_flow * duct.reynolds_per_flow, duct.prandtl, duct.slenderness
        )
        units = film / ((1.0 + film * duct.contact_resistance) * rate)
        channels.conductance = rate * (units * (1.0 - 0.5 * units) if units < 1e-4 else 1.0 - exp(-units))


@kernel
def draw_heat(channels: Channels, temperature: Row[float], exchange: Row[float]) -> float:
    """Replace each cell's conductance in `exchange` by the heat that it gives. Returns the mixed outlet."""
    per_rate, start, outlets = 1.0 / channels.capacity_rate, 0, 0.0
    for channel in range(channels.count):
        coolant, end = channels.inlet_temperature, int(channels.ends[channel])
        for place in range(start, end):
            cell = int(channels.path[place])
            conductance, lead = exchange[cell], temperature[cell] - coolant
            exchange[cell] = conductance * lead
            coolant += conductance * per_rate * lead
        start, outlets = end, outlets + coolant
    return outlets / channels.count


@kernel
def still_outlet(channels: Channels, temperature: Row[float]) -> float:
    """Coolant that does not flow is as warm as the last cells."""
    total = 0.0
    for channel in range(channels.count):
        total += temperature[int(channels.path[int(channels.ends[channel]) - 1])]
    return total / channels.count
