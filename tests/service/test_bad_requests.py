"""Whatever is sent, the answer is a problem that says what to change, and nothing is stored."""

import json
import socket

import httpx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from striation.api.bodies import Nesting
from tests.service.trials import PATH, problem, refused


@pytest.fixture
def client(sqlite_trial):
    def newest():
        return [item["id"] for item in sqlite_trial.client.get("/v1/analyses?page_size=1").json()["items"]]

    before = newest()
    yield sqlite_trial.client
    assert newest() == before


@pytest.mark.parametrize(
    ("body", "pointer", "advice"),
    [
        (b"", "", "JSON object"),
        (b'{"number": 1,}', "", "line 1"),
        (b"[]", "", "JSON object"),
        (b"null", "", "JSON object"),
        ('{"label": "温度"}'.encode("shift_jis"), "", "UTF-8"),
        (b'{"number": 1, "number": 2}', "", "'number' stands twice"),
        (b'{"number": ' + b"9" * 5000 + b"}", "", "digits"),
        (b"[" * 33 + b"]" * 33, "", "32 deep"),
        (b'{"seconds": NaN}', "/seconds", "finite"),
        (b'{"seconds": 1e999}', "/seconds", "finite"),
        (b'{"seconds": "1"}', "/seconds", "number"),
        (b'{"secnds": 1}', "/secnds", "did you mean seconds?"),
        (b'{"nest": [1]}', "/nest", "with fields among values"),
        (b'{"seconds": 1, "secnds": 1}', "/secnds", "Unknown field. The fields"),
        (b'{"nest": {"values": [1, null]}}', "/nest/values/1", "number"),
        (b'{"label": "a\\u0000b"}', "/label", "control characters"),
        (b'{"label": "\\ud800"}', "/label", "unicode"),
        (b'{"\\ud800": 1, "\\ud800": 2}', "", "twice"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_bad_body(client, body, pointer, advice):
    assert advice in refused(client.post(PATH, content=body))[pointer]


@pytest.mark.parametrize(
    "query",
    [
        "page_size=0",
        "page_size=501",
        "page_token=abc",
        "page_token=" + "9" * 30 + "_a",
        "status=done",
        "kind=crack",
        "component=%00",
        "created_from=20260401",
        "created_before=2026-13-01",
        "componnet=A",
        "status=running&status=queued",
    ],
)
def test_bad_query(client, query):
    assert list(refused(client.get(f"/v1/analyses?{query}"))) == [f"/query/{query.partition('=')[0]}"]


def test_an_address_that_is_not_percent_encoded_gets_a_problem(client):
    with socket.create_connection((client.base_url.host, client.base_url.port), timeout=30) as connection:
        connection.sendall("GET /v1/analyses?component=給水 HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        head, _, body = connection.makefile("rb").read().partition(b"\r\n\r\n")
    assert head.startswith(b"HTTP/1.1 400")
    assert b"application/problem+json" in head
    assert "percent-encode" in json.loads(body)["detail"]


def test_an_overlong_idempotency_key(client):
    assert "/header/Idempotency-Key" in refused(client.post(PATH, json={}, headers={"Idempotency-Key": "k" * 256}))


def test_wrong_paths_and_methods(client):
    assert "The kinds are trial" in problem(client.post("/v1/analyses/trail", json={}), 404)["detail"]
    problem(client.get("/v2/analyses"), 404)
    problem(client.get("/v1/analyses/%00"), 404)
    for method, path, allowed in [
        ("GET", PATH, "POST"),
        ("PUT", "/v1/analyses/00000000-0000-4000-8000-000000000000", "DELETE, GET, HEAD"),
    ]:
        response = client.request(method, path)
        problem(response, 405)
        assert response.headers["allow"] == allowed


def _chunk(content):
    return b"%x\r\n%s\r\n" % (len(content), content)


@pytest.mark.parametrize(
    ("header", "start_of_body", "status"),
    [
        ("Content-Length: 2000000", b"", b"413"),
        ("Transfer-Encoding: chunked", _chunk(b" " * (2**20 + 1)), b"413"),
        ("Transfer-Encoding: chunked", _chunk(b"[" * 20) + _chunk(b"[" * 20), b"422"),
    ],
    ids=["declared", "streamed", "deep"],
)
def test_a_body_is_refused_before_it_has_all_been_sent(client, header, start_of_body, status):
    address = httpx.URL(client.base_url)
    with socket.create_connection((address.host, address.port), timeout=30) as connection:
        connection.sendall(f"POST {PATH} HTTP/1.1\r\nHost: localhost\r\n{header}\r\n\r\n".encode() + start_of_body)
        assert connection.recv(4096).split()[1] == status


def test_a_client_that_sends_all_of_an_oversized_body_still_gets_its_answer(client):
    assert "at most 1 MB" in problem(client.post(PATH, content=b" " * 20_000_000), 413)["detail"]


def _depth(value):
    inner = value.values() if isinstance(value, dict) else value
    return 1 + max(map(_depth, inner), default=0) if isinstance(value, list | dict) else 0


_TEXT = st.text('[]{}"\\é', max_size=6)
_JSON = st.recursive(_TEXT, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_TEXT, inner, max_size=3))


@settings(derandomize=True, deadline=None, database=None)
@given(_JSON, st.integers(1, 9))
def test_depth_is_right_wherever_the_pieces_are_cut(value, size):
    text, nesting = json.dumps(value).encode(), Nesting()
    assert max(nesting.deepest(text[start : start + size]) for start in range(0, len(text), size)) == _depth(value)
