"""What logs that are taken in turn share with those that are merged: their place in time, and the run through them."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from striation.analyses.core.continuation import offset_s
from striation.analyses.core.kind import Context, History
from striation.analyses.fatigue_usage.chain import Chain, OpenLog
from striation.analyses.fatigue_usage.silences import Span
from striation.analyses.inputs.monitored_site import greatest_readings, log_warnings
from striation.mechanics.monitoring.channels import Channels
from striation.mechanics.monitoring.monitor import Monitored, State, follow
from striation.mechanics.monitoring.site import Site
from striation_schemas.fatigue_usage import FatigueUsageRequest

DIGITS = 6
"""Times are stored in microseconds. Rounded to those, two that are the same are equal."""


class Followed(NamedTuple):
    monitored: Monitored
    clock: History
    """The first log, whose clock the times are on."""
    chain: Chain
    """With every log added."""


def shifted(span: Span, seconds: float) -> Span:
    start, end = np.round(np.add(span, seconds), DIGITS).tolist()
    return start, end


def opened(request: FatigueUsageRequest, history_id: str, log: History, clock: History) -> OpenLog:
    contents = log.contents
    start = offset_s(clock.contents, contents) if contents.start else float(next(log.channels()).times[0])
    # Thousands of logs may have the very same warning.
    warnings = [sys.intern(warning.model_dump_json()) for warning in log_warnings(request, log)]
    span = shifted((0.0, contents.duration_s), start)
    return OpenLog(history_id, span, log.rows, warnings, greatest_readings(request, contents))


def latest_time(state: State | None) -> float:
    """That of the last sample which the state holds."""
    return float(state.last.times[0]) if state and state.last else -math.inf


def follower(
    site: Site, silences: Sequence[Span], rows: int, context: Context
) -> Callable[[State | None, Callable[[], Iterator[Channels]]], Monitored]:
    """`follow`, for so many rows in all."""
    site, done = replace(site, creep=site.creep and replace(site.creep, silences=tuple(silences))), 0.0

    def progress(samples: float) -> None:
        nonlocal done
        done += samples
        context.progress(min(done / max(rows, 1), 1.0))

    return lambda state, read: follow(site, state, read, progress)
