"""Components and their revisions."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "components",
        sa.Column("tag", sa.Text, primary_key=True),
        sa.Column("likeness", sa.String(64), nullable=False, unique=True),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("retired", sa.Boolean, nullable=False),
        sa.Column("rank_day", sa.Double, nullable=False),
        sa.Column("assessment_id", sa.String(36), sa.ForeignKey("analyses.id")),
        sa.Column("prediction_id", sa.String(36), sa.ForeignKey("analyses.id")),
    )
    op.create_index("ix_components_rank_day_tag", "components", ["rank_day", "tag"])
    op.create_index("ix_components_assessment_id", "components", ["assessment_id"])
    op.create_index("ix_components_prediction_id", "components", ["prediction_id"])
    op.create_table(
        "component_revisions",
        sa.Column("tag", sa.Text, sa.ForeignKey("components.tag"), primary_key=True),
        sa.Column("revision", sa.Integer, primary_key=True),
        sa.Column("type", sa.Text, nullable=False),
        sa.Column("created_by", sa.Text),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("definition", sa.JSON),
        sa.Column("inspection", sa.JSON),
        sa.Column("plan", sa.JSON, nullable=False),
        sa.Column("assessment_id", sa.String(36), nullable=False),
        sa.Column("prediction_id", sa.String(36)),
        sa.Column("is_settled", sa.Boolean, nullable=False),
        sa.Column("outcome", sa.JSON),
    )
    op.create_index(
        "ix_component_revisions_is_settled_tag_revision", "component_revisions", ["is_settled", "tag", "revision"]
    )


def downgrade() -> None:
    for table in ("component_revisions", "components"):
        op.drop_table(table)
