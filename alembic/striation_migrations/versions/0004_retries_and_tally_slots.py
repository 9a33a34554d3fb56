"""Idempotency keys for uploads and inspections, and tallies that no two transactions share."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_KEY = "kind, outcome, up_to_s"


def _replace_tallies(with_slots: bool) -> None:
    """SQLite cannot change a primary key, and the table is small."""
    query = f"SELECT {_KEY}, sum(runs) AS runs, sum(run_time_s) AS run_time_s FROM analysis_tallies GROUP BY {_KEY}"
    rows = op.get_bind().execute(sa.text(query)).mappings().all()
    op.drop_table("analysis_tallies")
    table = op.create_table(
        "analysis_tallies",
        sa.Column("kind", sa.Text, primary_key=True),
        sa.Column("outcome", sa.Text, primary_key=True),
        sa.Column("up_to_s", sa.Double, primary_key=True),
        *([sa.Column("slot", sa.BigInteger, primary_key=True)] if with_slots else []),
        sa.Column("runs", sa.BigInteger, nullable=False),
        sa.Column("run_time_s", sa.Double, nullable=False),
    )
    op.bulk_insert(table, [dict(row) | ({"slot": 0} if with_slots else {}) for row in rows])


def upgrade() -> None:
    _replace_tallies(with_slots=True)
    op.add_column("histories", sa.Column("idempotency_key", sa.String(64)))
    op.add_column("histories", sa.Column("fingerprint", sa.String(64)))
    op.create_index("ix_histories_idempotency_key", "histories", ["idempotency_key"], unique=True)
    op.add_column("component_revisions", sa.Column("idempotency_key", sa.String(64)))


def downgrade() -> None:
    op.drop_column("component_revisions", "idempotency_key")
    op.drop_index("ix_histories_idempotency_key", "histories")
    op.drop_column("histories", "fingerprint")
    op.drop_column("histories", "idempotency_key")
    _replace_tallies(with_slots=False)
