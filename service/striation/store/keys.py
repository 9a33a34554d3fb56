"""API keys. Only a digest is stored; a key is 256 random bits, so a slow hash would add nothing."""

import hashlib
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from striation.store.database import upsert
from striation.store.tables import api_keys, now

_ANY = sa.select(api_keys.c.name).limit(1)
_BY_DIGEST = sa.select(api_keys.c.name, api_keys.c.scope).where(
    api_keys.c.digest == sa.bindparam("digest"), api_keys.c.revoked_at.is_(None)
)


@dataclass(frozen=True)
class Key:
    name: str
    may_write: bool


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def create(connection: sa.Connection, name: str, scope: str) -> str | None:
    """The new key, or None if the name is taken. A name is never used twice, since analyses record it."""
    secret = f"striation_{secrets.token_urlsafe(32)}"
    insert = upsert(connection, api_keys).values(name=name, digest=_digest(secret), scope=scope, created_at=now())
    return secret if connection.scalar(insert.on_conflict_do_nothing().returning(api_keys.c.name)) else None


def revoke(connection: sa.Connection, name: str) -> bool:
    """Returns whether there is a key of that name."""
    revoked_at = sa.func.coalesce(api_keys.c.revoked_at, sa.literal(now(), api_keys.c.revoked_at.type))
    return bool(connection.execute(api_keys.update().filter_by(name=name).values(revoked_at=revoked_at)).rowcount)


def listing(connection: sa.Connection) -> Sequence[sa.RowMapping]:
    columns: list[Any] = [api_keys.c.name, api_keys.c.scope, api_keys.c.created_at, api_keys.c.revoked_at]
    return connection.execute(sa.select(*columns).order_by(api_keys.c.created_at)).mappings().all()


def any_exist(connection: sa.Connection) -> bool:
    """Revoked keys count: revoking the last one must not open the service to all."""
    return connection.scalar(_ANY) is not None


def find(connection: sa.Connection, secret: str) -> Key | None:
    row = connection.execute(_BY_DIGEST, {"digest": _digest(secret)}).first()
    return None if row is None else Key(row.name, row.scope == "write")
