"""Changing a component. A change, and the analyses that it starts, are one transaction under the component's lock."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import sqlalchemy as sa

from striation import is_older
from striation.components import records, tags
from striation.components.conditions import Conditions
from striation.components.growth_tables import Row
from striation.components.ledger import is_usable
from striation.components.planning import Plan
from striation.components.reading import no_such_component
from striation.components.revising import NewRevision, Reviser, as_stored, is_same_inspection
from striation.components.settling import advance, follow_analyses
from striation.errors import ConflictError
from striation.jobs.announcing import announce
from striation.jobs.queue import Queue
from striation.store import component_analyses, components, idempotency, materials
from striation.store.database import in_batches, prepare_to_store
from striation_schemas.components import ComponentDefinition, NewInspection


@dataclass(frozen=True)
class Changed:
    revisions: Sequence[Row]
    is_new: bool
    """Whether the component, or the inspection, was not there before."""


def reads_like(twin: str | None) -> str:
    return (
        f"The component {twin} differs from this tag only in the width or form of its characters. "
        "Use that spelling, or a tag that cannot be mistaken for it."
    )


def is_current(connection: sa.Connection, revision: Row) -> bool:
    """Whether its life is this version's and its material's, or is on its way."""
    if is_older(Plan.model_validate(revision["plan"]).version) or revision["changed_material"]:
        return False
    tag, numbers = revision["tag"], (revision["revision"], components.ROUTINE)
    return all(is_usable(use) for number in numbers for use in component_analyses.uses(connection, tag, number))


def _has_landed(before: Sequence[Row], conditions: Conditions, is_this_change: Callable[[int], bool]) -> bool:
    """Whether the request is a retry: its conditions fail now, because it has made its own revision already."""
    etags = [None, *map(records.etag, before)]
    if conditions.hold_for(etags[-1]):
        return False
    return any(conditions.hold_for(etag) and is_this_change(index) for index, etag in enumerate(etags[:-1]))


def store(queue: Queue, connection: sa.Connection, revisions: Sequence[NewRevision]) -> None:
    """Under their components' locks. Each one's are oldest first, and none is assessed yet."""
    prepare_to_store(connection, 0, is_new_work=True)
    for batch in in_batches({each["tag"] for each in revisions if each["revision"] > 1}):
        component_analyses.pin_routine(connection, batch)
    for some in in_batches(revisions):
        components.add_revisions(connection, some)
    for each in revisions:
        event = {"revision": each["revision"], "change": each["type"], "inspection": each.get("number")}
        event |= {"created_by": each["created_by"], "import_id": each.get("import_id"), "life_status": "pending"}
        announce(queue, connection, "striation.component.changed", each["tag"], event)


def _record(queue: Queue, connection: sa.Connection, revision: NewRevision) -> Sequence[Row]:
    # For a program that has made a queue of its own.
    follow_analyses(queue)
    store(queue, connection, [revision])
    advance(queue, connection, revision["tag"])
    return components.revisions(connection, revision["tag"])


def put_definition(
    queue: Queue, tag: str, definition: ComponentDefinition, conditions: Conditions, caller: str | None
) -> Changed:
    """The same definition again changes nothing, unless an analysis has to be repeated."""
    likeness = tags.likeness(tag)
    with queue.database.write() as connection:
        components.reserve(connection, tag, likeness)
        if (twin := components.tag_like(connection, likeness, lock=True)) != tag:
            raise ConflictError(reads_like(twin))
        before, sent = components.revisions(connection, tag), as_stored(definition)

        def put_it(index: int) -> bool:
            return not before[index]["inspection"] and records.definition_in(before[: index + 1]) == sent

        if _has_landed(before, conditions, put_it):
            return Changed(before, is_new=False)
        conditions.check(records.etag(before[-1]) if before else None)
        reviser = Reviser(connection, tag, before, caller)
        if not reviser.has(definition):
            return Changed(_record(queue, connection, reviser.with_definition(definition)), is_new=not before)
        if is_current(connection, before[-1]):
            return Changed(before, is_new=False)
        return Changed(_record(queue, connection, reviser.reassessed()), is_new=False)


def reassess(queue: Queue, tag: str) -> Sequence[Row]:
    """Assesses a component again, unless that has been done. Returns its revisions."""
    with queue.database.write() as connection:
        components.lock(connection, tag)
        before = components.revisions(connection, tag)
        if is_current(connection, before[-1]):
            return before
        material = materials.held(connection, before[-1]["material_key"]) if before[-1]["changed_material"] else None
        reviser = Reviser(connection, tag, before, material["updated_by"] if material else None)
        return _record(queue, connection, reviser.reassessed(is_forced=material is not None))


def add_inspection(
    queue: Queue,
    tag: str,
    sent: NewInspection,
    conditions: Conditions,
    caller: str | None,
    idempotency_key: str | None = None,
) -> Changed:
    with queue.database.write() as connection:
        if components.tag_like(connection, tags.likeness(tag), lock=True) != tag:
            raise no_such_component(connection, tag)
        before, key = components.revisions(connection, tag), idempotency.scoped(caller, idempotency_key)
        first = next((row for row in before if key and row["idempotency_key"] == key), None)
        if first and not is_same_inspection(first["inspection"], sent):
            raise idempotency.key_in_use(f"revision {first['revision']} of this component")
        if first or _has_landed(
            before, conditions, lambda index: is_same_inspection(before[index]["inspection"], sent)
        ):
            return Changed(before, is_new=False)
        conditions.check(records.etag(before[-1]))
        if (revision := Reviser(connection, tag, before, caller).with_inspection(sent)) is None:
            return Changed(before, is_new=False)
        return Changed(_record(queue, connection, revision | {"idempotency_key": key}), is_new=True)
