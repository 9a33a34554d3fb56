"""Webhooks, to a receiver on loopback that verifies them with the library of Standard Webhooks."""

import base64
import json
import os
import re
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
from standardwebhooks import Webhook

from striation.cli.common import load_settings
from striation.errors import StartupError
from striation.jobs import webhook_receiver
from striation.jobs.announcing import announce
from striation.jobs.queue import Queue, migrate
from striation.jobs.webhooks import Sender
from striation.settings import Settings
from striation.store import feed
from striation.store.database import Database
from tests.postgres import free_port
from tests.processes import TRIAL, until

SECRETS = [f"whsec_{base64.b64encode(os.urandom(size)).decode()}" for size in (24, 32)]


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        inbox, body = self.server.inbox, self.rfile.read(int(self.headers["Content-Length"]))
        [event, _] = [Webhook(secret).verify(body, dict(self.headers)) for secret in SECRETS]
        answer = inbox.answers.pop(0) if inbox.answers else 204
        inbox.posts.append(SimpleNamespace(event=event, headers=self.headers, path=self.path, answer=answer))
        if answer == "drip":
            with suppress(OSError):
                self.wfile.write(b"HTTP/1.1 200 OK\r\nX-Slow: ")
                while not inbox.closed.wait(0.05):
                    self.wfile.write(b".")
            inbox.was_cut.set()
            return
        self.send_response(answer)
        self.send_header("Location", "/elsewhere")
        self.end_headers()

    def log_message(self, *arguments):
        pass


class Inbox:
    """It gives `answers` in turn, and then 204. `posts` holds those that both secrets have signed."""

    def __init__(self, *answers):
        self.answers, self.posts, self.port = list(answers), [], free_port()
        self.closed, self.was_cut = threading.Event(), threading.Event()
        url = f"http://plant:pass%40word@127.0.0.1:{self.port}/hook?token=private"
        self.settings = {"webhook_url": url, "webhook_secret": ", ".join(SECRETS)}

    @contextmanager
    def listening(self):
        with ThreadingHTTPServer(("127.0.0.1", self.port), Handler) as server:
            server.inbox = self
            threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
            try:
                yield
            finally:
                self.closed.set()
                server.shutdown()

    def tries(self):
        return [(post.event["subject"], post.answer) for post in self.posts]


@contextmanager
def open_queue(url):
    migrate(database := Database(url))
    with closing(Queue(Settings(), database)) as queue:
        yield queue
    database.engine.dispose()


def commit(queue, *subjects):
    with queue.database.write() as connection:
        for subject in subjects:
            announce(
                queue, connection, "striation.component.changed", subject, {"revision": 1, "life_status": "pending"}
            )


def backlog(running):
    return float(re.search(r"^striation_webhook_backlog (.*)", running.client.get("/metrics").text, re.MULTILINE)[1])


def test_every_event_arrives_in_order_through_an_outage_refusals_and_a_kill(sqlite_url, launch):
    inbox = Inbox(500, 307, 204, "drip", 204, 204, "drip")
    with open_queue(sqlite_url) as queue:
        commit(queue, "継手")
        first = launch(sqlite_url, program=TRIAL, log_level="debug", **inbox.settings).ready()
        commit(queue, "B")
        until(lambda: any("Connection refused" in entry["message"] for entry in first.log()))
        assert backlog(first) == 2
        with inbox.listening():
            until(lambda: len(inbox.posts) == 4)
            # On SQLite this needs the one writer's place, which the dripping answer must not hold.
            commit(queue, "C")
            assert backlog(first) == 2
            first.stop(signal.SIGKILL)
            second = launch(sqlite_url, program=TRIAL, **inbox.settings).ready()
            until(lambda: backlog(second) == 0)
            commit(queue, "D")
            until(lambda: len(inbox.posts) == 7)
            events = {event["subject"]: event for event in second.client.get("/v1/changes").json()["items"]}
            assert second.stop() == 0
    assert inbox.tries() == [
        *[("継手", answer) for answer in (500, 307, 204)],
        *[("B", "drip"), ("B", 204), ("C", 204), ("D", "drip")],
    ]
    for post in inbox.posts:
        assert post.event == events[post.event["subject"]]
        assert (post.headers["webhook-id"], post.path) == (post.event["id"], "/hook?token=private")
        assert base64.b64decode(post.headers["Authorization"].removeprefix("Basic ")) == b"plant:pass@word"
    assert int(inbox.posts[2].headers["webhook-timestamp"]) > int(inbox.posts[0].headers["webhook-timestamp"])
    assert [entry for entry in second.log() if entry.get("level") != "info"] == []
    logged = json.dumps(first.log() + second.log())
    assert [word for word in ("pass%40word", "pass@word", "private", *SECRETS) if word[-7:] in logged] == []


def test_a_sender_gives_up_on_an_answer_that_drips_and_gives_way_to_a_later_sender(database_url, monkeypatch):
    inbox = Inbox("drip", 204, 204, "drip")
    with open_queue(database_url) as queue, ThreadPoolExecutor(2) as pool, inbox.listening():
        senders = [Sender(Settings(**inbox.settings), queue) for _ in range(2)]

        def delivered():
            with queue.database.read() as connection:
                return feed.webhook_position(connection)

        try:
            monkeypatch.setattr(webhook_receiver, "ANSWER_S", 0.5)
            commit(queue, "A")
            ousted = pool.submit(senders[0].run)
            until(lambda: inbox.posts)
            monkeypatch.setattr(webhook_receiver, "ANSWER_S", 600)
            assert inbox.was_cut.wait(10)
            until(lambda: delivered() == 1)
            later = pool.submit(senders[1].run)
            ousted.result(timeout=30)
            commit(queue, "B", "C")
            until(lambda: len(inbox.posts) == 4)
        finally:
            for sender in senders:
                sender.stop()
        later.result(timeout=30)
        assert delivered() == 2
    assert inbox.tries() == [("A", "drip"), ("A", 204), ("B", 204), ("C", "drip")]


@pytest.mark.parametrize(
    ("url", "secret", "fault"),
    [
        ("http://127.0.0.1/private", "", "SECRET: .*both"),
        ("", SECRETS[0], "SECRET: .*both"),
        ("http://127.0.0.1/", "private" * 4, "SECRET: .*whsec_"),
        ("http://127.0.0.1/", f"{SECRETS[0]},whsec_private", "SECRET: .*16 bytes"),
        ("http://127.0.0.1/", f"whsec_{'private' * 7}", "SECRET: .*base64"),
        ("127.0.0.1/private", SECRETS[0], "URL: .*https://"),
        ("http://127.0.0.1:private/", SECRETS[0], "URL: .*https://"),
        ("http://127.0.0.1/private hook", SECRETS[0], "URL: .*percent-encoded"),
    ],
    ids=range(8),
)
def test_bad_settings_are_named_and_not_quoted(url, secret, fault, monkeypatch):
    monkeypatch.setenv("STRIATION_WEBHOOK_URL", url)
    monkeypatch.setenv("STRIATION_WEBHOOK_SECRET", secret)
    with pytest.raises(StartupError, match=f"^STRIATION_WEBHOOK_{fault}") as refusal:
        load_settings()
    assert "private" not in str(refusal.value)
