"""Large requests and answers, slow clients, and what they leave in the temporary folder.

The memory that they take is measured in benchmarks/bench_bodies.py.
"""

import http.client
import json
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from types import SimpleNamespace

import psutil
import pytest

from striation.analyses.kinds import KINDS
from striation.components.intake import read_definition
from striation.errors import RequestError
from striation.jobs.intake import accept_body
from striation.jobs.value_count import check_value_count
from striation.store import sizes
from striation.store.database import Database
from tests.components.plant import definition
from tests.processes import TRIAL, Running, finished, until
from tests.service.trials import PATH, run

LOG = b"time_s,temperature_c\n0,20\n1,30\n2,25\n"
# More than the sockets' buffers take, so that the service is left with the rest of the answer.
LONG_SIGNAL = [1 + index / 7e6 for index in range(350_000)]
_HOLD_A_FOLDER = """
from striation.jobs.scratch import temporary_folder
with temporary_folder("upload") as folder:
    (folder / "body").write_text("half a log")
    print(folder.name, flush=True)
    input()
"""


def begin(running, method, path, sent=b"", length=0):
    """A client that has sent this much, and reads nothing until it is told to."""
    connection = http.client.HTTPConnection(running.url.removeprefix("http://"))
    connection.sock = socket.socket()
    connection.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65_536)
    connection.sock.settimeout(60)
    connection.sock.connect((connection.host, connection.port))
    connection.request(method, path, sent, {"Content-Length": str(length)})
    return closing(connection)


def spools(folder):
    return set(folder.glob("striation-upload-*/body"))


def _left_by_a_kill(folder):
    command, environment = [sys.executable, "-c", _HOLD_A_FOLDER], os.environ | {"TMPDIR": str(folder)}
    with subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as holder:
        name = holder.stdout.readline().strip()
        holder.kill()
    assert (folder / name / "body").exists()
    return name


def _put(folder, name, file, age_s):
    (folder / name).mkdir()
    (folder / name / file).touch()
    for path in (folder / name / file, folder / name):
        os.utime(path, (time.time() - age_s,) * 2)
    return name


@pytest.fixture(scope="module")
def newcomer(service, tmp_path_factory):
    """An impatient service, started among leftovers in the folder in which the shared one is taking an upload."""
    folder, home, day = service.scratch, tmp_path_factory.mktemp("newcomer"), 86_400
    dead = [_left_by_a_kill(folder), _put(folder, "striation-upload-old", "body", day)]
    (folder / "striation-upload-link").symlink_to(home / _put(home, "elsewhere", "body", day))
    others = [
        "striation-upload-link",
        _put(folder, "striation-upload-being-read", "body", 60),
        _put(folder, "striation-upload-notes", "notes.txt", day),
        _put(folder, "striation-upload-being-made", "striation.lock", 0),
        _put(folder, "striation-backup", "body", day),
    ]
    before = spools(folder)
    with ExitStack() as stack:
        with (
            begin(service, "POST", "/v1/histories", LOG[:9], len(LOG)) as upload,
            pytest.MonkeyPatch.context() as patch,
        ):
            until(lambda: spools(folder) - before)
            patch.setenv("TMPDIR", str(folder))
            running = Running(home, f"sqlite:///{home}/striation.db", program=TRIAL, stall_limit_s=1)
            stack.enter_context(closing(running)).ready()
            left = {path.name for path in folder.iterdir()}
            upload.send(LOG[9:])
            running.start = SimpleNamespace(dead=dead, others=others, left=left, status=upload.getresponse().status)
        # Other tests expect the shared service's folder to be empty.
        for name in left.intersection(others):
            (folder / name).rename(home / name)
        running.scratch = folder
        yield running


def test_a_start_sweeps_what_the_dead_left_and_nothing_else(newcomer):
    start = newcomer.start
    assert start.left.isdisjoint(start.dead)
    assert start.left.issuperset(start.others)
    assert start.status == 201


@pytest.mark.parametrize("path", [PATH, "/v1/histories"])
def test_a_sender_that_stalls_is_told_so_and_leaves_nothing(newcomer, path):
    with begin(newcomer, "POST", path, b" " * 2_000_000, 3_000_000) as connection:
        response = connection.getresponse()
        assert (response.status, response.getheader("Connection")) == (408, "close")
        assert "for 1 s" in json.load(response)["detail"]
    assert spools(newcomer.scratch) == set()


