"""The tables of analyses and keys, and what every table shares."""

from datetime import UTC, datetime

import sqlalchemy as sa

metadata = sa.MetaData(
    naming_convention={
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s_%(referred_table_name)s",
        "pk": "pk_%(table_name)s",
    }
)


class Moment(sa.TypeDecorator[datetime]):
    """A time in UTC, also on SQLite, which stores no zone. In a migration it is `DateTime(timezone=True)`."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


def now() -> datetime:
    return datetime.now(UTC)


analyses = sa.Table(
    "analyses",
    metadata,
    sa.Column("id", sa.String(36), primary_key=True),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("status", sa.Text, nullable=False),
    sa.Column("label", sa.Text),
    sa.Column("component", sa.Text),
    sa.Column("created_by", sa.Text),
    sa.Column("created_at", Moment, nullable=False),
    sa.Column("started_at", Moment),
    sa.Column("finished_at", Moment),
    sa.Column("progress", sa.Double, nullable=False),
    sa.Column("chunks", sa.Integer, nullable=False),
    sa.Column("idempotency_key", sa.String(64), unique=True),
    sa.Column("fingerprint", sa.String(64)),
    sa.Column("conclusion", sa.Text),
    sa.Column("warnings", sa.JSON(none_as_null=True)),
    sa.Column("error", sa.JSON(none_as_null=True)),
    sa.Column("provenance", sa.JSON(none_as_null=True)),
    sa.Column("plot_names", sa.JSON(none_as_null=True)),
    sa.Column("table_names", sa.JSON(none_as_null=True)),
    sa.Column("is_routine", sa.Boolean, nullable=False, server_default=sa.false()),
    sa.Column("resumes_id", sa.String(36)),
    sa.Index(None, "created_at", "id"),
    sa.Index(None, "kind", "created_at", "id"),
    sa.Index(None, "status", "created_at", "id"),
    sa.Index(None, "component", "created_at", "id"),
    # One for each set of filters, so that a list which finds little need not look through much.
    sa.Index(None, "kind", "status", "created_at", "id"),
    sa.Index(None, "component", "kind", "created_at", "id"),
    sa.Index(None, "component", "status", "created_at", "id"),
    sa.Index(None, "component", "kind", "status", "created_at", "id"),
)


def _analysis_id() -> sa.Column[str]:
    return sa.Column("analysis_id", sa.String(36), sa.ForeignKey(analyses.c.id, ondelete="CASCADE"), primary_key=True)


# Inputs and results can be tens of megabytes. They are JSON text, written once and served unparsed.
analysis_inputs = sa.Table("analysis_inputs", metadata, _analysis_id(), sa.Column("document", sa.Text, nullable=False))
analysis_results = sa.Table(
    "analysis_results", metadata, _analysis_id(), sa.Column("document", sa.Text, nullable=False)
)

# What an analysis of a log leaves for the one that continues it. It is never served.
analysis_states = sa.Table(
    "analysis_states", metadata, _analysis_id(), sa.Column("content", sa.LargeBinary, nullable=False)
)
analysis_links = sa.Table(
    "analysis_links",
    metadata,
    _analysis_id(),
    sa.Column("previous_id", sa.String(36), sa.ForeignKey(analyses.c.id), nullable=False, index=True),
)

# The finished chunks of an analysis that is still running.
analysis_parts = sa.Table(
    "analysis_parts",
    metadata,
    _analysis_id(),
    sa.Column("chunk", sa.Integer, primary_key=True),
    sa.Column("run_time_s", sa.Double, nullable=False),
    sa.Column("content", sa.LargeBinary, nullable=False),
)

# A histogram of run times. Kept here so that any API replica can report for every worker. A count is the sum
# over its slots, of which there are as many as there have been transactions at once.
analysis_tallies = sa.Table(
    "analysis_tallies",
    metadata,
    sa.Column("kind", sa.Text, primary_key=True),
    sa.Column("outcome", sa.Text, primary_key=True),
    sa.Column("up_to_s", sa.Double, primary_key=True),
    sa.Column("slot", sa.BigInteger, primary_key=True),
    sa.Column("runs", sa.BigInteger, nullable=False),
    sa.Column("run_time_s", sa.Double, nullable=False),
)

api_keys = sa.Table(
    "api_keys",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("digest", sa.String(64), nullable=False, unique=True),
    sa.Column("scope", sa.Text, nullable=False),
    sa.Column("created_at", Moment, nullable=False),
    sa.Column("revoked_at", Moment),
)
