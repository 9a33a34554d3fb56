"""Reading components. The queue knows nothing of them, so a reader first takes in the analyses that have ended."""

from collections.abc import Sequence

import sqlalchemy as sa

from striation.components import tags
from striation.components.outcomes import Row, outcome_of, rank_day
from striation.components.planning import Plan
from striation.errors import ConflictError, UnknownComponentError
from striation.store import analyses, components
from striation.store.database import Database

_BATCH = 100


def no_such_component(connection: sa.Connection, tag: str) -> UnknownComponentError:
    twin = components.tag_like(connection, tags.likeness(tag))
    hint = f" There is {twin}, in characters of another width or form." if twin not in (None, tag) else ""
    return UnknownComponentError(f"There is no component {tag}.{hint}")


def analyses_of(connection: sa.Connection, revision: Row) -> tuple[Row | None, Row | None]:
    """Its assessment and its prediction, where they exist."""
    prediction = analyses.whole(connection, revision["prediction_id"]) if revision["prediction_id"] else None
    return analyses.whole(connection, revision["assessment_id"]), prediction


def analysis_ids(revision: Row) -> list[str]:
    """Of every analysis that its life rests on."""
    ids = [
        revision["assessment_id"],
        revision["prediction_id"],
        *Plan.model_validate(revision["plan"]).pace_analysis_ids,
    ]
    return list(dict.fromkeys(filter(None, ids)))


def _settle(database: Database, tag: str | None = None) -> None:
    """Finished analyses never change, so whoever does this writes the same."""
    while True:
        settled = []
        with database.read() as connection:
            ready = components.ready_to_settle(connection, tag, _BATCH)
            for row in ready:
                plan = Plan.model_validate(row["plan"])
                if any(analyses.status_of(connection, each) in analyses.UNFINISHED for each in plan.pace_analysis_ids):
                    continue
                paces = {each: analyses.whole(connection, each) for each in plan.pace_analysis_ids}
                outcome = outcome_of(plan, *analyses_of(connection, row), paces)
                settled.append((row["tag"], row["revision"], outcome.model_dump(mode="json"), rank_day(plan, outcome)))
        if settled:
            with database.write() as connection:
                for each in settled:
                    components.settle(connection, *each)
        if len(ready) < _BATCH or not settled:
            return


def revisions(database: Database, tag: str, up_to: int | None = None) -> Sequence[Row]:
    """Raises `UnknownComponentError`."""
    _settle(database, tag)
    with database.read() as connection:
        rows = components.revisions(connection, tag, up_to)
        if not rows:
            raise no_such_component(connection, tag)
    return rows


def ranking(
    database: Database, filters: components.Filters, after: tuple[float, str] | None = None, size: int | None = None
) -> Sequence[Row]:
    _settle(database)
    with database.read() as connection:
        return components.ranking(connection, filters, after, size)


def release(database: Database, analysis_id: str) -> None:
    """Before an analysis is deleted. Raises `ConflictError` if a component rests on it.

    One that no component rests on is never taken up again, so the answer holds until the deletion.
    """
    with database.read() as connection:
        tag = components.resting_on(connection, analysis_id)
        analysis = analyses.summary(connection, analysis_id)
        if tag is None and analysis and analysis["component"]:
            present = components.revisions(connection, analysis["component"])[-1:]
            tag = next((row["tag"] for row in present if analysis_id in analysis_ids(row)), None)
    if tag is not None:
        raise ConflictError(
            f"The present life of component {tag} rests on this analysis. It can be deleted once a later change to "
            "the component has replaced it."
        )
    if analysis and analysis["component"]:
        _settle(database, analysis["component"])
