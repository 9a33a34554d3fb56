"""Puts the site materials that a request names into it. All that follows, and the stored input, needs no database."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

from striation.analyses.core import pointers
from striation.errors import RequestError
from striation.jobs import child
from striation.materials.catalog import built_in, name_key, no_such_material
from striation.store import materials
from striation.store.database import Database

Opener = Callable[[], Database]
"""Gives the database, which is opened only for a request that names a site material or a log."""

IN_THE_POOL: Opener = child.database

# Of a kind itself, of `reliability`, and of a sweep.
_PLACES = (["material"], ["crack_growth", "material"], ["analysis", "input", "material"])
_LONGEST_NAME = 200


def _at(document: Any, *steps: str) -> Any:
    """The document is not validated yet, so anything may stand anywhere."""
    with suppress(LookupError):
        return pointers.resolve(document, steps)


def _items(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def _keys(names: Iterable[Any]) -> set[str]:
    """Under which they would be stored. What is no name at all is left for validation to refuse."""
    texts = {name for name in names if isinstance(name, str) and 0 < len(name) <= _LONGEST_NAME}
    return {name_key(name) for name in texts if not built_in(name)}


def _swept_names(document: Any) -> Iterator[Any]:
    for axis in _items(_at(document, "vary")):
        if (pointer := _at(axis, "pointer")) in ("/material", "/material/name"):
            values = _items(_at(axis, "values"))
            yield from (_at(value, "name") for value in values) if pointer == "/material" else values


def with_site_materials(document: Any, database: Opener) -> Any:
    """Raises `RequestError` for an unknown name. One on a sweep's axis is left for its cases to refuse."""
    steps = next((steps for steps in _PLACES if isinstance(_at(document, *steps), dict)), _PLACES[-1])
    material = _at(document, *steps) or {}
    if not isinstance(material, dict) or not isinstance(_at(document, *steps[:-1]), dict):
        return document
    name, given = material.get("name"), material.get("definitions")
    defined = _keys(_at(site, "name") for site in _items(given))
    keys = _keys([name, *_swept_names(document)]) - defined
    if not keys or not isinstance(given, list | None):
        return document
    with database().read() as connection:
        stored = materials.names(connection)
        rows = materials.find(connection, keys & stored.keys())
    if _keys([name]) - defined - stored.keys():
        raise RequestError.at(pointers.join([*steps, "name"]), no_such_material(str(name), stored.values()))
    if not rows:
        return document
    definitions = [*_items(given), *(row["definition"] | {"name": row["name"]} for row in rows)]
    return pointers.replaced(document, steps, material | {"definitions": definitions})
