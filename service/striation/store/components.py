"""Components. Each change adds a revision, and what a revision records is never written again."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import sqlalchemy as sa

from striation import __version__
from striation.store.analyses import IS_UNFINISHED
from striation.store.database import upsert
from striation.store.histories import log_tags
from striation.store.materials import materials
from striation.store.tables import Moment, analyses, metadata, now

UNRANKED = -1.0
"""The `rank_day` of a component with no known life, which puts it ahead of every date."""
ANY_DAY = 0
"""As a `due_day` or an `action_day`, whichever day it is."""
NO_DAY = date.max.toordinal() + 1
ROUTINE = 0
"""In `component_analyses`, stands for the revision of what the logs call for now."""

components = sa.Table(
    "components",
    metadata,
    sa.Column("tag", sa.Text, primary_key=True),
    # The same for tags that differ only in the width or form of their characters.
    sa.Column("likeness", sa.String(64), nullable=False, unique=True),
    sa.Column("revision", sa.Integer, nullable=False),
    sa.Column("retired", sa.Boolean, nullable=False),
    # What lists sort and filter by. Days count as `date.toordinal` does.
    sa.Column("rank_day", sa.Double, nullable=False),
    sa.Column("due_day", sa.Integer, nullable=False),
    sa.Column("action_day", sa.Integer, nullable=False),
    sa.Column("version", sa.Text, index=True),
    # Logs make no revision. Of its tag's arrivals, so many are in its figures, and so many are being taken in.
    sa.Column("log_tag", sa.Text, index=True),
    sa.Column("logs_seen", sa.Integer, nullable=False),
    sa.Column("logs_wanted", sa.Integer),
    # Takes the place of the present revision's, once later logs have come.
    sa.Column("latest_outcome", sa.JSON(none_as_null=True)),
    # With what the filters read, so that a list which finds little looks through the index alone.
    sa.Index(None, "rank_day", "tag", "due_day", "action_day"),
    sa.Index(None, "due_day", "tag", "action_day"),
)

component_revisions = sa.Table(
    "component_revisions",
    metadata,
    sa.Column("tag", sa.Text, sa.ForeignKey(components.c.tag), primary_key=True),
    sa.Column("revision", sa.Integer, primary_key=True),
    sa.Column("type", sa.Text, nullable=False),
    sa.Column("created_by", sa.Text),
    sa.Column("created_at", Moment, nullable=False),
    sa.Column("definition", sa.JSON(none_as_null=True)),
    sa.Column("inspection", sa.JSON(none_as_null=True)),
    sa.Column("plan", sa.JSON, nullable=False),
    # Chosen with the revision, whose ETag it is part of. An import's assessments are stored only as their turn comes.
    sa.Column("assessment_id", sa.String(36), nullable=False),
    # What its analyses found is copied here once they have ended, to outlast them.
    sa.Column("is_settled", sa.Boolean, nullable=False),
    sa.Column("outcome", sa.JSON(none_as_null=True)),
    sa.Column("idempotency_key", sa.String(64)),
    # The site material that its definition names, and the figures that it was assessed with.
    sa.Column("material_key", sa.Text, index=True),
    sa.Column("material_digest", sa.String(64)),
    sa.Column("import_id", sa.String(36)),
    sa.Index(None, "is_settled", "tag", "revision"),
    sa.Index(None, "import_id", "is_settled"),
)

# The analyses that each revision rests on. A row outlasts the deletion of its analysis, which is then not made again.
component_analyses = sa.Table(
    "component_analyses",
    metadata,
    sa.Column("tag", sa.Text, sa.ForeignKey(components.c.tag), primary_key=True),
    sa.Column("revision", sa.Integer, primary_key=True),
    sa.Column("role", sa.Text, primary_key=True),
    sa.Column("analysis_id", sa.String(36), nullable=False, index=True),
    # Of its request, by which the next revision finds that it need not be made again.
    sa.Column("digest", sa.String(64)),
)

_COMPONENT, _REVISION, _USE = components.c, component_revisions.c, component_analyses.c
_IS_PRESENT = sa.and_(_COMPONENT.tag == _REVISION.tag, _COMPONENT.revision == _REVISION.revision)
_MATERIAL_HAS_CHANGED = materials.c.digest != _REVISION.material_digest
_LOGS_ARE_PENDING = log_tags.c.arrivals > _COMPONENT.logs_seen
_BRIEF = (
    sa.select(*(column for column in _REVISION if column.name not in ("definition", "inspection")))
    .add_columns(analyses.c.status, sa.case((_MATERIAL_HAS_CHANGED, materials.c.name)).label("changed_material"))
    .add_columns(_COMPONENT.latest_outcome, _COMPONENT.logs_seen, _COMPONENT.logs_wanted, log_tags.c.arrivals)
)


def _with_details(source: sa.Join) -> sa.Select[Any]:
    return _BRIEF.select_from(
        source.outerjoin(materials, materials.c.key == _REVISION.material_key)
        .outerjoin(analyses, analyses.c.id == _REVISION.assessment_id)
        .outerjoin(log_tags, log_tags.c.log_tag == _COMPONENT.log_tag)
    )


# Built once: composing a statement costs more than running these.
_PRESENT = _with_details(components.join(component_revisions, _IS_PRESENT))
_WHOLE = (
    _with_details(component_revisions.outerjoin(components, _IS_PRESENT))
    .add_columns(_REVISION.definition, _REVISION.inspection)
    .order_by(_REVISION.tag, _REVISION.revision)
)
_OF_ONE = _WHOLE.where(_REVISION.tag == sa.bindparam("tag"))
_LOCK = sa.select(_COMPONENT.tag).where(_COMPONENT.tag == sa.bindparam("tag")).with_for_update(key_share=True)
_UPDATE = components.update().where(_COMPONENT.tag == sa.bindparam("of_tag"))
_SETTLE = component_revisions.update().where(
    _REVISION.tag == sa.bindparam("of_tag"),
    _REVISION.revision == sa.bindparam("of_revision"),
    _REVISION.is_settled == sa.false(),
)
_IS_ASSESSED = (
    sa.select(_REVISION.is_settled)
    .outerjoin_from(component_revisions, components, _IS_PRESENT)
    .where(_REVISION.tag == sa.bindparam("tag"), _REVISION.revision == sa.bindparam("revision"))
    .where(sa.or_(_COMPONENT.tag.is_(None), _COMPONENT.logs_seen >= sa.bindparam("arrival")))
)
_UNASSESSED = {"rank_day": UNRANKED, "due_day": ANY_DAY, "logs_seen": 0, "logs_wanted": None, "latest_outcome": None}


@dataclass(frozen=True)
class Filters:
    tag_prefix: str
    include_retired: bool
    only_changed_material: bool = False
    due_before: date | None = None
    only_actions: bool = False
    by_next_inspection: bool = False

    @property
    def sort_key(self) -> str:
        return "due_day" if self.by_next_inspection else "rank_day"


def reserve_all(connection: sa.Connection, likenesses: Mapping[str, str]) -> None:
    """Gives each new tag a row to lock, at revision 0. Of two who do so at once, the second waits for the first."""
    new = _UNASSESSED | {"revision": 0, "retired": False, "action_day": NO_DAY}
    rows = [new | {"tag": tag, "likeness": likeness} for tag, likeness in sorted(likenesses.items())]
    connection.execute(upsert(connection, components).on_conflict_do_nothing(), rows)


def reserve(connection: sa.Connection, tag: str, likeness: str) -> None:
    reserve_all(connection, {tag: likeness})


def tag_like(connection: sa.Connection, likeness: str, *, lock: bool = False) -> str | None:
    """With `lock`, nobody else changes that component until this transaction ends."""
    query = sa.select(_COMPONENT.tag).filter_by(likeness=likeness)
    tag: str | None = connection.scalar(query.with_for_update(key_share=True) if lock else query)
    return tag


def lock(connection: sa.Connection, tag: str) -> None:
    """Nobody else changes the component or starts its analyses until this transaction ends."""
    if connection.dialect.name != "sqlite":
        connection.execute(_LOCK, {"tag": tag})


def all_like(connection: sa.Connection, likenesses: Collection[str], *, lock: bool = False) -> Sequence[sa.RowMapping]:
    """The `tag`, `likeness` and `revision` of those that exist."""
    query = sa.select(_COMPONENT.tag, _COMPONENT.likeness, _COMPONENT.revision).order_by(_COMPONENT.tag)
    query = query.where(_COMPONENT.likeness.in_(likenesses))
    return connection.execute(query.with_for_update(key_share=True) if lock else query).mappings().all()


def revisions(connection: sa.Connection, tag: str, up_to: int | None = None) -> Sequence[sa.RowMapping]:
    """Oldest first, each with the `status` of its assessment. One statement, so they belong to one moment.

    `changed_material` is the name of a site material whose figures are no longer those that it was assessed with. The
    present one has the component's `latest_outcome` and counts of logs too.
    """
    query = _OF_ONE if up_to is None else _OF_ONE.where(_REVISION.revision <= up_to)
    return connection.execute(query, {"tag": tag}).mappings().all()


def revisions_of_all(connection: sa.Connection, tags: Collection[str]) -> Sequence[sa.RowMapping]:
    return connection.execute(_WHOLE.where(_REVISION.tag.in_(tags))).mappings().all()


def add_revisions(connection: sa.Connection, rows: Sequence[Mapping[str, Any]]) -> None:
    """Each component's oldest first. A row may also give the component's `retired`, `action_day` and `log_tag`."""
    blank = dict.fromkeys(_REVISION.keys()) | {"is_settled": False}
    connection.execute(
        component_revisions.insert(), [{name: (blank | row)[name] for name in blank} for row in map(dict, rows)]
    )
    defaults = {"revision": 0, "retired": False, "action_day": NO_DAY, "log_tag": None}
    present = {row["tag"]: {name: row.get(name, value) for name, value in defaults.items()} for row in rows}
    unassessed = _UNASSESSED | {"version": __version__}
    connection.execute(_UPDATE, [unassessed | values | {"of_tag": tag} for tag, values in present.items()])


def add_revision(connection: sa.Connection, row: Mapping[str, Any], retired: bool) -> None:
    """One whose assessment and prediction are stored already, as version 0.1.0 called it."""
    add_revisions(connection, [{**row, "retired": retired}])
    for role in ("assessment", "prediction"):
        if analysis_id := row.get(f"{role}_id"):
            use = {"tag": row["tag"], "revision": row["revision"], "role": role, "analysis_id": analysis_id}
            connection.execute(component_analyses.insert(), use)


def update(connection: sa.Connection, tag: str, **values: Any) -> None:
    connection.execute(_UPDATE, values | {"of_tag": tag})


def _awaits(tag: sa.Column[str], *revisions: sa.Column[int] | int) -> sa.Exists:
    analysis = (
        sa.select(analyses.c.id).where(analyses.c.id == _USE.analysis_id, IS_UNFINISHED).correlate(component_analyses)
    )
    return sa.exists().where(_USE.tag == tag, _USE.revision.in_(revisions), analysis.exists())


_READY = (
    sa.select(_REVISION.tag, _REVISION.revision)
    .where(_REVISION.is_settled == sa.false(), ~_awaits(_REVISION.tag, _REVISION.revision, ROUTINE))
    .order_by(_REVISION.tag, _REVISION.revision)
)
_BEHIND_LOGS = (
    sa.select(_COMPONENT.tag)
    .join_from(components, log_tags, log_tags.c.log_tag == _COMPONENT.log_tag)
    .where(_LOGS_ARE_PENDING, ~_awaits(_COMPONENT.tag, _COMPONENT.revision, ROUTINE))
)


def ready_to_settle(connection: sa.Connection, tag: str | None, size: int) -> Sequence[sa.RowMapping]:
    """Revisions with no outcome that await no analysis, so that no job will move them on."""
    query = _READY if tag is None else _READY.where(_REVISION.tag == tag)
    return connection.execute(query.limit(size)).mappings().all()


def behind_their_logs(connection: sa.Connection, size: int) -> Sequence[str]:
    """Components that have new logs and await no analysis."""
    return connection.scalars(_BEHIND_LOGS.limit(size)).all()


def is_assessed(connection: sa.Connection, tag: str, revision: int, arrival: int) -> bool:
    """Whether this revision has its outcome and, if it is still the present one, the logs up to that one."""
    return bool(connection.scalar(_IS_ASSESSED, {"tag": tag, "revision": revision, "arrival": arrival}))


def have_seen(connection: sa.Connection, log_tag: str, arrival: int) -> bool:
    """Whether every component that follows this tag has taken in its logs up to that one."""
    return not connection.scalar(
        sa.select(sa.exists().where(_COMPONENT.log_tag == log_tag, _COMPONENT.logs_seen < arrival))
    )


def keep_outcome(connection: sa.Connection, tag: str, revision: int, outcome: dict[str, Any]) -> bool:
    """Returns whether it is the revision's first, which stays."""
    values = {"of_tag": tag, "of_revision": revision, "is_settled": True, "outcome": outcome}
    return bool(connection.execute(_SETTLE, values).rowcount)


