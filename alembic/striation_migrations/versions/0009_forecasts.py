"""A list of analyses for each revision in place of two slots, dates of inspection, the reading of logs, and imports.

SQLite cannot drop a column that has a foreign key, so both tables of components are made anew.
"""

from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

_COMPONENT = "tag, likeness, revision, retired, rank_day"
_REVISION = (
    "tag, revision, type, created_by, created_at, definition, inspection, plan, assessment_id, is_settled, outcome,"
    " idempotency_key, material_key, material_digest"
)
_SLOTS = ("assessment_id", "prediction_id")


def _tag() -> sa.Column[str]:
    return sa.Column("tag", sa.Text, sa.ForeignKey("components.tag"), primary_key=True)


def _index(table: str, *columns: str) -> None:
    op.create_index(f"ix_{table}_{'_'.join(columns)}", table, list(columns))


def _remake(of_components: list[sa.Column[Any]], of_revisions: list[sa.Column[Any]]) -> None:
    """Empty, with these further columns. Their rows wait in `old_components` and `old_component_revisions`."""
    for table in ("component_revisions", "components"):
        op.execute(f"CREATE TABLE old_{table} AS SELECT * FROM {table}")
        op.drop_table(table)
    op.create_table(
        "components",
        sa.Column("tag", sa.Text, primary_key=True),
        sa.Column("likeness", sa.String(64), nullable=False, unique=True),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("retired", sa.Boolean, nullable=False),
        sa.Column("rank_day", sa.Double, nullable=False),
        *of_components,
    )
    op.create_table(
        "component_revisions",
        _tag(),
        sa.Column("revision", sa.Integer, primary_key=True),
        sa.Column("type", sa.Text, nullable=False),
        sa.Column("created_by", sa.Text),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("definition", sa.JSON),
        sa.Column("inspection", sa.JSON),
        sa.Column("plan", sa.JSON, nullable=False),
        sa.Column("assessment_id", sa.String(36), nullable=False),
        sa.Column("is_settled", sa.Boolean, nullable=False),
        sa.Column("outcome", sa.JSON),
        sa.Column("idempotency_key", sa.String(64)),
        sa.Column("material_key", sa.Text),
        sa.Column("material_digest", sa.String(64)),
        *of_revisions,
    )
    _index("component_revisions", "is_settled", "tag", "revision")
    _index("component_revisions", "material_key")


def _uses() -> Iterator[dict[str, Any]]:
    columns: list[sa.ColumnClause[Any]] = [sa.column(name) for name in ("tag", "revision", *_SLOTS)]
    old = sa.table("old_component_revisions", *columns, sa.column("plan", sa.JSON))
    for row in op.get_bind().execute(old.select()).all():
        origins = (row.plan.get("measurement") or {}).get("origins", [])
        roles = {"assessment": row.assessment_id, "prediction": row.prediction_id}
        roles |= {f"pace/{index}": origin.get("analysis_id") for index, origin in enumerate(origins)}
        for role, analysis_id in roles.items():
            if analysis_id:
                yield {"tag": row.tag, "revision": row.revision, "role": role, "analysis_id": analysis_id}


def upgrade() -> None:
    _remake(
        [
            sa.Column("due_day", sa.Integer, nullable=False),
            sa.Column("action_day", sa.Integer, nullable=False),
            sa.Column("version", sa.Text),
            sa.Column("log_tag", sa.Text),
            sa.Column("logs_seen", sa.Integer, nullable=False),
            sa.Column("logs_wanted", sa.Integer),
            sa.Column("latest_outcome", sa.JSON),
        ],
        [sa.Column("import_id", sa.String(36))],
    )
    # Until it is reassessed, each is due on any day and needs action.
    op.execute(
        f"INSERT INTO components ({_COMPONENT}, due_day, action_day, logs_seen)"
        f" SELECT {_COMPONENT}, 0, 0, 0 FROM old_components"
    )
    op.execute(f"INSERT INTO component_revisions ({_REVISION}) SELECT {_REVISION} FROM old_component_revisions")
    _index("components", "rank_day", "tag", "due_day", "action_day")
    _index("components", "due_day", "tag", "action_day")
    _index("components", "version")
    _index("components", "log_tag")
    _index("component_revisions", "import_id", "is_settled")
    uses = op.create_table(
        "component_analyses",
        _tag(),
        sa.Column("revision", sa.Integer, primary_key=True),
        sa.Column("role", sa.Text, primary_key=True),
        sa.Column("analysis_id", sa.String(36), nullable=False),
        sa.Column("digest", sa.String(64)),
    )
    _index("component_analyses", "analysis_id")
    op.bulk_insert(uses, list(_uses()))
    op.drop_table("old_components")
    op.drop_table("old_component_revisions")
    op.create_table(
        "component_chains",
        _tag(),
        sa.Column("digest", sa.String(64), primary_key=True),
        sa.Column("progress", sa.JSON, nullable=False),
    )
    op.create_table(
        "imports",
        sa.Column("id", sa.String(36), primary_key=True),
        sa.Column("created_by", sa.Text),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        *(sa.Column(count, sa.Integer, nullable=False) for count in ("created", "updated", "unchanged", "revisions")),
    )


def downgrade() -> None:
    op.execute("CREATE TABLE old_uses AS SELECT * FROM component_analyses")
    for table in ("imports", "component_chains", "component_analyses"):
        op.drop_table(table)
    slots = [sa.Column(slot, sa.String(36), sa.ForeignKey("analyses.id")) for slot in _SLOTS]
    _remake(slots, [sa.Column("prediction_id", sa.String(36))])

    def used_as(role: str) -> str:
        return f"(SELECT analysis_id FROM old_uses WHERE tag = old.tag AND revision = old.revision AND role = '{role}')"

    op.execute(
        f"INSERT INTO components ({_COMPONENT}, assessment_id, prediction_id)"
        f" SELECT {_COMPONENT}, {used_as('assessment')}, {used_as('prediction')} FROM old_components AS old"
    )
    op.execute(
        f"INSERT INTO component_revisions ({_REVISION}, prediction_id)"
        f" SELECT {_REVISION}, {used_as('prediction')} FROM old_component_revisions AS old"
    )
    for columns in (["rank_day", "tag"], *([slot] for slot in _SLOTS)):
        _index("components", *columns)
    for table in ("old_uses", "old_components", "old_component_revisions"):
        op.drop_table(table)
