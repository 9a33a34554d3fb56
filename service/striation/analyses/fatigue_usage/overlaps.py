"""Where a log covers time that the one before it covers too."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from striation.analyses.core.continuation import offset_s
from striation.analyses.core.kind import History
from striation.analyses.inputs.monitored_site import channels_in_use
from striation.mechanics.compiled import Floats
from striation.mechanics.monitoring.channels import Channels
from striation_schemas.base import AnalysisWarning
from striation_schemas.fatigue_usage import FatigueUsageRequest

SAME_TIME = 5e-7
"""Times are stored in microseconds, so two that are closer than this are the same."""
# Two exports of one sensor agree to within an amount of its unit, and a share of its greatest reading.
_AGREEMENT = {"temperature": (5.0, "K", 0.0), "pressure": (0.1, "MPa", 0.1), "flow": (0.1, "kg/s", 0.2)}


def on_axis(request: FatigueUsageRequest, log: History, clock: History) -> Iterator[Channels]:
    """The log as the request reads it, in the clock's seconds."""
    offset = offset_s(clock.contents, log.contents)
    for stored in log.channels():
        if block := channels_in_use(request, stored):
            yield replace(block, times=block.times + offset) if offset else block


def handover(request: FatigueUsageRequest, log: History, following: History, clock: History) -> float:
    """The time after which the following log takes this one's place.

    A historian may fill a channel in late. So where this log ends in a gap, one that overlaps the gap gives those rows.
    """
    first = next(on_axis(request, following, clock), None)
    last_good: dict[str, float] = {}
    for block in on_axis(request, log, clock) if first else ():
        for name, values in block.measured().items():
            last_good[name] = float(block.times[~np.isnan(values)].max(initial=last_good.get(name, -math.inf)))
    if not first or not last_good:
        return math.inf
    return max(min(last_good.values()), float(first.times[0]) - 2 * SAME_TIME)


def _good(block: Channels, name: str) -> Floats:
    return np.array([block.times, values := block.measured()[name]])[:, ~np.isnan(values)]


def _disagreement(new: Floats, known: Floats) -> float:
    """The most by which a new reading lies beyond the two known ones on either side of it."""
    times, readings = new[:, (new[0] >= known[0].min(initial=math.inf)) & (new[0] <= known[0].max(initial=-math.inf))]
    after = np.searchsorted(known[0], times)
    before, then = known[1, np.maximum(after - 1, 0)], known[1, after]
    return float(
        np.abs(readings - np.clip(readings, np.minimum(before, then), np.maximum(before, then))).max(initial=0)
    )


def tolerance(name: str, greatest: float) -> float:
    """By how much two logs of a channel may differ, where that is its greatest reading."""
    amount, _, share = _AGREEMENT[name]
    return amount + share * greatest


def disagreement_warning(overlap: str, name: str, amount: float) -> AnalysisWarning:
    detail = (
        f"{overlap}, but its {name} differs there by {amount:.3g} {_AGREEMENT[name][1]}. Check its dates and units, or "
        "cycles are lost. Times with no dates must count from one zero in all logs."
    )
    return AnalysisWarning(code="overlap_skipped", severity="action", detail=detail, pointer="/history_id")


def check_overlap(request: FatigueUsageRequest, previous: History, log: History) -> list[AnalysisWarning]:
    """Files whose times each count from 0 would pass for an overlap, as would a wrong date, but for their readings."""
    new = next(on_axis(request, log, previous))
    for block in on_axis(request, previous, previous):
        for name in block.measured():
            known = _good(block, name)
            if (worst := _disagreement(_good(new, name), known)) > tolerance(name, np.abs(known[1]).max(initial=0)):
                return [disagreement_warning("The log overlaps the one before it", name, worst)]
    return []
