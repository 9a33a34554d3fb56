"""Reading analyses."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from striation.store import idempotency
from striation.store.tables import analyses, analysis_inputs, analysis_results, analysis_tallies
from striation_schemas.analyses import AnalysisStatus

UNFINISHED = (AnalysisStatus.QUEUED.value, AnalysisStatus.RUNNING.value)
IS_UNFINISHED = sa.or_(*(analyses.c.status == status for status in UNFINISHED))

# Built once: composing a statement costs more than running these.
_HAS_ID = analyses.c.id == sa.bindparam("id")
_STATUS = sa.select(analyses.c.status).where(_HAS_ID)
_SUMMARY = sa.select(analyses).where(_HAS_ID)
_WHOLE = (
    _SUMMARY.add_columns(analysis_inputs.c.document.label("input"), analysis_results.c.document.label("result"))
    .join_from(analyses, analysis_inputs)
    .outerjoin_from(analyses, analysis_results)
)
_INPUT = sa.select(analysis_inputs.c.document).where(analysis_inputs.c.analysis_id == sa.bindparam("id"))
_WHOLE_UNFINISHED = _WHOLE.where(IS_UNFINISHED)
_COUNT_UNFINISHED = sa.select(sa.func.count()).where(IS_UNFINISHED)


@dataclass(frozen=True)
class Filters:
    kind: str | None = None
    status: str | None = None
    component: str | None = None
    created_from: datetime | None = None
    created_before: datetime | None = None
    include_routine: bool = False


def status_of(connection: sa.Connection, analysis_id: str) -> str | None:
    status: str | None = connection.scalar(_STATUS, {"id": analysis_id})
    return status


def summary(connection: sa.Connection, analysis_id: str) -> sa.RowMapping | None:
    """The row of `analyses`."""
    return connection.execute(_SUMMARY, {"id": analysis_id}).mappings().first()


def whole(connection: sa.Connection, analysis_id: str, *, only_unfinished: bool = False) -> sa.RowMapping | None:
    """The row of `analyses`, with `input` and `result` as JSON text."""
    return connection.execute(_WHOLE_UNFINISHED if only_unfinished else _WHOLE, {"id": analysis_id}).mappings().first()


def input_of(connection: sa.Connection, analysis_id: str) -> str | None:
    """As JSON text."""
    document: str | None = connection.scalar(_INPUT, {"id": analysis_id})
    return document


def with_idempotency_key(connection: sa.Connection, key: str) -> sa.RowMapping | None:
    return idempotency.stored_under(connection, analyses, key)


def page(
    connection: sa.Connection, filters: Filters, after: tuple[datetime, str] | None, size: int
) -> Sequence[sa.RowMapping]:
    """Newest first, starting below the creation time and id `after`."""
    equal = {"kind": filters.kind, "status": filters.status, "component": filters.component}
    query = sa.select(analyses).filter_by(**{name: value for name, value in equal.items() if value is not None})
    if not filters.include_routine:
        query = query.where(analyses.c.is_routine == sa.false())
    if filters.created_from:
        query = query.where(analyses.c.created_at >= filters.created_from)
    if filters.created_before:
        query = query.where(analyses.c.created_at < filters.created_before)
    if after:
        query = query.where(sa.tuple_(analyses.c.created_at, analyses.c.id) < after)
    query = query.order_by(analyses.c.created_at.desc(), analyses.c.id.desc()).limit(size)
    return connection.execute(query).mappings().all()


def count_unfinished(connection: sa.Connection) -> int:
    return connection.scalar(_COUNT_UNFINISHED) or 0


def unfinished_by_status(connection: sa.Connection) -> dict[str, int]:
    query = sa.select(analyses.c.status, sa.func.count()).where(IS_UNFINISHED).group_by(analyses.c.status)
    return dict.fromkeys(UNFINISHED, 0) | dict(connection.execute(query).all())


def tallies(connection: sa.Connection) -> Sequence[sa.RowMapping]:
    return connection.execute(sa.select(analysis_tallies)).mappings().all()