def settle(connection: sa.Connection, tag: str, revision: int, outcome: dict[str, Any], rank_day: float) -> None:
    """With a rank and no date of inspection, as version 0.1.0 called it."""
    if keep_outcome(connection, tag, revision, outcome):
        connection.execute(components.update().filter_by(tag=tag, revision=revision).values(rank_day=rank_day))


_IS_OF_ANOTHER_VERSION = sa.or_(_COMPONENT.version < __version__, _COMPONENT.version > __version__)
# As a range, so that SQLite goes by its index.
_NAMES_A_MATERIAL = _REVISION.material_key > ""
_ANY_OUTDATED = sa.select(
    sa.or_(
        sa.exists().where(_IS_OF_ANOTHER_VERSION),
        sa.exists().where(
            _NAMES_A_MATERIAL, materials.c.key == _REVISION.material_key, _MATERIAL_HAS_CHANGED, _IS_PRESENT
        ),
    )
)


def _filtered(connection: sa.Connection, filters: Filters, today: int) -> sa.Select[Any]:
    query = _PRESENT.add_columns(_COMPONENT.rank_day, _COMPONENT.due_day)
    if filters.tag_prefix:
        # LIKE ignores case on SQLite, and not on PostgreSQL.
        query = query.where(sa.func.substr(_COMPONENT.tag, 1, len(filters.tag_prefix)) == filters.tag_prefix)
    if not filters.include_retired:
        query = query.where(_COMPONENT.retired == sa.false())
    if filters.only_changed_material:
        query = query.where(_MATERIAL_HAS_CHANGED)
    if filters.due_before:
        query = query.where(_COMPONENT.due_day < filters.due_before.toordinal())
        if filters.due_before.toordinal() <= today:
            query = query.where(_COMPONENT.due_day != ANY_DAY)
    if filters.only_actions:
        # One that awaits its reassessment needs action too, but mostly there is none to look for.
        outdated = (_MATERIAL_HAS_CHANGED, _IS_OF_ANOTHER_VERSION) if connection.scalar(_ANY_OUTDATED) else ()
        query = query.where(sa.or_(_COMPONENT.action_day <= today, *outdated))
    return query


