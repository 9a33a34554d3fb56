"""Keeps numba from running yesterday's physics.

numba throws a cached function away when its own file changes, but not when a function that was compiled into it
from another file does. After an upgrade that would give a corrected life with the old formula. These locators stamp
each cache with the source of every module of the package that its file imports, directly or not.
"""

import ast
import hashlib
from functools import cache
from pathlib import Path

from numba.core import caching

_ROOT = Path(__file__).parents[2]


@cache
def source_digest(path: Path, root: Path = _ROOT) -> bytes:
    source = path.read_bytes()
    digest = hashlib.sha256(source)
    for node in ast.parse(source).body:
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("striation."):
            module = root.joinpath(*str(node.module).split("."))
            for imported in (module, *(module / alias.name for alias in node.names)):
                if imported.with_suffix(".py").is_file():
                    digest.update(source_digest(imported.with_suffix(".py"), root))
    return digest.digest()


class _StampedWithImports:
    _py_file: str

    def get_source_stamp(self) -> bytes:
        return source_digest(Path(self._py_file))


class ChosenFolder(_StampedWithImports, caching.UserProvidedCacheLocator):  # type: ignore[misc]
    pass


class BesideSource(_StampedWithImports, caching.InTreeCacheLocator):  # type: ignore[misc]
    pass


class UserFolder(_StampedWithImports, caching.UserWideCacheLocator):  # type: ignore[misc]
    pass


LOCATORS = ",".join(f"{__name__}.{locator.__name__}" for locator in (ChosenFolder, BesideSource, UserFolder))
"""For numba's `CACHE_LOCATOR_CLASSES`, in the order of its own."""
