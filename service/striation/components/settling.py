"""Moves a component on, whenever it changes, one of its analyses ends or a log comes. Reading never does."""

import datetime as dt
import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

import sqlalchemy as sa

from striation.components import lives, records
from striation.components.assessing import Assessor
from striation.components.growth_tables import Row
from striation.components.ledger import WaitingError
from striation.components.outcomes import Outcome, rank_day, unknown_outcome
from striation.errors import QueueFullError, RequestError, StorageFullError
from striation.jobs.announcing import announce
from striation.jobs.queue import Queue
from striation.store import component_analyses, components, imports
from striation.store.tables import now

log = logging.getLogger(__name__)

NO_ROOM = (QueueFullError, StorageFullError)
_ANNOUNCED = {"life_status", "governing", "end_of_life_date", "assessed_until_date", "next_inspection_date"}


def _outcome(assessor: Assessor, work: Callable[[], Outcome]) -> Outcome:
    """A component that cannot be assessed has no known life. It is not left pending. Raises `WaitingError`."""
    try:
        return work()
    except (WaitingError, *NO_ROOM, sa.exc.SQLAlchemyError):
        raise
    except RequestError as error:
        return unknown_outcome(assessor.plan, f"Mend the definition or its material: {error}")
    except Exception as error:
        log.exception("A component could not be assessed")
        return unknown_outcome(
            assessor.plan, f"A defect in Striation ({type(error).__name__}). The log has the details."
        )


def _event(revision: Row, outcome: Outcome, today: dt.date) -> dict[str, object]:
    summary = records.summary_with(revision, outcome, today)
    actions = dict.fromkeys(warning.code for warning in summary.warnings if warning.severity == "action")
    return summary.model_dump(include=_ANNOUNCED) | {"revision": revision["revision"], "actions": list(actions)}


def _keep_first(queue: Queue, connection: sa.Connection, revision: Row, outcome: Outcome) -> None:
    components.keep_outcome(connection, revision["tag"], revision["revision"], outcome.model_dump(mode="json"))
    queue.signals.send(connection, "assessed", revision["tag"])
    if revision["import_id"] and imports.is_assessed(connection, revision["import_id"]):
        queue.signals.send(connection, "assessed", revision["import_id"])


def _take_a_round(queue: Queue, connection: sa.Connection, revisions: Sequence[Row], today: dt.date) -> bool:
    """Gives the present revision its outcome, or brings that up to its logs. Returns whether more have come since."""
    present, assessor = revisions[-1], Assessor(queue, connection, revisions)
    tag, plan, standing = present["tag"], assessor.plan, records.outcome_in(present)
    # A round takes in the logs that had come at its start, so that it ends however fast they come.
    arrivals = present["logs_wanted"]
    if arrivals is None:
        arrivals = component_analyses.arrivals(connection, plan.log_tag) if plan.log_tag else 0
    try:
        if standing is None:
            outcome = _outcome(assessor, lambda: assessor.first(arrivals, today))
        else:
            first = Outcome.model_validate(present["outcome"])
            outcome = _outcome(assessor, lambda: assessor.again(first, arrivals, today))
    except WaitingError:
        if arrivals and present["logs_wanted"] is None:
            components.update(connection, tag, logs_wanted=arrivals)
        return False
    planned = outcome.next_inspection
    components.update(
        connection,
        tag,
        rank_day=rank_day(plan, outcome),
        due_day=planned.date.toordinal() if planned else components.ANY_DAY,
        action_day=lives.first_action_day(plan, outcome),
        logs_seen=arrivals,
        logs_wanted=None,
        latest_outcome=outcome.model_dump(mode="json") if standing else None,
    )
    if any((row["plan"].get("log_tag")) for row in revisions):
        for analysis_id in assessor.thin():
            queue.signals.send(connection, "ended", analysis_id)
        if standing is None:
            component_analyses.pin_routine(connection, [tag])
    if standing is None:
        _keep_first(queue, connection, present, outcome)
    else:
        queue.signals.send(connection, "assessed", tag)
    if plan.log_tag not in (None, tag):
        queue.signals.send(connection, "assessed", plan.log_tag or "")
    event = _event(present, outcome, today)
    if standing is None or event != _event(present, standing, today):
        import_id = None if standing else present["import_id"]
        announce(queue, connection, "striation.component.assessed", tag, event | {"import_id": import_id})
    return bool((present["arrivals"] or 0) > arrivals)


def advance(queue: Queue, connection: sa.Connection, tag: str) -> None:
    """Under the component's lock, starts what it needs next, and settles what can be. Raises one of `NO_ROOM`."""
    revisions, today = components.revisions(connection, tag), now().date()
    for count, revision in enumerate(revisions[:-1], start=1):
        if not revision["is_settled"]:
            with suppress(WaitingError):
                assessor = Assessor(queue, connection, revisions[:count])
                _keep_first(queue, connection, revision, _outcome(assessor, lambda: assessor.overtaken(today)))  # noqa: B023
    is_due = not revisions[-1]["is_settled"] or records.has_pending_logs(revisions[-1])
    while is_due and _take_a_round(queue, connection, revisions, today):
        revisions = components.revisions(connection, tag)


def follow_analyses(queue: Queue) -> None:
    """From now on, the transaction in which this queue ends an analysis also moves its component on."""

    @contextmanager
    def around_ending(connection: sa.Connection, analysis_id: str) -> Iterator[None]:
        # The component is locked before the analysis, as it is by a change.
        if tag := component_analyses.owner(connection, analysis_id):
            components.lock(connection, tag)
        yield
        if tag:
            # The result is stored all the same, and the backlog takes the component up once there is room.
            with suppress(*NO_ROOM), queue.database.savepoint(connection):
                advance(queue, connection, tag)

    queue.around_ending = around_ending
