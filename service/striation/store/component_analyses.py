"""Which analyses each component rests on, how far it has read its logs, and the thinning of what it no longer needs."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import sqlalchemy as sa

from striation.store.analyses import IS_UNFINISHED
from striation.store.components import ROUTINE, component_analyses, components
from striation.store.database import upsert
from striation.store.histories import log_tags
from striation.store.tables import analyses, analysis_links, analysis_states, metadata

# One row for each request by which a component's logs are analysed.
component_chains = sa.Table(
    "component_chains",
    metadata,
    sa.Column("tag", sa.Text, sa.ForeignKey(components.c.tag), primary_key=True),
    sa.Column("digest", sa.String(64), primary_key=True),
    sa.Column("progress", sa.JSON, nullable=False),
)

_USE = component_analyses.c
# Built once: composing a statement costs more than running these.
_OWNER = sa.select(_USE.tag).where(_USE.analysis_id == sa.bindparam("id")).limit(1)
_USES = (
    sa.select(component_analyses, analyses.c.status, analyses.c.provenance)
    .outerjoin_from(component_analyses, analyses, analyses.c.id == _USE.analysis_id)
    .where(_USE.tag == sa.bindparam("tag"), _USE.revision.between(sa.bindparam("first"), sa.bindparam("last")))
)
_UNFINISHED = (
    sa.select(analyses.c.is_routine, sa.func.count())
    .where(IS_UNFINISHED, sa.exists().where(_USE.analysis_id == analyses.c.id))
    .group_by(analyses.c.is_routine)
)


def owner(connection: sa.Connection, analysis_id: str) -> str | None:
    tag: str | None = connection.scalar(_OWNER, {"id": analysis_id})
    return tag


def uses(connection: sa.Connection, tag: str, first: int, last: int | None = None) -> Sequence[sa.RowMapping]:
    """Of the revisions from `first` to `last`, each with its analysis's `status` and `provenance`."""
    values = {"tag": tag, "first": first, "last": first if last is None else last}
    return connection.execute(_USES, values).mappings().all()


def add(connection: sa.Connection, tag: str, revision: int, role: str, analysis_id: str, digest: str | None) -> None:
    row = {"tag": tag, "revision": revision, "role": role, "analysis_id": analysis_id, "digest": digest}
    connection.execute(component_analyses.insert(), row)


def count_unfinished(connection: sa.Connection) -> dict[bool, int]:
    """Of all components, by whether they are routine."""
    return {False: 0, True: 0} | dict(connection.execute(_UNFINISHED).all())


def pin_routine(connection: sa.Connection, tags: Collection[str]) -> None:
    """The present revision of each keeps the routine analyses that stand now, which are then never thinned out."""
    standing = (
        sa.select(_USE.tag, components.c.revision, _USE.role, _USE.analysis_id)
        .join_from(component_analyses, components)
        .join(analyses, analyses.c.id == _USE.analysis_id)
        .where(_USE.tag.in_(tags), _USE.revision == ROUTINE, analyses.c.status == "succeeded")
    )
    pins = upsert(connection, component_analyses).from_select(["tag", "revision", "role", "analysis_id"], standing)
    connection.execute(pins.on_conflict_do_nothing())


def arrivals(connection: sa.Connection, log_tag: str) -> int:
    return connection.scalar(sa.select(log_tags.c.arrivals).filter_by(log_tag=log_tag)) or 0


def chains_of(connection: sa.Connection, tag: str) -> dict[str, Any]:
    """The progress of each, by its digest."""
    query = sa.select(component_chains.c.digest, component_chains.c.progress).filter_by(tag=tag)
    return dict(connection.execute(query).all())


def keep_chain(connection: sa.Connection, tag: str, digest: str, progress: Mapping[str, Any]) -> None:
    row = upsert(connection, component_chains).values(tag=tag, digest=digest, progress=progress)
    connection.execute(row.on_conflict_do_update(index_elements=["tag", "digest"], set_={"progress": progress}))


def thin(
    connection: sa.Connection, tag: str, chains: Collection[str], roles: Collection[str], resumable: Collection[str]
) -> list[str]:
    """Deletes the routine analyses that neither the figures, a revision nor another analysis needs. Returns their ids.

    Those that stay lose their state, unless they are `resumable`. One with no state can still be continued, by replay.
    """
    connection.execute(component_chains.delete().filter_by(tag=tag).where(component_chains.c.digest.not_in(chains)))
    routine = component_analyses.delete().filter_by(tag=tag, revision=ROUTINE)
    connection.execute(routine.where(_USE.role.not_in(roles)))
    own = sa.select(analyses.c.id).filter_by(component=tag, is_routine=True)
    is_needed = sa.or_(
        sa.exists().where(_USE.analysis_id == analyses.c.id),
        sa.exists().where(analysis_links.c.previous_id == analyses.c.id),
    )
    deleted: list[str] = []
    # One that somebody is just continuing is locked, and is passed over.
    while found := connection.scalars(own.where(~is_needed).with_for_update(skip_locked=True)).all():
        connection.execute(analyses.delete().where(analyses.c.id.in_(found)))
        deleted += found
    state = analysis_states.c.analysis_id
    connection.execute(analysis_states.delete().where(state.in_(own), state.not_in(resumable)))
    return deleted
