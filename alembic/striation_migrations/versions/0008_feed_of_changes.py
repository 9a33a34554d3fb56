"""The feed of changes, and how far the webhook has come in it."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.create_table(
        "events",
        sa.Column("number", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True, autoincrement=False),
        sa.Column("id", sa.String(36), nullable=False),
        sa.Column("document", sa.Text, nullable=False),
    )
    op.create_table(
        "feed_cursors",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("delivered", sa.BigInteger, nullable=False),
        sa.Column("sender", sa.String(36)),
    )


def downgrade() -> None:
    op.drop_table("feed_cursors")
    op.drop_table("events")
