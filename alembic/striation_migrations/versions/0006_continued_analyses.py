"""The state that an analysis of a log leaves, and which analysis continues which."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def _analysis_id() -> sa.Column[str]:
    return sa.Column("analysis_id", sa.String(36), sa.ForeignKey("analyses.id", ondelete="CASCADE"), primary_key=True)


def upgrade() -> None:
    op.create_table("analysis_states", _analysis_id(), sa.Column("content", sa.LargeBinary, nullable=False))
    op.create_table(
        "analysis_links",
        _analysis_id(),
        sa.Column("previous_id", sa.String(36), sa.ForeignKey("analyses.id"), nullable=False),
    )
    op.create_index("ix_analysis_links_previous_id", "analysis_links", ["previous_id"])


def downgrade() -> None:
    op.drop_table("analysis_links")
    op.drop_table("analysis_states")
