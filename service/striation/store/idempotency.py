"""Recognising a post that is sent again. Its key is kept with what it stored, and goes when that is deleted."""

import hashlib
import json
from dataclasses import dataclass

import sqlalchemy as sa

from striation.errors import RequestError


@dataclass(frozen=True)
class Repeatable:
    """A post with a key."""

    idempotency_key: str
    """From `scoped`."""
    fingerprint: str | None
    """A digest of the request."""


def scoped(created_by: str | None, key: str | None) -> str | None:
    """Each API key has idempotency keys of its own."""
    return key and hashlib.sha256(json.dumps([created_by, key]).encode()).hexdigest()


def key_in_use(by: str) -> RequestError:
    return RequestError.at("/header/Idempotency-Key", f"Give a new key: this one belongs to another request, {by}")


def stored_under(connection: sa.Connection, table: sa.Table, key: str) -> sa.RowMapping | None:
    return connection.execute(sa.select(table).filter_by(idempotency_key=key)).mappings().first()


def first_post(connection: sa.Connection, table: sa.Table, noun: str, post: Repeatable) -> sa.RowMapping | None:
    """The row that was stored under the key. Raises `RequestError` if it was for another request."""
    first = stored_under(connection, table, post.idempotency_key)
    if first and first["fingerprint"] != post.fingerprint:
        raise key_in_use(f"{noun} {first['id']}")
    return first
