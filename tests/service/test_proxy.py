"""The service at /plant/ behind a real nginx, set up as the manual says, and with the root path passed on."""

import re
import shutil
import socket
import subprocess
from contextlib import closing

import httpx
import pytest
from playwright.sync_api import expect, sync_playwright

from striation.api.access import PUBLIC_PATHS
from striation.cli.common import load_settings
from striation.errors import StartupError
from striation.settings import FIRST_PATH_PARTS, Settings
from tests.cases import EXAMPLES, example
from tests.components.plant import WAIT, definition, nothing
from tests.conftest import find_chromium, missing_tool
from tests.processes import Running, until
from tests.service.in_process import command_in_process
from tests.service.trials import problem

MANUAL = (EXAMPLES.parent / "docs/operations/proxy.md").read_text(encoding="utf-8")
# Addresses of this machine that tell the proxy and its caller from everybody else.
PROXY_ADDRESS, CALLER_ADDRESS = "127.0.0.2", "127.0.0.3"


@pytest.fixture(scope="module")
def behind(tmp_path_factory):
    folder = tmp_path_factory.mktemp("behind")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FORWARDED_ALLOW_IPS", PROXY_ADDRESS)
        running = Running(folder, f"sqlite:///{folder}/striation.db", root_path="/plant/")
    with closing(running):
        running.key = command_in_process(running.ready().database_url, "keys", "create", "maintenance").stdout.strip()
        yield running


# What is slow, and does not depend on what the proxy does with the path.
once = pytest.mark.parametrize("proxy", ["passes it on"], indirect=True)


def _listens(address):
    with socket.socket() as probe:
        return probe.connect_ex(address) == 0


