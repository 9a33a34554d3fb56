"""Rows whose times are far from those around them, as when a clock is not yet set or a bit has flipped.

A stray time in the past costs only its own row, as any step back does. One in the future would cost all the rows
after it, and one at either end of the log would count as years of service.
"""

from collections.abc import Iterator

import numpy as np

from striation.histories.blocks import Samples
from striation.histories.dates import DAY
from striation.histories.evenness import even_share
from striation.histories.repairs import Repairs
from striation.mechanics.compiled import Integers

_LONGEST_RUN = 1_000
# A step of more usual steps than this is a jump.
_JUMP = 3
# At an end, no later row shows that the log goes on elsewhere. So the rows must be few and far off, or decades off.
_FEW, _FAR, _FAR_STEPS, _DECADE = 10, 300 * DAY, 1_000, 3_650 * DAY
NEVER = -(2**62)
"""Earlier than any row's time."""


def _usual_step(times: Integers) -> int:
    steps = np.diff(times)
    return int(np.quantile(steps[steps > 0], 0.5, method="lower")) if (steps > 0).any() else 0


def _is_off_the_end(count: int, distance: int, body: Integers) -> bool:
    """A table of corners, written by hand, may well end a year after its last event. Its steps are not even."""
    is_logged = len(body) > 2 * max(count, 2) and (len(body) > 100 or even_share(body) > 0.5)
    far = max(_FAR if count <= _FEW else _DECADE, _FAR_STEPS * _usual_step(body))
    return is_logged and distance > far


def _start(times: Integers) -> int:
    """A time near the start that is no stray."""
    return int(np.quantile(times[: 2 * _FEW + 1], 0.5, method="lower"))


def _early_rows(times: Integers) -> int:
    """How many rows at the start lie far from those that follow."""
    head = times[: 2 * _LONGEST_RUN]
    for count in (np.flatnonzero(np.abs(np.diff(head[:_LONGEST_RUN])) > _FAR) + 1)[::-1].tolist():
        # The log may go back to those rows, after strays or an outage.
        distance = min(
            np.abs(head[:count] - time).min() for time in (*head[count : count + _FEW], _start(head[count:]))
        )
        if _is_off_the_end(count, int(distance), head[count:]):
            return int(count)
    return 0


def _run_ahead(times: Integers, mark: int, usual: int) -> int:
    """How many rows pass, from a jump beyond `mark` in the first, until the log goes on from that mark; or 0."""
    overtaken = np.flatnonzero((times > mark) & (times < times[0]))
    if not len(overtaken):
        return 0
    count, resumed = int(overtaken[0]), int(times[overtaken[0]])
    # Where a clock is set back, the rows before lead up to the step without a jump.
    is_clear = times[0] - resumed > (count + 1) * usual
    is_seamless = count <= _JUMP and resumed - mark <= _JUMP * (count + 1) * usual
    return count if is_clear and count <= _LONGEST_RUN and (is_seamless or len(overtaken) > count) else 0


def _find(times: Integers, mark: int, settled: int, *, dated: bool) -> np.ndarray:
    """Which rows are strays, in the runs that begin in the first `settled`. `mark` is the latest time before them."""
    stray = np.zeros(len(times), bool)
    steps = np.diff(times, prepend=times[0] if mark == NEVER else mark)
    if steps.min() >= 0 and not (dated and steps.max() > _FAR):
        return stray
    usual, done = _usual_step(times), 0
    if mark == NEVER:
        done = _early_rows(times) if dated else 0
        stray[:done], steps[done] = True, -NEVER
        if dated:
            # Strays in the past, just after a first row that is right, do not show that row to be ahead.
            mark = min(int(times[done]), _start(times[done:])) - _FAR
    is_overtaken = times - np.minimum.accumulate(times[::-1])[::-1] > usual
    jumps = (steps > _JUMP * usual) & (is_overtaken | (steps > _FAR))
    for start in np.flatnonzero(jumps[:settled]).tolist():
        while start >= done and start < len(times):
            mark, done = max(mark, int(times[done:start].max(initial=mark))), start
            jump, left = int(times[start]) - mark, len(times) - start
            count = _run_ahead(times[start : start + 2 * _LONGEST_RUN + 1], mark, usual) if jump > _JUMP * usual else 0
            is_near_the_end = dated and settled == len(times) and left <= _LONGEST_RUN and jump > _FAR
            if not count and is_near_the_end and _is_off_the_end(int(left), jump, times[:start][~stray[:start]]):
                count = left
            if not count:
                break
            stray[start : start + count] = True
            # The row at which the log seems to go on may be a stray too, if a nearer one.
            start = done = start + count
    return stray


def without_strays(blocks: Iterator[Samples], repairs: Repairs, *, dated: bool) -> Iterator[Samples]:
    """The last rows of each block wait for the next, which may show them to be strays."""
    mark, held = NEVER, next(blocks, None)
    while held is not None:
        following = next(blocks, None)
        if following is not None and len(held.rows) < 4 * _LONGEST_RUN:
            held = held.joined(following)
            continue
        if following is not None and len(following.rows) < 4 * _LONGEST_RUN:
            # The end of the log is judged against the rows before it.
            held, following = held.joined(following), next(blocks, None)
        settled = len(held.rows) - (0 if following is None else 2 * _LONGEST_RUN)
        if (stray := _find(held.times, mark, settled, dated=dated)).any():
            repairs.note("stray_times", held.rows[stray])
            repairs.lose("stray_times", held.rows[stray])
            held, settled = held.select(~stray), settled - int(stray[:settled].sum())
        if settled:
            mark = max(mark, int(held.times[:settled].max()))
            yield held.select(slice(settled))
        held = None if following is None else held.select(slice(settled, None)).joined(following)
