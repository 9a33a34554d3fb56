"""What HTTP itself promises: HEAD, lists in several lines, `Vary`, and a slash at the end of a path."""

import socket

import pytest

from tests.cases import EXAMPLES, example
from tests.components.plant import Part, definition, nothing
from tests.processes import finished
from tests.service.trials import PATH, problem, refused


@pytest.fixture(scope="module")
def paths(client):
    """One for each route that takes GET, by its template."""
    analysis = finished(client, client.post("/v1/analyses/crack-growth", json=example("crack-growth")))
    history = client.post("/v1/histories", content=(EXAMPLES / "history.csv").read_bytes()).json()
    part = Part(client, "HEAD/1")
    part.after(definition())
    known = {"analysis_id": analysis["id"], "history_id": history["id"], "tag": part.tag}
    known["import_id"] = client.post("/v1/imports/components", content=f"tag,like\n{part.tag},\n").json()["id"]
    names = {"tables": "growth", "materials": "austenitic-stainless"}
    templates = [path for path, methods in client.get("/openapi.json").json()["paths"].items() if "get" in methods]
    return {
        path: path.format(**known, name=names.get(path.split("/")[-2], "crack-depth"))
        for path in [*templates, "/", "/docs", "/openapi.json", "/docs/static/favicon.png"]
        # Drawing takes seconds, and plots are served as reports and tables are.
        if "/plots/" not in path and not path.endswith("/report")
    }


def lasting(response):
    passing = ("date", "x-request-id", *(["content-length"] if response.url.path == "/metrics" else []))
    return response.status_code, {name: value for name, value in response.headers.items() if name not in passing}


def test_head_gives_the_headers_of_get(client, paths):
    for path in [*paths.values(), "/v1/materials/none"]:
        got = client.get(path)
        assert got.status_code in (200, 307) or path.endswith("none"), path
        assert lasting(client.head(path)) == lasting(got), path
    assert 'method="HEAD",route="/v1/materials",status="200"' in client.get("/metrics").text
    assert not any("head" in methods for methods in client.get("/openapi.json").json()["paths"].values())


def test_head_gives_no_body(client, paths):
    path = paths["/v1/histories/{history_id}/samples.csv"]
    with socket.create_connection((client.base_url.host, client.base_url.port), timeout=30) as connection:
        connection.sendall(f"HEAD {path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n".encode())
        head, _, body = connection.makefile("rb").read().partition(b"\r\n\r\n")
    assert (head.split()[1], body) == (b"200", b"")


def test_head_is_not_allowed_where_get_is_not(client):
    response = client.head("/v1/analyses/rainflow")
    assert (response.status_code, response.headers["Allow"]) == (405, "POST")


def test_a_get_may_end_in_a_slash(client, paths):
    for template, path in paths.items():
        if template not in ("/", "/v1/components/{tag}"):
            response = client.get(path + "/")
            assert response.status_code == 200, path
            assert response.headers["Content-Type"] == client.get(path).headers["Content-Type"]


def test_a_post_may_end_in_a_slash(client):
    assert finished(client, client.post("/v1/analyses/rainflow/", json=example("rainflow")))["status"] == "succeeded"
    assert client.post("/v1/histories/", content=(EXAMPLES / "history.csv").read_bytes()).status_code == 201
    part = Part(client, "slash/inspected")
    part.after(definition())
    assert client.post(f"{part.path}/inspections/", json=nothing("2020-01-01", 1)).json()["tag"] == part.tag
    problem(client.post("/v1/analyses/", json={}), 405)
    for tag in (f"{part.tag}/", "report/"):
        assert list(refused(Part(client, tag).send(definition()))) == ["/path/tag"]


@pytest.mark.parametrize("lines", [("handling=strict", "respond-async"), ("respond-async", "handling=strict")])
def test_every_line_of_prefer_counts(sqlite_trial, lines):
    # It would end within the usual wait.
    response = sqlite_trial.client.post(PATH, json={"seconds": 5}, headers=[("Prefer", line) for line in lines])
    sqlite_trial.client.delete(response.headers["Location"])
    assert (response.status_code, response.headers["Vary"]) == (202, "Prefer")


def test_every_line_of_accept_counts(client):
    response = client.get("/v1/components", headers=[("Accept", "application/json;q=0.1"), ("Accept", "text/csv")])
    assert (response.headers["Vary"], response.content) == ("Accept", client.get("/v1/components.csv").content)


def test_an_answer_that_may_wait_varies_with_prefer(client, paths):
    for template in ("/v1/analyses/{analysis_id}", "/v1/components/{tag}"):
        assert client.get(paths[template]).headers["Vary"] == "Prefer"
