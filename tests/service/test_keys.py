"""Access without keys, and with them."""

import re
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from striation.store import keys
from striation.store.database import Database
from tests.cases import example
from tests.processes import TRIAL, Running, command
from tests.service.in_process import command_in_process
from tests.service.trials import problem

OPEN_TO_ALL = {"/healthz", "/readyz"}


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


def keys_command(service, *arguments):
    return command_in_process(service.database_url, "keys", *arguments)


@pytest.fixture(scope="module")
def keyed(tmp_path_factory):
    """A service that got its keys while it ran."""
    folder = tmp_path_factory.mktemp("keyed")
    with closing(Running(folder, f"sqlite:///{folder}/striation.db")) as service:
        assert service.ready().client.get("/v1/analyses").status_code == 200
        made = {
            "writer": service.command("keys", "create", "writer").stdout.strip(),
            "reader": keys_command(service, "create", "reader", "--scope", "read").stdout.strip(),
            "former": keys_command(service, "create", "former").stdout.strip(),
        }
        assert service.client.get("/v1/analyses", headers=bearer(made["former"])).status_code == 200
        assert keys_command(service, "revoke", "former").returncode == 0
        yield SimpleNamespace(service=service, client=service.client, **made)


def test_every_route_refuses_a_missing_wrong_revoked_or_read_only_key(keyed):
    walked = set()
    for template, operations in keyed.client.get("/openapi.json").json()["paths"].items():
        path = re.sub(r"\{[^}]+\}", "00000000-0000-4000-8000-000000000000", template)
        for method, operation in operations.items():
            walked.add(operation["operationId"])
            if template in OPEN_TO_ALL:
                assert operation["security"] == []
                assert keyed.client.request(method, path).status_code == 200
                continue
            assert {"401", "403"} <= operation["responses"].keys()
            for headers in ({}, bearer("striation_wrong"), bearer(keyed.former), {"Authorization": keyed.writer}):
                response = keyed.client.request(method, path, headers=headers)
                problem(response, 401)
                assert "Basic" in response.headers["www-authenticate"]
            read = keyed.client.request(method, path, headers=bearer(keyed.reader))
            if method == "get":
                assert read.status_code in (200, 404), template
            else:
                assert "only read" in problem(read, 403)["detail"]
            written = keyed.client.request(method, path, headers=bearer(keyed.writer))
            assert written.status_code in (200, 404, 422), template
    assert {"submit_crack_growth", "get_analysis", "delete_analysis", "get_metrics", "get_health"} <= walked


def test_the_docs_need_no_key_and_give_no_way_round(keyed):
    for path in ("/docs", "/openapi.json", "/docs/static/swagger-ui.css"):
        assert keyed.client.get(path).status_code == 200
    assert keyed.client.get("/docs/static/%2e%2e/%2e%2e/v1/analyses").status_code == 404


def test_a_browser_sends_the_key_as_its_basic_password(keyed):
    assert keyed.client.get("/v1/analyses", auth=("anyone", keyed.reader)).status_code == 200
    problem(keyed.client.get("/v1/analyses", auth=(keyed.reader, "wrong")), 401)
    problem(keyed.client.get("/v1/analyses", headers={"Authorization": b"Basic \xff!"}), 401)
    forged = {"Origin": "https://elsewhere.example"}
    problem(keyed.client.post("/v1/analyses/rainflow", json={}, auth=("", keyed.writer), headers=forged), 403)


def test_with_keys_any_host_name_will_do(keyed):
    for path in ("/v1/analyses", "/healthz"):
        assert keyed.client.get(path, headers=bearer(keyed.reader) | {"Host": "plant.example"}).status_code == 200


def test_an_analysis_records_its_key_and_each_key_has_its_own_idempotency_keys(keyed):
    other = keys_command(keyed.service, "create", "保全").stdout.strip()
    answers = [
        keyed.client.post(
            "/v1/analyses/rainflow", json=example("rainflow"), headers=bearer(key) | {"Idempotency-Key": "1"}
        )
        for key in (keyed.writer, other)
    ]
    assert [answer.json()["created_by"] for answer in answers] == ["writer", "保全"]


def test_keys_are_listed_by_name_and_kept_nowhere(keyed):
    listing = keys_command(keyed.service, "list").stdout
    assert re.search(r"reader +read +created \S+\n", listing)
    assert re.search(r"former +write +created \S+ +revoked", listing)
    files = [*Path(keyed.service.log_path).parent.glob("striation.db*"), keyed.service.log_path]
    kept = listing.encode() + b"".join(file.read_bytes() for file in files)
    assert b"writer" in kept
    assert not any(key.encode() in kept for key in (keyed.writer, keyed.reader, keyed.former))


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [(["create", "former"], "new name"), (["create", "two words"], "letters"), (["revoke", "nobody"], "no key named")],
)
def test_mistakes_with_keys_are_explained(keyed, arguments, advice):
    done = keys_command(keyed.service, *arguments)
    assert (done.returncode, done.stdout) == (1, "")
    assert advice in done.stderr


def test_revoking_the_last_key_leaves_the_service_closed(database_url):
    secret = command_in_process(database_url, "keys", "create", "only").stdout.strip()
    database = Database(database_url)
    with database.write() as connection:
        assert keys.find(connection, secret) == keys.Key("only", may_write=True)
        assert keys.revoke(connection, "only")
        assert keys.find(connection, secret) is None
        assert keys.any_exist(connection)
    database.engine.dispose()


@pytest.mark.parametrize("path", ["/v1/analyses", "/healthz"])
def test_without_keys_a_foreign_host_or_origin_is_refused(client, path):
    own = str(client.base_url).rstrip("/")
    for headers in ({"Origin": own}, {"Host": "localhost:1"}, {"Host": "[::1]:8000"}):
        assert client.get(path, headers=headers).status_code == 200
    for headers in (
        {"Host": "plant.example"},
        {"Host": "localhost.plant.example"},
        {"Host": "[::1"},
        {"Host": "plant.example", "Origin": "http://plant.example"},
        {"Origin": "https://plant.example"},
        {"Origin": "http://localhost:1"},
        {"Origin": "null"},
    ):
        assert "striation keys create" in problem(client.get(path, headers=headers), 403)["detail"]


def test_without_keys_it_will_not_listen_beyond_loopback(sqlite_url):
    done = command(sqlite_url, "serve", "--host", "0.0.0.0", "--port", 0, program=TRIAL)
    assert done.returncode == 1
    assert "striation keys create" in done.stderr
