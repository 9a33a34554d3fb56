"""Analyses that continue one another. Only `history_ids` costs more as a chain grows."""

import sqlalchemy as sa

from striation.errors import ConflictError, RequestError
from striation.store.histories import history_uses
from striation.store.tables import analyses, analysis_links, analysis_states
from striation_schemas.analyses import AnalysisStatus

_WITHOUT_RESULT = (AnalysisStatus.FAILED.value, AnalysisStatus.CANCELLED.value)
_MOST_NAMED = 10


def unknown_previous(analysis_id: str) -> RequestError:
    detail = f"There is no analysis {analysis_id!r}. Give the id of one that has succeeded and is not deleted"
    return RequestError.at("/previous_analysis_id", detail)


def link(connection: sa.Connection, analysis_id: str, previous_id: str) -> None:
    """Keeps the previous analysis for as long as this one needs it. Raises `RequestError`."""
    if connection.scalar(sa.select(analyses.c.id).filter_by(id=previous_id).with_for_update(read=True)) is None:
        raise unknown_previous(previous_id)
    connection.execute(analysis_links.insert(), {"analysis_id": analysis_id, "previous_id": previous_id})


def unlink(connection: sa.Connection, analysis_id: str) -> None:
    """In the transaction that deletes an analysis. Raises `ConflictError` if another continues from it.

    One that failed or was cancelled can neither run again nor be continued, so it needs nothing.
    """
    # The lock waits for a post that has linked to it, and keeps out any other until the deletion.
    connection.execute(sa.select(analyses.c.id).filter_by(id=analysis_id).with_for_update())
    follows = analysis_links.c.previous_id == analysis_id
    later = sa.select(analyses.c.id).join(analysis_links, analysis_links.c.analysis_id == analyses.c.id).where(follows)
    if found := connection.scalars(later.where(analyses.c.status.not_in(_WITHOUT_RESULT)).limit(_MOST_NAMED)).all():
        raise ConflictError(
            "Delete the analyses that continue from this one first, from the newest backwards. "
            f"{'Among them are' if len(found) == _MOST_NAMED else 'It is continued by'}: {', '.join(found)}."
        )
    connection.execute(analysis_links.delete().where(follows))


def state_of(connection: sa.Connection, analysis_id: str) -> bytes | None:
    state: bytes | None = connection.scalar(sa.select(analysis_states.c.content).filter_by(analysis_id=analysis_id))
    return state


def link_of(connection: sa.Connection, analysis_id: str) -> tuple[list[str], str | None]:
    """The logs that an analysis names itself, and the analysis that it continues. A deleted one has no logs."""
    # Read first: if the logs are still there afterwards, so was the link.
    previous_id = connection.scalar(sa.select(analysis_links.c.previous_id).filter_by(analysis_id=analysis_id))
    logs = connection.scalars(sa.select(history_uses.c.history_id).filter_by(analysis_id=analysis_id))
    return list(logs), previous_id


def history_ids(connection: sa.Connection, analysis_id: str) -> list[str]:
    """The logs of an analysis and of all that it continues, those of the oldest first. Raises `RequestError`."""
    last = sa.select(analyses.c.id, sa.literal_column("0", sa.Integer).label("age")).where(analyses.c.id == analysis_id)
    chain = last.cte("chain", recursive=True)
    # As a subquery it is looked up by its key. For a join, PostgreSQL may scan every link at every step.
    previous = sa.select(analysis_links.c.previous_id).where(analysis_links.c.analysis_id == chain.c.id)
    chain = chain.union_all(sa.select(previous.scalar_subquery(), chain.c.age + 1).where(chain.c.id.is_not(None)))
    logs = sa.select(history_uses.c.history_id).join_from(chain, history_uses, history_uses.c.analysis_id == chain.c.id)
    if not (found := list(connection.scalars(logs.order_by(chain.c.age.desc(), history_uses.c.history_id)))):
        raise unknown_previous(analysis_id)
    return found
