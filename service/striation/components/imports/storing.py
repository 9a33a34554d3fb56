"""Stores the revisions of an import, all or none. The backlog then assesses them, a few at a time."""

import uuid

import sqlalchemy as sa

from striation.components import changes, tags
from striation.components.imports.checking import Checked
from striation.errors import ConflictError
from striation.jobs.queue import Queue
from striation.store import components, imports, materials
from striation.store.database import in_batches, prepare_to_store
from striation.store.tables import now
from striation_schemas.imports import Import

_COUNTS = ("created", "updated", "unchanged")


class OutdatedCheckError(ConflictError):
    """A component or a material has changed since the import was checked against it."""

    def __init__(self) -> None:
        super().__init__("Others kept changing components of this file, and nothing was stored. Send it again.")


def _lock_as_checked(connection: sa.Connection, checked: Checked) -> None:
    expected = {each["tag"]: each["revision"] - 1 for each in reversed(checked.revisions)}
    for batch in in_batches(sorted(expected)):
        likenesses = {tag: tags.likeness(tag) for tag in batch}
        components.reserve_all(connection, likenesses)
        found = components.all_like(connection, list(likenesses.values()), lock=True)
        if any(expected.get(each["tag"]) != each["revision"] for each in found):
            raise OutdatedCheckError
    for key, digest in {(each["material_key"], each["material_digest"]) for each in checked.revisions}:
        if key and ((material := materials.held(connection, key)) is None or material["digest"] != digest):
            raise OutdatedCheckError


def as_dry_run(checked: Checked) -> Import:
    return Import(id=None, dry_run=True, progress=1.0, waiting=0, **{name: checked.counts[name] for name in _COUNTS})


def store_import(queue: Queue, checked: Checked, caller: str | None) -> Import:
    """Raises `OutdatedCheckError` or `StorageFullError`."""
    import_id, count = str(uuid.uuid4()), len(checked.revisions)
    row = {"id": import_id, "created_by": caller, "created_at": now(), "revisions": count}
    row |= {name: checked.counts[name] for name in _COUNTS}
    with queue.database.write() as connection:
        prepare_to_store(connection, checked.size, is_new_work=True)
        _lock_as_checked(connection, checked)
        changes.store(queue, connection, [each | {"import_id": import_id} for each in checked.revisions])
        imports.insert(connection, row)
        queue.signals.send(connection, "imported", import_id)
        stored = find_import(connection, import_id)
    assert stored is not None
    return stored


def find_import(connection: sa.Connection, import_id: str) -> Import | None:
    if (row := imports.find(connection, import_id)) is None:
        return None
    progress = 1 - row["waiting"] / max(row["revisions"], 1)
    return Import(dry_run=False, progress=progress, **{name: row[name] for name in ("id", "waiting", *_COUNTS)})
