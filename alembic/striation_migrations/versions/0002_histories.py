"""Plant histories."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "histories",
        sa.Column("id", sa.String(36), primary_key=True),
        sa.Column("label", sa.Text),
        sa.Column("component", sa.Text),
        sa.Column("created_by", sa.Text),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("contents", sa.JSON, nullable=False),
    )
    op.create_index("ix_histories_created_at_id", "histories", ["created_at", "id"])
    op.create_index("ix_histories_component_created_at_id", "histories", ["component", "created_at", "id"])
    op.create_table(
        "history_chunks",
        sa.Column("history_id", sa.String(36), sa.ForeignKey("histories.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("chunk", sa.Integer, primary_key=True),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "history_uses",
        sa.Column("analysis_id", sa.String(36), sa.ForeignKey("analyses.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("history_id", sa.String(36), sa.ForeignKey("histories.id"), primary_key=True),
    )
    op.create_index("ix_history_uses_history_id", "history_uses", ["history_id"])
    if op.get_bind().dialect.name == "postgresql":
        # The chunks are compressed already.
        op.execute("ALTER TABLE history_chunks ALTER COLUMN content SET STORAGE EXTERNAL")


def downgrade() -> None:
    for table in ("history_uses", "history_chunks", "histories"):
        op.drop_table(table)
