"""Whether a log can serve a request, as far as its summary shows."""

from striation.analyses.core.continuation import clock_of as clock_of
from striation.analyses.fatigue_usage.counted import is_outside
from striation.analyses.inputs.monitored_site import check_channels
from striation.errors import RequestError
from striation_schemas.fatigue_usage import FatigueUsageRequest
from striation_schemas.histories import HistoryContents


def _check(request: FatigueUsageRequest, contents: HistoryContents, is_alone: bool) -> None:
    if not is_outside(request, contents):
        check_channels(request, contents, is_alone)


def check_log(request: FatigueUsageRequest, contents: HistoryContents) -> None:
    """Of a prepared request. Raises `RequestError`."""
    _check(request, contents, is_alone=request.previous_analysis_id is None and request.other_history_ids is None)


def unusable(request: FatigueUsageRequest, contents: HistoryContents) -> str | None:
    """Why this log could not serve a prepared request among others. Its `clock_of` must be theirs too.

    A log with no good reading of a channel can serve, so long as another has one.
    """
    try:
        _check(request, contents, is_alone=False)
    except RequestError as refusal:
        return f"{refusal.errors[0].detail}."
    return None
