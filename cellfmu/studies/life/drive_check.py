"""How far the drives may be compressed, found by running the same cycles with them exact and compressed."""

from dataclasses import replace

import numpy as np

from cellfmu.cell.description.curves import Array
from cellfmu.studies.life.blocks import Blocks
from cellfmu.studies.life.losses import allowance, watch
from cellfmu.studies.life.study import DriveCheck, Progress

_WINDOWS = (450.0, 300.0, 150.0, 75.0)  # s; shorter ones cost nearly as much as the drive itself

# By how much the compressed cycles may differ, besides the allowance that skipping has too
_SHARE_OF_LOSS = 0.02  # of their own loss of SOH, or growth of resistance; binds in a run that loses little
_FOR_A_PART = 2.0  # times as much for each kind of loss, which need not cost SOH
_SHARE_OF_DISCHARGE = 0.01
_SHARE_OF_LOOP_ENERGY = 0.05  # a thermostat may switch once more or less
_KELVIN = 1.0  # of the hottest cell
_ANODE_VOLTS = 0.01  # well inside the margin at which a window is run exactly
_ROUNDING = 1e-12  # for a cell that does not age

# A check holds until one of these has changed by more.
_SOH, _SOC = 0.1, 0.1
_SEASON = 15.0  # K
_COMPRESSED_SHARE = 0.25  # of the driving; a check says nothing of windows that were near a limit in it


def is_check_due(blocks: Blocks, progress: Progress) -> bool:
    if not blocks.may_compress:
        return False
    if not (checks := progress.drive_checks):
        return True
    now = _conditions(blocks, progress)
    return not any(
        then.soh - now.soh < _SOH
        and abs(then.soc - now.soc) < _SOC
        and abs(then.season - now.season) < _SEASON
        and now.compressed_share - then.compressed_share < _COMPRESSED_SHARE
        for then in checks
    )


def run_and_check(blocks: Blocks, progress: Progress, cycles: int) -> Progress:
    """Simulate `cycles` exactly, and choose the longest window with which they come out the same."""
    instance, state = blocks.instance, blocks.instance.state
    start, before, conditions = state.copy(), _figures(blocks), _conditions(blocks, progress)
    exact = blocks.run(replace(progress, window=0.0), cycles, cycles)
    if exact.ended_by or not exact.is_periodic:
        return exact
    end, after = state.copy(), _figures(blocks)
    allowed = _allowed(abs(after - before), blocks.study.share_of(cycles, exact.time - progress.time))
    chosen = replace(exact, compressed_share=0.0)
    # Never longer than before, since the earlier checks must go on holding.
    for window in (each for each in _WINDOWS if each <= (progress.window or _WINDOWS[0])):
        state[:] = start
        tried = blocks.run(replace(progress, window=window), cycles, cycles)
        if (abs(_figures(blocks) - after) <= allowed).all() and _is_alike(tried, exact, progress):
            chosen = replace(exact, window=window, compressed_share=tried.compressed_share)
            break
    instance.state[:] = end
    # After exact drives were needed, a compression is known to hold only here and now.
    earlier = progress.drive_checks if progress.window or not chosen.window else ()
    check = conditions._replace(compressed_share=chosen.compressed_share)
    return replace(chosen, drive_checks=(*earlier, check))


def _figures(blocks: Blocks) -> Array:
    return np.append(watch(blocks.instance), blocks.instance["resistance_growth"])


def _allowed(change: Array, share: float) -> Array:
    """Of each of the figures, in cycles that change them by `change` and are `share` of the run."""
    losses = np.minimum(allowance(share, change[:-1]), _SHARE_OF_LOSS * change[0])
    losses[1:] *= _FOR_A_PART
    return _ROUNDING + np.append(losses, _SHARE_OF_LOSS * change[-1])


def _conditions(blocks: Blocks, progress: Progress) -> DriveCheck:
    climate, instance = blocks.study.duty.climate, blocks.instance
    season = climate.temperature(0.0, progress.time) if climate else 0.0
    return DriveCheck(instance["soh"], instance["soc"], season, progress.compressed_share)


def _is_alike(tried: Progress, exact: Progress, start: Progress) -> bool:
    row, exact_row = tried.rows[-1], exact.rows[-1]
    loop_energy = sum(exact.loop_energies) - sum(start.loop_energies)
    allowed = {
        "cycle_discharge_Ah": _SHARE_OF_DISCHARGE * exact_row["cycle_discharge_Ah"],
        "temperature_max_K": _KELVIN,
        "anode_potential_min_V": _ANODE_VOLTS,
    }
    return (
        (tried.limited_cycles, tried.surprises) == (exact.limited_cycles, exact.surprises)
        and abs(sum(tried.loop_energies) - sum(exact.loop_energies)) <= _SHARE_OF_LOOP_ENERGY * loop_energy
        and all(abs(row[name] - exact_row[name]) <= most for name, most in allowed.items())
    )
