"""Passive balancing at the top: bleed the groups that would be full before the others."""

from numba_lanes import Row, clamp, kernel


@kernel
def bleed_currents(
    room: Row[float],
    voltage: Row[float],
    groups: int,
    threshold: float,
    resistance: float,
    lowest_voltage: float,
    duration: float,
) -> tuple[float, float]:
    """Replace each group's `room`, its charge to full, by its mean bleed current over the step.

    The pack's current changes every group's room alike, so the load does not switch the resistors. No group
    is bled below its voltage limit, or to follow one far below. Returns the largest current, and the power.
    """
    most_room = -1e30
    for group in range(groups):
        if voltage[group] > 0.9 * lowest_voltage:
            most_room = max(most_room, room[group])
    largest, power = 0.0, 0.0
    for group in range(groups):
        lead = most_room - room[group] - threshold
        most = voltage[group] / resistance if voltage[group] > lowest_voltage else 0.0
        room[group] = current = clamp(lead / duration, 0.0, most)
        largest = max(largest, current)
        power += current * voltage[group]
    return largest, power
