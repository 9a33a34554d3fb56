"""The feed of changes, in this process: events go in through `announce`, and come out of the route."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from datetime import date
from types import SimpleNamespace

import httpx
import pytest
from anyio.from_thread import start_blocking_portal
from fastapi import FastAPI
from pydantic import ValidationError

from striation.api import changes, problems, waiting
from striation.errors import ConflictError, RequestError
from striation.jobs.announcing import announce
from striation.jobs.queue import Queue, migrate
from striation.jobs.relocation import copy_database
from striation.settings import Settings
from striation.store import feed
from striation.store.database import Database, after_commit
from striation_schemas.changes import ChangePage
from tests.processes import until

CHANGED = "striation.component.changed"


class Feed:
    def __init__(self, queue, get):
        self.queue, self.database, self.get = queue, queue.database, get

    def announce(self, connection, subject, **data):
        announce(self.queue, connection, CHANGED, subject, {"revision": 1, "life_status": "pending"} | data)

    def commit(self, *subjects):
        with self.database.write() as connection:
            for subject in subjects:
                self.announce(connection, subject)

    def page(self, wait_s=0, **query):
        answer = self.get(params=query, headers={"Prefer": f"wait={wait_s}"})
        return answer.raise_for_status().json()

    def end(self):
        page = self.page(page_size=500)
        while page["items"]:
            page = self.page(after=page["next_cursor"], page_size=500)
        return page["next_cursor"]


@contextmanager
def open_feed(url):
    database = Database(url)
    migrate(database)
    with closing(Queue(Settings(), database)) as queue:
        # The whole application takes seconds to build.
        app = FastAPI()
        app.include_router(changes.router)
        problems.install(app)
        app.add_exception_handler(RequestError, lambda _, error: problems.as_problem(error, "").response())
        app.state.service = SimpleNamespace(queue=queue, database=database, waiters=waiting.Waiters())
        changes.wake_readers(app.state.service)
        client = httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://127.0.0.1")
        with start_blocking_portal() as portal:
            yield Feed(queue, lambda **request: portal.call(lambda: client.get("/v1/changes", **request)))
    database.engine.dispose()


@pytest.fixture(scope="module", params=["sqlite", "postgres"])
def shared(request, tmp_path_factory):
    if request.param == "sqlite":
        url = f"sqlite:///{tmp_path_factory.mktemp('feed')}/striation.db"
    else:
        cluster = request.getfixturevalue("cluster")
        cluster.start()
        url = cluster.create_database()
    with open_feed(url) as opened:
        yield opened


def subjects(page):
    return [event["subject"] for event in page["items"]]


def test_an_event_is_a_cloud_event_that_holds_what_was_announced(shared):
    start, tag = shared.end(), '継手 "A"\n\\N'
    with shared.database.write() as connection:
        shared.announce(connection, tag, change="inspection", end_of_life_date=date(2038, 1, 2), actions=["overdue"])
        with pytest.raises(ValidationError, match="end_of_life"):
            shared.announce(connection, tag, end_of_life="2038-01-02")
    page = shared.page(after=start)
    assert ChangePage.model_validate(page).model_dump(mode="json") == page == shared.page(after=start)
    [event] = page["items"]
    assert (event["specversion"], event["type"], event["subject"]) == ("1.0", CHANGED, tag)
    assert {name: value for name, value in event["data"].items() if value is not None} == {
        "revision": 1,
        "life_status": "pending",
        "change": "inspection",
        "end_of_life_date": "2038-01-02",
        "actions": ["overdue"],
    }
    assert shared.page(after=page["next_cursor"]) == {"items": [], "next_cursor": page["next_cursor"]}


def test_a_reader_misses_and_repeats_nothing_among_concurrent_writers(shared):
    cursor, seen, writers, rounds = shared.end(), [], 4, 20

    def write(writer):
        for turn in range(rounds):
            shared.commit(*(f"{writer} {turn} {part}" for part in range(3)))

    with ThreadPoolExecutor(writers) as pool:
        work = [pool.submit(write, writer) for writer in range(writers)]
        while True:
            is_over = all(each.done() for each in work)
            page = shared.page(after=cursor, page_size=25)
            seen += [tuple(map(int, subject.split())) for subject in subjects(page)]
            cursor = page["next_cursor"]
            if is_over and not page["items"]:
                break
    assert [each.result() for each in work] == [None] * writers
    # The sort is stable, so this also holds each writer's events to their order.
    assert sorted(seen, key=lambda event: event[0]) == list(itertools.product(range(writers), range(rounds), range(3)))
    assert [part for _, _, part in seen] == [0, 1, 2] * writers * rounds


def test_an_open_transaction_holds_up_no_other_and_takes_its_place_at_its_commit(shared):
    if shared.database.is_sqlite:
        with shared.database.read() as connection, pytest.raises(RuntimeError, match=r"Database\.write"):
            shared.announce(connection, "outside any transaction")
        return
    start = shared.end()
    with shared.database.write() as slow:
        shared.announce(slow, "begun first")
        shared.commit("committed first")
        page = shared.page(after=start)
    assert subjects(page) == ["committed first"]
    assert subjects(shared.page(after=page["next_cursor"])) == ["begun first"]


def test_what_is_rolled_back_leaves_no_row_event_or_action(shared):
    start, database, done = shared.end(), shared.database, []

    def step(connection, name, *, fails=False):
        connection.execute(feed.cursors.insert().values(name=name, delivered=0))
        shared.announce(connection, name)
        after_commit(connection, lambda: done.append(name))
        if fails:
            raise ConflictError

    with suppress(ConflictError), database.write() as connection:
        with database.savepoint(connection):
            step(connection, "released, then lost")
        step(connection, "lost", fails=True)
    with database.write() as connection:
        with suppress(ConflictError), database.savepoint(connection):
            with database.savepoint(connection):
                step(connection, "inner")
            step(connection, "outer", fails=True)
        with database.savepoint(connection):
            step(connection, "first")
        with suppress(ConflictError), database.savepoint(connection):
            step(connection, "between", fails=True)
        step(connection, "second")
    with database.read() as connection:
        rows = sorted(connection.scalars(feed.cursors.select()))
    assert subjects(shared.page(after=start)) == done == rows == ["first", "second"]


def test_one_signal_a_transaction_wakes_a_reader_who_waits(shared, monkeypatch):
    monkeypatch.setattr(waiting, "_POLL_S", 600)
    start, heard, has_looked, signals = shared.end(), [], threading.Event(), shared.queue.signals
    signals.subscribe("log", heard.append)

    def drain(mark):
        with shared.database.write() as connection:
            signals.send(connection, "log", mark)
        return mark in heard

    until(lambda: drain("before"))
    signals.subscribe("change", lambda _: heard.append("change"))
    read = feed.after
    monkeypatch.setattr(feed, "after", lambda *arguments: (read(*arguments), has_looked.set())[0])
    with ThreadPoolExecutor(1) as pool:
        page = pool.submit(shared.page, 60, after=start)
        assert has_looked.wait(30)
        with shared.database.write() as connection:
            with suppress(ConflictError), shared.database.savepoint(connection):
                shared.announce(connection, "dropped")
                raise ConflictError
            shared.announce(connection, "A")
            shared.announce(connection, "B")
        assert subjects(page.result(timeout=30)) == ["A", "B"]
    until(lambda: drain("after"))
    assert heard.count("change") == 1


@pytest.mark.parametrize("cursor", ["", "7", "-1", "1_x", "9" * 30 + "_" + "a" * 36, "1_" + "a" * 35 + "\0"])
def test_a_malformed_cursor_is_refused(shared, cursor):
    answer = shared.get(params={"after": cursor})
    assert answer.status_code == 422
    assert answer.json()["detail"].startswith("/query/after: Give the `next_cursor`")


def test_a_cursor_outlasts_a_copy_and_is_refused_by_a_database_restored_from_before_it(sqlite_url, postgres_url):
    with open_feed(sqlite_url) as original, open_feed(postgres_url) as copy:
        beginning = original.page()
        assert beginning["items"] == []
        original.commit("A", "B")
        kept = original.page(after=beginning["next_cursor"], page_size=1)["next_cursor"]
        copy_database(original.database, copy.queue)
        assert copy.page() == original.page()
        original.commit("lost")
        lost = original.end()
        for subject in ("takes the lost one's number", "next"):
            answer = copy.get(params={"after": lost})
            assert answer.status_code == 422
            assert "restored from a backup" in answer.json()["detail"]
            copy.commit(subject)
        assert subjects(copy.page(after=kept)) == ["B", "takes the lost one's number", "next"]
