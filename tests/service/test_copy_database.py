"""`striation copy-database`. That a service then answers as before is tested in `releases/test_stored_data.py`."""

from contextlib import closing

import psycopg
import pytest

from striation.cli.copying import copy_database
from striation.errors import StartupError
from striation.jobs.queue import Queue, migrate
from striation.settings import Settings
from striation.store import lifecycle
from striation.store.database import Database
from striation.store.locks import file_lock
from striation.store.tables import now

LABEL = "継手 'A'; \\N"


@pytest.fixture
def finished_count():
    return 2


@pytest.fixture
def source(sqlite_url, finished_count):
    """Settings for a database with finished analyses, one that is running, and one in chunks."""
    settings, database = Settings(database_url=sqlite_url), Database(sqlite_url)
    migrate(database)
    with closing(Queue(settings, database)) as queue, database.write() as connection:
        for _ in range(finished_count):
            whole = lifecycle.Accepted("trial", "{}", LABEL, None, False, 1, {})
            lifecycle.finish(connection, lifecycle.insert(connection, whole, None, None), None)
        lifecycle.mark_running(connection, queue.submit(connection, whole, None), now(), 0.5)
        chunked = queue.submit(connection, lifecycle.Accepted("trial", "{}", None, None, False, 3, {}), None)
        lifecycle.add_part(connection, chunked, 1, bytes(range(256)), 0.1)
    database.engine.dispose()
    return settings


def rows(url, query):
    with psycopg.connect(url) as connection:
        return connection.execute(query).fetchall()


@pytest.mark.parametrize("finished_count", [1_100])
def test_everything_moves_with_its_jobs_and_only_into_an_empty_database(source, postgres_url, capsys):
    copy_database(source, postgres_url)
    assert "1,102  analyses" in capsys.readouterr().out
    assert rows(postgres_url, "SELECT status, label, count(*) FROM analyses GROUP BY 1, 2 ORDER BY 1, 2") == [
        ("cancelled", LABEL, 1_100),
        ("queued", LABEL, 1),
        ("queued", None, 1),
    ]
    assert rows(postgres_url, "SELECT content FROM analysis_parts") == [(bytes(range(256)),)]
    jobs = "SELECT chunks, queue_name FROM dbos.workflow_status JOIN analyses ON id = workflow_uuid ORDER BY 1"
    assert rows(postgres_url, jobs) == [(1, "long"), (3, "quick")]
    with pytest.raises(StartupError, match="has rows in analyses"):
        copy_database(source, postgres_url)


def test_a_copy_that_differs_is_not_kept(source, postgres_url):
    migrate(target := Database(postgres_url))
    with target.write() as connection:
        connection.exec_driver_sql("""
            CREATE FUNCTION spoil() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
                NEW.content := set_byte(NEW.content, 7, 0); RETURN NEW;
            END $$;
            CREATE TRIGGER spoil BEFORE INSERT ON analysis_parts FOR EACH ROW EXECUTE FUNCTION spoil()
        """)
    target.engine.dispose()
    with pytest.raises(StartupError, match="analysis_parts differs"):
        copy_database(source, postgres_url)
    assert rows(postgres_url, "SELECT count(*) FROM analyses") == [(0,)]


def test_what_cannot_be_copied_is_refused_with_its_cause(source, tmp_path):
    target = f"sqlite:///{tmp_path}/new.db"
    with file_lock(tmp_path / "striation.db.lock", 0), pytest.raises(StartupError, match="Stop it first"):
        copy_database(source, target)
    for settings, url, cause in (
        (source, source.database_url, "exists"),
        (source, "db.example.com", "Give the target as"),
        (Settings(database_url=f"sqlite:///{tmp_path}/none.db"), target, "There is no database"),
        (Settings(database_url="postgresql://127.0.0.1/none"), target, "pg_dump"),
    ):
        with pytest.raises(StartupError, match=cause):
            copy_database(settings, url)
    copy_database(source, target)
    assert (tmp_path / "new.db").exists()
