"""Which logs have come under each plant tag and what time they cover, and which analyses are routine."""

from collections import Counter
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

_MOMENT = sa.DateTime(timezone=True)


def _moment(text: str | None) -> datetime | None:
    if text is None:
        return None
    moment = datetime.fromisoformat(text)
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def _number_the_logs(log_tags: sa.Table) -> None:
    plain: list[sa.ColumnClause[Any]] = [sa.column(name) for name in ("id", "component", "created_at", "arrival")]
    moments = sa.column("start_at", _MOMENT), sa.column("end_at", _MOMENT)
    histories, connection = sa.table("histories", *plain, *moments, sa.column("contents", sa.JSON)), op.get_bind()
    columns = histories.c
    tagged = sa.select(columns.id, columns.component, *(columns.contents[end].as_string() for end in ("start", "end")))
    tagged = tagged.where(columns.component.is_not(None)).order_by(columns.created_at, columns.id)
    counts: Counter[str] = Counter()
    for history_id, tag, start, end in connection.execute(tagged).all():
        counts[tag] += 1
        values = {"arrival": counts[tag], "start_at": _moment(start), "end_at": _moment(end)}
        connection.execute(histories.update().where(columns.id == history_id).values(values))
    op.bulk_insert(log_tags, [{"log_tag": tag, "arrivals": count} for tag, count in counts.items()])


def upgrade() -> None:
    op.add_column("analyses", sa.Column("is_routine", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("analyses", sa.Column("resumes_id", sa.String(36)))
    op.add_column("histories", sa.Column("arrival", sa.Integer))
    op.add_column("histories", sa.Column("start_at", _MOMENT))
    op.add_column("histories", sa.Column("end_at", _MOMENT))
    op.add_column("histories", sa.Column("digest", sa.String(64)))
    log_tags = op.create_table(
        "log_tags", sa.Column("log_tag", sa.Text, primary_key=True), sa.Column("arrivals", sa.Integer, nullable=False)
    )
    _number_the_logs(log_tags)
    for column in ("arrival", "end_at", "digest"):
        op.create_index(f"ix_histories_component_{column}", "histories", ["component", column])


def downgrade() -> None:
    op.drop_table("log_tags")
    for column in ("arrival", "end_at", "digest"):
        op.drop_index(f"ix_histories_component_{column}", "histories")
    for column in ("arrival", "start_at", "end_at", "digest"):
        op.drop_column("histories", column)
    for column in ("is_routine", "resumes_id"):
        op.drop_column("analyses", column)
