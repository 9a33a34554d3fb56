"""SQLite on a disk that fills, its write-ahead log, and its backup."""

import os
import random
import sqlite3
import stat
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from striation.store.database import Database
from tests.conftest import missing_tool
from tests.processes import TRIAL, finished, until
from tests.service.trials import PATH, computing_process, problem, read, run, submit

MEGABYTE = 2**20


@pytest.fixture
def small_disk(launch, tmp_path):
    """A service whose database is on a volume of 24 MB, which is at `volume` as this process sees it."""
    (folder := tmp_path / "volume").mkdir()
    mounted = (
        "unshare",
        "--map-root-user",
        "--mount",
        "sh",
        "-c",
        'mount -t tmpfs -o size=24m tmpfs "$0" && exec "$@"',
    )
    try:
        subprocess.run([*mounted, folder, "true"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        missing_tool("This test mounts a small volume, which needs Linux and user namespaces")
    service = launch(f"sqlite:///{folder}/striation.db", program=(*mounted, folder, *TRIAL)).ready()
    service.volume = Path(f"/proc/{service.process.pid}/root{folder}")
    return service


def numbers(size):
    """A request of about so many bytes."""
    return {"nest": {"values": [0.123456789] * (size // 12)}}


def fill(client, size):
    stored = []
    while (response := client.post(PATH, json=numbers(size))).status_code != 507:
        assert finished(client, response)["status"] == "succeeded"
        stored.append(response.headers["location"])
        assert len(stored) * size < 24 * MEGABYTE
    assert "Delete" in problem(response, 507)["detail"]
    return stored


def test_a_full_disk_gives_507_while_there_is_room_to_delete_and_the_room_comes_back(small_disk, tmp_path, gate):
    client, file = small_disk.client, small_disk.volume / "striation.db"
    # Too large by themselves, on a disk that is far from full.
    problem(client.post(PATH, json=numbers(12 * MEGABYTE)), 507)
    assert run(client, chunks=2, part_bytes=12 * MEGABYTE)["error"]["code"] == "storage_full"
    assert client.get("/readyz").status_code == 200

    trace = tmp_path / "trace"
    waiting = submit(client, chunks=2, quick=False, part_bytes=2 * MEGABYTE, trace=trace, gate=gate)
    computing_process(trace)
    stored = fill(client, 3 * MEGABYTE) + fill(client, MEGABYTE // 4)
    assert file.stat().st_size > 10 * MEGABYTE
    problem(client.post(PATH, json={}), 507)
    log = "time_s,temperature_c\n" + "".join(f"{second},{random.uniform(20, 21)}\n" for second in range(100))
    problem(client.post("/v1/histories", content=log), 507)
    assert "full" in problem(client.get("/readyz"), 503)["detail"]
    gate.touch()
    until(lambda: "Waiting for the database" in small_disk.log_path.read_text())
    assert read(client, waiting)["status"] == "running"

    assert [client.delete(path).status_code for path in stored] == [204] * len(stored)
    assert finished(client, waiting)["result"]["order"] == [0, 1]
    until(lambda: file.stat().st_size < 2 * MEGABYTE)
    assert client.get("/readyz").status_code == 200
    assert client.post("/v1/histories", content=log).status_code == 201
    assert len(fill(client, 3 * MEGABYTE)) >= 3


@pytest.fixture
def database(sqlite_url):
    database = Database(sqlite_url)
    with database.write() as connection:
        connection.exec_driver_sql("CREATE TABLE blobs (content)")
    yield database
    database.engine.dispose()


def test_the_log_is_copied_only_while_writers_are_shut_out(database):
    """SQLite before 3.51.3 can corrupt a database if a checkpoint and a write meet."""
    log, queue_engine = database.path.with_name("striation.db-wal"), database.create_engine(durable=False)
    with queue_engine.begin() as connection:
        connection.exec_driver_sql(f"INSERT INTO blobs VALUES (zeroblob({6 * MEGABYTE}))")
    assert database.path.stat().st_size < MEGABYTE
    with queue_engine.begin() as connection:
        connection.exec_driver_sql("INSERT INTO blobs VALUES (1)")
        database.look_after()
        assert database.path.stat().st_size < MEGABYTE
    database.look_after()
    assert database.path.stat().st_size > 6 * MEGABYTE
    queue_engine.dispose()
    for _ in range(12):
        with database.write() as connection:
            connection.exec_driver_sql(f"INSERT INTO blobs VALUES (zeroblob({MEGABYTE}))")
        assert log.stat().st_size <= 4 * MEGABYTE


@pytest.mark.parametrize("mode", [0o600, 0o640])
def test_a_backup_is_open_to_nobody_whom_the_database_shuts_out(database, tmp_path, mode):
    database.path.chmod(mode)
    (tmp_path / "copy.db.partial").write_text("left by a backup that was killed")
    before = os.umask(0o022)
    try:
        database.back_up(tmp_path / "copy.db")
    finally:
        os.umask(before)
    assert stat.S_IMODE((tmp_path / "copy.db").stat().st_mode) == mode
    with closing(sqlite3.connect(tmp_path / "copy.db")) as copy:
        assert copy.execute("SELECT count(*) FROM blobs").fetchone() == (0,)