@pytest.fixture(scope="module", params=["takes the root path off", "passes it on"])
def proxy(request, tmp_path_factory):
    """Its address."""
    nginx = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if nginx is None:
        missing_tool("nginx was not found; install it to run this test")
    folder, upstream = tmp_path_factory.mktemp("nginx"), request.getfixturevalue("behind").url
    location = re.search(r"```nginx\n(.*?)```", MANUAL, re.DOTALL)[1]
    assert "http://127.0.0.1:8000;" in location
    location = location.replace("http://127.0.0.1:8000;", upstream + (";" if request.param == "passes it on" else "/;"))
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = free.getsockname()
    temporary = "".join(f"{name}_temp_path {name};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid nginx.pid; events {{}} http {{ access_log off; {temporary}"
        f"server {{ listen 127.0.0.1:{address[1]}; proxy_bind {PROXY_ADDRESS}; {location} }} }}"
    )
    with subprocess.Popen([nginx, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
        try:
            until(lambda: process.poll() is not None or _listens(address))
            assert process.poll() is None
            yield f"http://127.0.0.1:{address[1]}"
        finally:
            process.terminate()


@pytest.fixture
def caller(proxy, behind):
    headers, transport = (
        WAIT | {"Authorization": f"Bearer {behind.key}"},
        httpx.HTTPTransport(local_address=CALLER_ADDRESS),
    )
    with httpx.Client(base_url=proxy, headers=headers, transport=transport, timeout=90, trust_env=False) as client:
        yield client


def paths_in(response):
    """`Location`, and everything in the body that looks like a path of the service."""
    found = re.findall(r'"([^" ]*/v1/[^" ]*)"', response.raise_for_status().text)
    return {*found, *response.headers.get_list("Location")}


def test_every_link_and_location_leads_somewhere(caller):
    posted = caller.post("/plant/v1/analyses/rainflow/", json=example("rainflow"))
    tag = f"/plant/v1/components/U1/給水 %23{caller.base_url.port}"
    responses = [
        posted,
        caller.get(posted.headers["Location"]),
        caller.get("/plant/v1/analyses", params={"page_size": 1}),
        caller.post("/plant/v1/histories", content=(EXAMPLES / "history.csv").read_bytes()),
        caller.put(tag, json=definition()),
        caller.post(f"{tag}/inspections", json=nothing("2020-01-01", 1)),
        caller.get(tag),
        caller.get("/plant/v1/components"),
    ]
    assert all(map(paths_in, responses))
    paths = set().union(*map(paths_in, responses))
    assert [path for path in paths if not path.startswith("/plant/v1/")] == []
    # Drawing takes seconds, so plots and reports are left out.
    for path in paths:
        if not re.search("/plots/|/report$", path):
            assert caller.get(path).status_code == 200, path
    # httpx, given the root path in its base address, puts that before a link too.
    assert caller.get("/plant" + posted.json()["links"]["self"]).json() == posted.json()


@once
def test_a_report_links_to_nothing_outside_itself(caller):
    report = caller.post("/plant/v1/analyses/rainflow", json=example("rainflow")).json()["links"]["report"]
    assert re.findall(r'(?:href|src)="(?!#|data:)[^"]*', caller.get(report).raise_for_status().text) == []


@once
def test_stored_data_does_not_hold_the_root_path(caller, behind):
    caller.put("/plant/v1/components/stored", json=definition()).raise_for_status()
    stored = b"".join(path.read_bytes() for path in behind.log_path.parent.glob("striation.db*"))
    assert b"stored" in stored
    assert b"/plant" not in stored


def test_keys_are_needed_just_where_they_were(caller):
    del caller.headers["Authorization"]
    for path in ("healthz", "readyz", "docs", "docs/", "docs/static/favicon.png", "openapi.json"):
        assert caller.get(f"/plant/{path}").status_code == 200, path
    for path in ("metrics", "v1/analyses", "v1/analyses/", "plant/v1/analyses", "v1/components/docs", "planthealthz"):
        problem(caller.get(f"/plant/{path}"), 401)
        assert caller.head(f"/plant/{path}").status_code == 401
    assert caller.get("/plant/").headers["Location"] == "/plant/docs"


def test_a_wrong_method_or_path_is_explained_with_the_root_path(caller):
    response = caller.post("/plant/v1/analyses")
    assert "/plant/v1/analyses/KIND" in problem(response, 405)["detail"]
    assert response.headers["Allow"] == "GET, HEAD"
    assert "/plant/docs" in problem(caller.get("/plant/v2"), 404)["detail"]


def test_only_a_listed_proxy_is_believed_about_the_caller(caller, behind):
    def logged_address(response):
        request_id = response.headers["X-Request-Id"]
        return until(lambda: [each["client"] for each in behind.log() if each.get("request_id") == request_id])

    claim = {"X-Forwarded-For": "127.0.0.9"}
    assert logged_address(caller.get("/plant/v1/materials", headers=claim)) == [CALLER_ADDRESS]
    assert logged_address(behind.client.get("/v1/materials", headers=claim)) == ["127.0.0.1"]


@once
def test_the_docs_load_and_try_a_route(proxy):
    executable = find_chromium()
    assert httpx.get(f"{proxy}/plant/openapi.json", trust_env=False).json()["servers"] == [{"url": "/plant"}]
    with sync_playwright() as playwright:
        page, failed = playwright.chromium.launch(executable_path=executable).new_page(), []
        page.on("response", lambda response: response.status >= 400 and failed.append(response.url))
        page.goto(f"{proxy}/plant/")
        operation = page.locator("#operations-Operations-get_health")
        operation.locator(".opblock-summary-control").click()
        operation.get_by_role("button", name="Try it out").click()
        with page.expect_response(f"{proxy}/plant/healthz"):
            operation.get_by_role("button", name="Execute").click()
        expect(operation.locator(".live-responses-table")).to_contain_text('"ok"')
    assert failed == []


@pytest.mark.parametrize(("given", "held"), [("/", ""), ("/plant/", "/plant"), ("/a/v1", "/a/v1"), ("/v10", "/v10")])
def test_a_root_path_is_held_without_its_last_slash(given, held):
    assert Settings(root_path=given).root_path == held


@pytest.mark.parametrize("given", ["plant", "//", "//host", "/a//b", "/a/..", "/a b", "/a?b", "/a\n", "/給水", "/v1/a"])
def test_a_root_path_that_cannot_work_is_refused(monkeypatch, given):
    monkeypatch.setenv("STRIATION_ROOT_PATH", given)
    with pytest.raises(StartupError, match=r"STRIATION_ROOT_PATH: .*Give a path"):
        load_settings()


def test_no_route_can_be_taken_for_a_root_path(behind):
    paths = [*behind.client.get("/openapi.json").json()["paths"], *PUBLIC_PATHS]
    assert {path.split("/")[1] for path in paths} <= {"", *FIRST_PATH_PARTS}
