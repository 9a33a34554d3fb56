"""What Striation assumes of undocumented parts of numba, uvicorn and psycopg. pyproject.toml caps each for that reason.

Before a cap is raised, these must pass, and so must `test_cache_stamps.py`, `test_starting.py` and
`test_database_faults.py`.
"""

import inspect
import tomllib

import numba
import numpy as np
import psycopg
import pytest
import uvicorn
from numba.core.dispatcher import Dispatcher
from packaging.requirements import Requirement
from packaging.version import Version
from uvicorn.protocols.http.h11_impl import H11Protocol

from striation.mechanics.compiled import compiled, inlined, kernel
from tests.delivery.image import CHECKOUT


@pytest.mark.parametrize("library", [numba, uvicorn, psycopg], ids=lambda library: library.__name__)
def test_no_release_after_the_tested_one_can_be_installed(library):
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    (allowed,) = [each.specifier for each in map(Requirement, project["dependencies"]) if each.name == library.__name__]
    tested = Version(library.__version__)
    assert tested in allowed
    assert f"{tested.major}.{tested.minor + 1}" not in allowed


def test_numba_compiles_a_function_and_its_callees_through_the_method_that_takes_turns(monkeypatch):
    seen, original = [], Dispatcher.compile

    def watched(dispatcher, signature):
        seen.append((dispatcher.py_func.__name__, signature in dispatcher.overloads))
        return original(dispatcher, signature)

    monkeypatch.setattr(Dispatcher, "compile", watched)

    @numba.njit
    def inner(value):
        return value + 1

    @numba.njit
    def outer(value):
        return 2 * inner(value)

    assert outer(1) == outer(1) == 4
    assert seen[:2] == [("outer", False), ("inner", False)]
    assert seen.count(("outer", False)) == 1


def allocating():
    return np.zeros(3).sum()


@pytest.mark.parametrize("decorator", [kernel, inlined])
def test_a_kernel_is_compiled_without_numbas_runtime(decorator, monkeypatch, tmp_path):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    with pytest.raises(numba.TypingError, match="zeros"):
        decorator(allocating)()
    assert compiled(allocating)() == 0


def test_uvicorn_still_has_the_methods_that_are_overridden():
    """What they do is tested through a service, in `test_bad_requests.py` and `test_restarts.py`."""
    assert list(inspect.signature(H11Protocol.send_400_response).parameters) == ["self", "msg"]
    assert list(inspect.signature(uvicorn.Server.shutdown).parameters) == ["self", "sockets"]
    assert inspect.iscoroutinefunction(uvicorn.Server.shutdown)