def test_a_reader_that_stalls_is_cut_off(newcomer):
    path = run(newcomer.client, nest={"values": LONG_SIGNAL})["links"]["self"]
    served = psutil.Process(newcomer.process.pid)
    with begin(newcomer, "GET", path) as connection:
        response, port = connection.getresponse(), connection.sock.getsockname()[1]
        until(lambda: all(each.raddr[1:] != (port,) for each in served.net_connections()))
        with pytest.raises((http.client.IncompleteRead, ConnectionResetError)):
            response.read()
    assert [entry for entry in newcomer.log() if entry.get("level") == "error"] == []


def test_large_requests_take_turns_and_smaller_ones_pass_them(newcomer):
    def post(number, size):
        return newcomer.client.post(PATH, content=json.dumps({"number": number}).ljust(size))

    medium = run(newcomer.client, nest={"values": [0] * 300_000})
    until(lambda: not spools(newcomer.scratch))
    # The helper is the process that started last. While it is frozen, the first large request keeps its turn.
    processes = newcomer.pool_processes()
    helper = max(processes, key=psutil.Process.create_time)
    with ThreadPoolExecutor(3) as threads:
        helper.suspend()
        try:
            large = [threads.submit(post, number, 9_000_000) for number in range(3)]
            until(lambda: sum(path.stat().st_size for path in spools(newcomer.scratch)) == 27_000_000)
            assert finished(newcomer.client, post(7, 100))["result"]["square"] == 49
            assert newcomer.client.get(medium["links"]["self"]).json() == medium
            assert not any(each.done() for each in large)
            assert len(newcomer.pool_processes()) == len(processes)
        finally:
            helper.resume()
    assert [finished(newcomer.client, each.result())["result"]["square"] for each in large] == [0, 1, 4]
    until(lambda: not spools(newcomer.scratch))


def test_clients_that_stall_hold_up_nobody(service, client):
    analysis = finished(client, client.post("/v1/analyses/rainflow", json={"values": LONG_SIGNAL}))
    body = json.dumps(definition()).encode().ljust(3_000_000)
    with (
        begin(service, "PUT", "/v1/components/stalled", body[:-1], len(body)) as sender,
        begin(service, "GET", analysis["links"]["self"]) as reader,
    ):
        unread = reader.getresponse()
        assert client.put("/v1/components/chunked", content=iter([body])).json()["definition"] == definition()
        assert client.get(analysis["links"]["self"]).json() == analysis
        sender.send(body[-1:])
        assert sender.getresponse().status == 201
        assert json.load(unread) == analysis
    assert analysis["input"]["values"] == LONG_SIGNAL


def test_a_large_answer_is_measured_and_sent_whole(trial):
    # Each 0 is stored as 0.0, so the answer is larger than any request that this service takes.
    body = json.dumps({"label": "給水", "nest": {"values": [0] * 300_000}}, separators=(",", ":"))
    analysis = finished(trial.client, trial.client.post(PATH, content=body))
    got, head = (trial.client.request(method, analysis["links"]["self"]) for method in ("GET", "HEAD"))
    assert int(head.headers["Content-Length"]) == int(got.headers["Content-Length"]) == len(got.content)
    assert got.json()["input"]["nest"]["values"] == [0] * 300_000
    stored = (json.dumps(analysis[part], separators=(",", ":"), ensure_ascii=False) for part in ("input", "result"))
    database = Database(trial.database_url)
    assert sizes.of_analysis(database, analysis["id"]) == len("".join(stored).encode())
    assert sizes.of_analysis(database, "none") == 0
    database.engine.dispose()


@pytest.mark.parametrize("value", [b"1.5", b"{}"])
def test_more_values_than_a_request_can_have_are_refused_unread(value):
    # It is cut short, which parsing would be the first to report.
    body = b'{"values": [' + (value + b",") * 5_000_001
    for read in (lambda: accept_body("rainflow", body, False), lambda: read_definition(body, "A")):
        with pytest.raises(RequestError, match="Give shorter arrays"):
            read()
    for kind in KINDS.values():
        if kind.name in ("sweep", "creep-fatigue-calibration"):
            check_value_count(body, kind.request)
        else:
            with pytest.raises(RequestError):
                check_value_count(body * 2, kind.request)
