"""The logs under one plant tag, as the components that follow it ask for them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

import sqlalchemy as sa

from striation.store.database import in_batches
from striation.store.histories import histories

_LOG = histories.c


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time(), UTC)


@dataclass(frozen=True)
class TaggedLogs:
    """Those that had come at one moment."""

    connection: sa.Connection
    log_tag: str
    arrivals: int
    excluded: Collection[str]

    def _are_counted(self, table: sa.FromClause = histories) -> sa.ColumnElement[bool]:
        log = table.c
        # The 0 keeps SQLite from going by the index of arrivals, through every log that there is.
        return sa.and_(log.component == self.log_tag, log.arrival + 0 <= self.arrivals, log.id.not_in(self.excluded))

    def after(
        self, arrival: int, first: date, until: date | None, size: int, failed_ids: Collection[str] = ()
    ) -> Sequence[sa.RowMapping]:
        """The next to come that reach into these days, or have no dates. They cannot be deleted until the commit."""
        twin = histories.alias("twin")
        is_repeat = sa.exists().where(
            self._are_counted(twin),
            twin.c.digest == _LOG.digest,
            twin.c.arrival + 0 < _LOG.arrival,
            twin.c.id.not_in(failed_ids),
        )
        reaches = sa.and_(_LOG.end_at > _midnight(first), _LOG.start_at < _midnight(until) if until else sa.true())
        query = (
            sa.select(_LOG.id, _LOG.arrival, _LOG.start_at, _LOG.contents, is_repeat.label("is_repeat"))
            .where(self._are_counted(), _LOG.arrival > arrival, sa.or_(reaches, _LOG.end_at.is_(None)))
            .order_by(_LOG.arrival)
        )
        return self.connection.execute(query.limit(size).with_for_update(read=True, of=histories)).mappings().all()

    def last_day_before(self, day: date) -> date | None:
        """The latest day, up to this one, that is reached by a log which begins before it."""
        ends = sa.select(_LOG.end_at).where(self._are_counted(), _LOG.start_at < _midnight(day))
        end: datetime | None = self.connection.scalar(ends.order_by(_LOG.end_at.desc()).limit(1))
        return end and min(end.date(), day)

    def newest_length(self) -> timedelta:
        """Of the log that ends last."""
        dated = sa.select(_LOG.start_at, _LOG.end_at).where(self._are_counted(), _LOG.end_at.is_not(None))
        log = self.connection.execute(dated.order_by(_LOG.end_at.desc()).limit(1)).first()
        return log.end_at - log.start_at if log else timedelta()

    def any_ends_before(self, day: date) -> bool:
        return bool(
            self.connection.scalar(sa.select(sa.exists().where(self._are_counted(), _LOG.end_at <= _midnight(day))))
        )

    def among(self, history_ids: Collection[str]) -> set[str]:
        """Those that have not been deleted."""
        queries = (sa.select(_LOG.id).where(_LOG.id.in_(batch)) for batch in in_batches(history_ids))
        return {history_id for query in queries for history_id in self.connection.scalars(query)}
