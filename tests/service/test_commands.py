"""The command line."""

import json
import os
import socket
from pathlib import Path

import pytest

from striation.jobs import kernel_cache
from tests.cases import EXAMPLES, example
from tests.postgres import free_port
from tests.processes import TRIAL, command, finished
from tests.service.in_process import command_in_process


def test_analyze_gives_what_the_service_gives_and_needs_no_database(client, sqlite_url, tmp_path):
    done = command(sqlite_url, "analyze", "crack-growth", EXAMPLES / "crack-growth.json")
    assert done.returncode == 0, done.stderr
    printed = json.loads(done.stdout)
    served = finished(client, client.post("/v1/analyses/crack-growth", json=example("crack-growth")))
    assert {"input", "result", "warnings", "provenance"} <= printed.keys()
    assert printed == {name: served[name] for name in printed}
    assert list(tmp_path.iterdir()) == []


def test_analyze_points_at_a_bad_field(sqlite_url):
    done = command(sqlite_url, "analyze", "rainflow", "-", stdin='{"values": [1, "two", 3]}')
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("/values/1: ")


@pytest.mark.parametrize(
    ("arguments", "settings", "advice"),
    [
        (["analyze", "crack", "request.json"], {}, "crack-growth"),
        (["serve", "--port", "70000"], {}, "--port: "),
        (["serve"], {"time_limit_s": "long"}, "STRIATION_TIME_LIMIT_S: "),
        (["serve", "--workers", "0"], {}, "--workers 1 or more"),
        (["worker"], {}, "need PostgreSQL"),
        (["backup", "copy.db"], {}, "no database at"),
        (["keys", "list"], {}, "no database at"),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, list) else "",
)
def test_a_mistake_gets_one_line_of_advice(sqlite_url, arguments, settings, advice):
    done = command(sqlite_url, *arguments, **settings)
    assert done.returncode == 1
    assert advice in done.stderr
    assert len(done.stderr.splitlines()) == 1


def test_a_database_that_cannot_be_used_is_named_without_its_password(tmp_path):
    (tmp_path / "notes.txt").write_text("Not a database. " * 100)
    for url, advice in [
        ("mysql://user:hush@localhost/plant", "postgresql://USER"),
        (f"postgres://user:hush@127.0.0.1:{free_port()}/plant", "Cannot use the database at postgresql://user:***@"),
        (f"sqlite:///{tmp_path}/notes.txt", "not a database"),
        (f"sqlite:///{tmp_path}/absent/striation.db", "does not exist"),
    ]:
        done = command_in_process(url, "keys", "list")
        assert done.returncode == 1
        assert advice in done.stderr
        assert "hush" not in done.stderr
        assert "Traceback" not in done.stderr


def test_migrate_and_a_port_that_is_taken(sqlite_url):
    assert "has schema" in command(sqlite_url, "migrate").stdout
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = command(sqlite_url, "serve", "--port", taken.getsockname()[1], program=TRIAL)
    assert done.returncode == 1
    assert "Give another --host or --port" in done.stderr
    assert "Migrated" not in done.stderr


def test_kernels_are_cached_elsewhere_when_their_folder_cannot_be_written(monkeypatch, tmp_path):
    # Below a file, which stops root too.
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "kernels"))
    folder = kernel_cache.ensure_writable()
    (folder / "kernel.nbi").touch()
    assert folder == Path(os.environ["NUMBA_CACHE_DIR"]) == kernel_cache.ensure_writable()
