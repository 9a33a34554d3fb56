"""Analyses and keys."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _analysis_id() -> sa.Column[str]:
    return sa.Column("analysis_id", sa.String(36), sa.ForeignKey("analyses.id", ondelete="CASCADE"), primary_key=True)


def upgrade() -> None:
    op.create_table(
        "analyses",
        sa.Column("id", sa.String(36), primary_key=True),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("label", sa.Text),
        sa.Column("component", sa.Text),
        sa.Column("created_by", sa.Text),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True)),
        sa.Column("finished_at", sa.DateTime(timezone=True)),
        sa.Column("progress", sa.Double, nullable=False),
        sa.Column("chunks", sa.Integer, nullable=False),
        sa.Column("idempotency_key", sa.String(64), unique=True),
        sa.Column("fingerprint", sa.String(64)),
        sa.Column("conclusion", sa.Text),
        sa.Column("warnings", sa.JSON),
        sa.Column("error", sa.JSON),
        sa.Column("provenance", sa.JSON),
        sa.Column("plot_names", sa.JSON),
        sa.Column("table_names", sa.JSON),
    )
    op.create_index("ix_analyses_created_at_id", "analyses", ["created_at", "id"])
    for name in (
        "kind",
        "status",
        "component",
        "kind_status",
        "component_kind",
        "component_status",
        "component_kind_status",
    ):
        op.create_index(f"ix_analyses_{name}_created_at_id", "analyses", [*name.split("_"), "created_at", "id"])
    for table in ("analysis_inputs", "analysis_results"):
        op.create_table(table, _analysis_id(), sa.Column("document", sa.Text, nullable=False))
    op.create_table(
        "analysis_parts",
        _analysis_id(),
        sa.Column("chunk", sa.Integer, primary_key=True),
        sa.Column("run_time_s", sa.Double, nullable=False),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "analysis_tallies",
        sa.Column("kind", sa.Text, primary_key=True),
        sa.Column("outcome", sa.Text, primary_key=True),
        sa.Column("up_to_s", sa.Double, primary_key=True),
        sa.Column("runs", sa.BigInteger, nullable=False),
        sa.Column("run_time_s", sa.Double, nullable=False),
    )
    op.create_table(
        "api_keys",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("digest", sa.String(64), nullable=False, unique=True),
        sa.Column("scope", sa.Text, nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("revoked_at", sa.DateTime(timezone=True)),
    )
    if op.get_bind().dialect.name == "postgresql":
        # Compressing megabytes of floats takes longer than computing them, and saves little.
        op.execute("ALTER TABLE analysis_parts ALTER COLUMN content SET STORAGE EXTERNAL")


def downgrade() -> None:
    for table in ("api_keys", "analysis_tallies", "analysis_parts", "analysis_results", "analysis_inputs", "analyses"):
        op.drop_table(table)
