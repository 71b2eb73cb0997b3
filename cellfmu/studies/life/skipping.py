"""How many cycles a simulated one may stand for, found by step doubling.

A span of cycles is run as two blocks, and again from the same state as one. The two are kept. Their
difference from the one holds every error of skipping: that the faster side reactions disturb the cycle, that
the cycle changes with age, and that the seasons change within a block.

A calm life, that of a car far from its limits, follows the seasons so smoothly that six days give a year's
aging: what the midpoint rule misses in one season it makes up in another. So both blocks take the season of
the span's middle, and where they agree with the one, the next spans are run as one block alone.

Against every cycle, lives with plating, dissolution, drying or storage alone differ by 0.002 to 0.3 points.
"""

import math
from dataclasses import replace

import numpy as np

from cellfmu.studies.life.blocks import Blocks, middle
from cellfmu.studies.life.drive_check import is_check_due, run_and_check
from cellfmu.studies.life.losses import allowance, watch
from cellfmu.studies.life.steps import YEAR
from cellfmu.studies.life.study import Progress

_LARGEST_LOSS = 0.01  # of SOH in a span
_LONGEST_IN_SEASONS = YEAR / 8  # of a block
_MOST_GROWTH = 3.0
_PAUSE = 12  # rounds, after even the least skipping was too coarse
_REFUSED = 1.5  # times what is allowed

# In a calm life. Lithium takes a few cycles to find its place across the negative electrode, and skipping
# stretches that delay, which step doubling hardly sees. With quarters of a year it costs half a point.
_LONGEST_CALM = YEAR / 6  # of a span
# While it settles, two cycles differ from one however little they stand for, so shorter spans would not help.
_SETTLING = 3.0  # times the allowance that two blocks may differ from one, if the two are kept
_FIRST_CALM_LOSS = 0.003  # of SOH in the first span
_LONE_BLOCKS = 12  # after a check; so one comes every other year, each in another season
_LONE_LOSS = 2.0  # times that of the checked span, which may have been in winter
_LONE_LENGTH = 1.1  # times that of the checked span; spans differ by rounding


def advance(blocks: Blocks, progress: Progress, cycles_left: int) -> Progress:
    """Go on by some of `cycles_left`. The pack is left in the state that the result describes."""
    simulated, must_check = blocks.round_size(progress), is_check_due(blocks, progress)
    may_skip = progress.is_periodic and not (must_check or blocks.study.every_cycle)
    while may_skip and not progress.pause:
        if (span := _span(blocks, progress, cycles_left, simulated)) <= 2 * simulated:
            break
        start = blocks.instance.state.copy()
        is_lone = progress.lone_blocks and span <= progress.lone_cycles and blocks.is_calm(progress)
        result = (_as_one if is_lone else _as_two)(blocks, progress, span, simulated)
        if result.cycles > progress.cycles:
            return result
        blocks.instance.state[:], progress = start, result
    soh, cycles = blocks.instance["soh"], min(simulated, cycles_left)
    result = run_and_check(blocks, progress, cycles) if must_check else blocks.run(progress, cycles, cycles)
    loss = soh - blocks.instance["soh"]
    if blocks.is_calm(result) and not progress.drive_checks:
        result = replace(result, block=max(_FIRST_CALM_LOSS / (2 * abs(loss) + 1e-9), result.block))
    return replace(result, pause=max(result.pause - 1, 0), loss_rate=loss / cycles)


def _as_one(blocks: Blocks, progress: Progress, span: int, simulated: int) -> Progress:
    """The progress after the span; or, if that is refused, the one with which to try again."""
    soh = blocks.instance["soh"]
    whole = blocks.run(progress, span, simulated)
    loss = abs(soh - blocks.instance["soh"])
    if whole.ended_by or not blocks.is_calm(whole) or loss > progress.lone_loss:
        return replace(progress, lone_blocks=0, calm_from=whole.calm_from)
    return replace(whole, lone_blocks=progress.lone_blocks - 1, loss_rate=loss / span)


def _as_two(blocks: Blocks, progress: Progress, span: int, simulated: int) -> Progress:
    """Likewise."""
    instance, state, is_calm = blocks.instance, blocks.instance.state, blocks.is_calm(progress)
    start, before = state.copy(), watch(instance)
    date = middle(progress, span, simulated) if is_calm else None
    halves = blocks.run(replace(progress, lone_blocks=0), span // 2, simulated, date)
    if halves.ended_by:
        return halves
    halves = blocks.run(halves, span - span // 2, simulated, date)
    if is_calm and not blocks.is_calm(halves):
        return replace(progress, calm_from=halves.calm_from, trusted_loss=0.0)
    end, after = state.copy(), watch(instance)
    loss = abs(after[0] - before[0])
    if loss < progress.trusted_loss:
        return replace(halves, trusted_loss=0.0, loss_rate=loss / span)
    state[:] = start
    blocks.run(progress, span, simulated)
    allowed = allowance(blocks.study.share_of(span, halves.time - progress.time), after - before)
    difference = float(np.max(abs(watch(instance) - after) / allowed))
    error = max(difference / (_SETTLING if is_calm else 1.0), loss / _LARGEST_LOSS, 1e-9)
    block = span / (2 * simulated) * min(max(0.8 / error, 0.25), _MOST_GROWTH)
    if error > _REFUSED:
        return _with_block(progress, block, trusted_loss=0.0, loss_rate=progress.loss_rate)
    state[:] = end
    block = max(block, progress.block) if error < 0.25 else block  # the span may have been cut short
    is_steady = _span(blocks, replace(halves, block=block), 10**9, simulated) < 1.5 * span
    if is_calm and is_steady and difference <= 1.0:
        return replace(
            _with_block(halves, block, trusted_loss=0.0, loss_rate=loss / span),
            lone_blocks=_LONE_BLOCKS,
            lone_cycles=math.ceil(_LONE_LENGTH * span),
            lone_loss=min(_LONE_LOSS * loss, _REFUSED * _LARGEST_LOSS),
        )
    is_trusted = is_steady and error < 0.8
    return _with_block(halves, block, trusted_loss=1.4 * loss * is_trusted, loss_rate=loss / span)


def _with_block(progress: Progress, block: float, *, trusted_loss: float, loss_rate: float) -> Progress:
    pause = _PAUSE if block < 1.5 else 0
    return replace(
        progress, block=max(block, 2.0), pause=pause, trusted_loss=trusted_loss, loss_rate=loss_rate
    )


def _span(blocks: Blocks, progress: Progress, cycles_left: int, simulated: int) -> int:
    """The cycles of the next two blocks, such that equal spans reach the next stop."""
    climate, longest = blocks.study.duty.climate, progress.block * simulated
    if blocks.is_calm(progress):
        longest = min(longest, max(_LONGEST_CALM / 2 / progress.cycle_time, 2 * simulated))
    if climate and climate.seasonal_swing_c:
        longest = min(longest, _LONGEST_IN_SEASONS / progress.cycle_time)
    slack = 0.05 if cycles_left > longest else 0.0  # of a span, so that a sliver does not cost one more
    spans = math.ceil(cycles_left / (2 * longest) - slack)
    return math.ceil(cycles_left / spans)
