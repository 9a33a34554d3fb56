"""When one analysis of a log may continue another, and how the times of their logs relate."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import islice
from typing import Any

from striation.analyses.core import pointers
from striation.analyses.core.execution import input_document
from striation.analyses.core.kind import History
from striation.analyses.core.validation import MAX_ERRORS
from striation.errors import RequestError
from striation_schemas.base import FieldError, Request
from striation_schemas.histories import HistoryContents

PREVIOUS = "/previous_analysis_id"
START_AGAIN = "start again from the first log, with no previous_analysis_id"

_MAY_DIFFER = dict.fromkeys(("history_id", "other_history_ids", "previous_analysis_id", "label"))
# Where one of these differs, whatever else does in its object follows from that.
_CHOICES = ("type", "shape", "name")
_LONGEST_SHOWN = 60


def named_logs(request: Any) -> dict[str, str]:
    """The ids of the logs in a request that reads one, by their pointers."""
    others = enumerate(getattr(request, "other_history_ids", None) or ())
    return {"/history_id": request.history_id} | {f"/other_history_ids/{index}": each for index, each in others}


@contextmanager
def pointing_at(pointer: str) -> Iterator[None]:
    """A refusal of a log points at where the request names it."""
    try:
        yield
    except RequestError as refusal:
        moved = {"/history_id": pointer}
        errors = [each.model_copy(update={"pointer": moved.get(each.pointer, each.pointer)}) for each in refusal.errors]
        raise RequestError(errors) from None


def offset_s(first: HistoryContents, later: HistoryContents) -> float:
    """The seconds to add to the later log's times, to put them on the first's axis. Of logs that `check_clock` passed.

    A log with dates counts from its own start. Logs without them share one axis already.
    """
    if first.start is None or later.start is None:
        return 0.0
    return (datetime.fromisoformat(later.start) - datetime.fromisoformat(first.start)).total_seconds()


def _differences(old: Any, new: Any, steps: tuple[str, ...] = ()) -> Iterator[tuple[str, Any, Any]]:
    """Each pointer with its two values. Of a column only the first, since all the rest may differ too."""
    if old == new:
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for name in [name for name in _CHOICES if old.get(name) != new.get(name)] or old | new:
            yield from _differences(old.get(name), new.get(name), (*steps, name))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        index = next(index for index in range(len(old)) if old[index] != new[index])
        yield from _differences(old[index], new[index], (*steps, str(index)))
    else:
        yield pointers.join(steps), old, new


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return f"a list of {len(value)}"
    text = "absent" if value is None else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "…"


def check_same_input(previous: Request, request: Request) -> None:
    """Of two requests that this version has prepared. Raises `RequestError`."""
    found = _differences(input_document(previous) | _MAY_DIFFER, input_document(request) | _MAY_DIFFER)
    changes = {at: f"was {_shown(old)}, and is now {_shown(new)}" for at, old, new in islice(found, MAX_ERRORS - 1)}
    if not changes:
        return
    detail = (
        "Only history_id, other_history_ids and label may differ from the previous analysis, but "
        f"{'; '.join(f'{at} {change}' for at, change in changes.items())}. To continue it, post its `input` with the "
        "new history_id and previous_analysis_id. That also keeps the figures of a site material or a library steel "
        f"that has changed since. To use the new values, {START_AGAIN}"
    )
    own = [
        FieldError(pointer=at, detail=f"Give what the previous analysis had: this {change}")
        for at, change in changes.items()
    ]
    raise RequestError([FieldError(pointer=PREVIOUS, detail=detail), *own])


def clock_of(contents: HistoryContents) -> str:
    """In words, which are the same for logs that can be joined."""
    if contents.start is None:
        return "times with no dates"
    return f"dates with {'a' if datetime.fromisoformat(contents.start).tzinfo else 'no'} UTC offset"


def _other_clock(known: HistoryContents, new: HistoryContents, which: str) -> str | None:
    if clock_of(known) == clock_of(new):
        return None
    advice = "Give a log with the same sort of times"
    if known.start and new.start:
        advice = "Read every log with the same timezone, or give every one its UTC offset"
    return f"This log has {clock_of(new)}, and {which} {clock_of(known)}, so they cannot be joined. {advice}"


def check_clock(known: HistoryContents, new: HistoryContents) -> None:
    """Raises `RequestError` for a log that cannot be joined to one that is known."""
    if detail := _other_clock(known, new, "another"):
        raise RequestError.at("/history_id", detail)


def _undated_end_s(log: History) -> float:
    """Summed in microseconds, as times are stored, so that two logs which end together compare equal."""
    start_s = float(next(log.channels()).times[0])
    return (round(start_s * 1e6) + round(log.contents.duration_s * 1e6)) / 1e6


def _disorder(previous: History, log: History) -> str | None:
    old, new = previous.contents, log.contents
    if detail := _other_clock(old, new, "the previous one"):
        return detail
    if old.end and new.end:
        if datetime.fromisoformat(new.end) >= datetime.fromisoformat(old.end):
            return None
        return f"This log ends at {new.end}, before the previous one does at {old.end}. Give the logs oldest first"
    old_s, new_s = _undated_end_s(previous), _undated_end_s(log)
    if new_s >= old_s:
        return None
    return (
        f"This log ends at {new_s:.16g} s, before the previous one does at {old_s:.16g} s. Give the logs oldest first. "
        "Times with no dates must count from the same zero in every log"
    )


def check_order(previous: History, log: History) -> None:
    """Raises `RequestError` for a log that cannot follow that of the previous analysis."""
    if detail := _disorder(previous, log):
        raise RequestError([FieldError(pointer=at, detail=detail) for at in (PREVIOUS, "/history_id")])
