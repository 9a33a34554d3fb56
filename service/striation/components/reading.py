"""Reading components. It never writes."""

from collections.abc import Sequence

import sqlalchemy as sa

from striation.components import tags
from striation.components.growth_tables import Row
from striation.errors import ConflictError, UnknownComponentError
from striation.store import analyses, component_analyses, components
from striation.store.database import Database


def no_such_component(connection: sa.Connection, tag: str) -> UnknownComponentError:
    twin = components.tag_like(connection, tags.likeness(tag))
    hint = f" There is {twin}, in characters of another width or form." if twin not in (None, tag) else ""
    return UnknownComponentError(f"There is no component {tag}.{hint}")


def analyses_of(connection: sa.Connection, revision: Row) -> tuple[Row | None, Row | None]:
    """Its assessment and its prediction, where they exist."""
    uses = component_analyses.uses(connection, revision["tag"], revision["revision"])
    prediction = next((analyses.whole(connection, use["analysis_id"]) for use in uses if use["role"] == "prediction"), None)
    return analyses.whole(connection, revision["assessment_id"]), prediction


def revisions(database: Database, tag: str, up_to: int | None = None) -> Sequence[Row]:
    """Raises `UnknownComponentError`."""
    with database.read() as connection:
        rows = components.revisions(connection, tag, up_to)
        if not rows:
            raise no_such_component(connection, tag)
    return rows


def ranking(
    database: Database, filters: components.Filters, after: tuple[float, str] | None = None, size: int | None = None
) -> Sequence[Row]:
    with database.read() as connection:
        return components.ranking(connection, filters, after, size)


def release(database: Database, analysis_id: str) -> None:
    """Before an analysis is deleted. Raises `ConflictError` if a component rests on it.

    One that no component rests on is never taken up again, so the answer holds until the deletion.
    """
    with database.read() as connection:
        tag = components.resting_on(connection, analysis_id)
    if tag is not None:
        raise ConflictError(
            f"The present life of component {tag} rests on this analysis. It can be deleted once a later change to "
            "the component has replaced it."
        )