def ranking(
    connection: sa.Connection, filters: Filters, after: tuple[float, str] | None, size: int | None
) -> Sequence[sa.RowMapping]:
    """The present revision of each component, starting beyond the sort key and tag `after`."""
    today, key = now().date().toordinal(), _COMPONENT[filters.sort_key]
    query = _filtered(connection, filters, today).order_by(key, _COMPONENT.tag)
    if not filters.by_next_inspection:
        query = query.where(sa.tuple_(key, _COMPONENT.tag) > after) if after else query
        return connection.execute(query.limit(size)).mappings().all()
    # Those that are due on any day stand at today's date. Each stretch is one scan of the index.
    stretches = [(ANY_DAY + 1, today - 1), (ANY_DAY, ANY_DAY), (today, NO_DAY)]
    rows: list[sa.RowMapping] = []
    for first, last in stretches:
        stretch = query.where(key.between(first, last))
        if after:
            if not first <= after[0] <= last:
                continue
            stretch, after = stretch.where(sa.tuple_(key, _COMPONENT.tag) > (int(after[0]), after[1])), None
        if size is None or len(rows) < size:
            rows += connection.execute(stretch.limit(size and size - len(rows))).mappings()
    return rows


def naming(connection: sa.Connection, material_key: str, size: int) -> Sequence[str]:
    """Some tags of the components whose present definition names this site material."""
    query = sa.select(_COMPONENT.tag).where(_IS_PRESENT, _REVISION.material_key == material_key)
    return connection.scalars(query.order_by(_COMPONENT.tag).limit(size)).all()


def resting_on(connection: sa.Connection, analysis_id: str) -> str | None:
    """The tag of the component whose present figures use this analysis."""
    is_present = sa.and_(_USE.tag == _COMPONENT.tag, _USE.revision.in_([_COMPONENT.revision, ROUTINE]))
    tag: str | None = connection.scalar(sa.select(_USE.tag).where(_USE.analysis_id == analysis_id, is_present).limit(1))
    return tag
