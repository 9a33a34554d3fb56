"""Each kind's report, and /docs, in headless Chromium."""

import json
import re

import pytest
from playwright.sync_api import expect, sync_playwright

from striation.analyses.core.presentation import number
from striation.analyses.kinds import KINDS
from striation_schemas.base import Table
from tests.cases import EXAMPLES, upload_header_log
from tests.conftest import find_chromium
from tests.processes import finished

# The manual promises each kind's plots, and one example of the kind has them all.
MANUAL = (EXAMPLES.parent / "docs/guide/reports.md").read_text(encoding="utf-8")
PROMISED = {
    kind: set(re.findall("`(.*?)`", plots)) for kind, plots in re.findall(r"^\| `([a-z-]+)` \| (.*)", MANUAL, re.M)
}
FULLEST = {"creep-fatigue": "creep-fatigue.four-methods"}
FILES = [EXAMPLES / f"{name}.json" for name in [*(FULLEST.get(kind, kind) for kind in KINDS), "sweep.heat-map"]]
# A4 less the page's margins, in CSS pixels.
PRINTED_WIDTH = round(177 / 25.4 * 96)


@pytest.fixture(scope="module")
def browser():
    executable = find_chromium()
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


@pytest.fixture
def page(browser, service):
    """A page that may ask nothing of any other host, and fails the test if it tries or logs an error."""
    page, faults = browser.new_page(base_url=service.url), []
    # The first report waits for a drawing process to start and to list the fonts.
    page.set_default_timeout(120_000)
    page.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
    page.on("pageerror", lambda error: faults.append(error.message))
    page.route(
        lambda url: not url.startswith(service.url + "/"),
        lambda route: (faults.append(route.request.url), route.abort()),
    )
    yield page
    page.close()
    assert faults == []


@pytest.fixture(scope="module")
def history_id(client):
    return upload_header_log(client)


def tables_in(node):
    if isinstance(node, Table):
        return 1
    return sum(map(tables_in, node if isinstance(node, list) else getattr(node, "__dict__", {}).values()))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_the_report_of_an_example(path, page, client, request):
    kind, text = path.name.split(".")[0], path.read_text(encoding="utf-8")
    if "$history" in text:
        text = text.replace("$history", request.getfixturevalue("history_id"))
    analysis = finished(client, client.post(f"/v1/analyses/{kind}", json=json.loads(text)))
    links, asked = analysis["links"], []
    page.on("request", lambda sent: asked.append(sent.url))

    assert page.goto(links["report"]).ok

    shown = page.inner_text("body")
    assert len([url for url in asked if not url.startswith("data:")]) == 1
    assert page.locator("script").count() == 0
    assert page.inner_text("#conclusion") == analysis["conclusion"]
    assert re.search(r"\d", analysis["conclusion"])
    if path.stem == "crack-growth":
        assert "reaches 3 mm after 4,263 cycles, 1.61 times the uniform-stress life" in shown
    assert not re.search(r"\b(nan|inf|None)\b(?!\.)", shown)
    assert all(warning["detail"] in shown for warning in analysis["warnings"])
    assert all(method["literature"] in shown for method in analysis["provenance"]["methods"])
    assert analysis["id"] in shown
    results = page.inner_text("#results")
    assert all(number(value, 4) in results for value in analysis["result"].values() if isinstance(value, float))
    assert len(links["tables"]) >= tables_in(KINDS[kind].result.model_validate(analysis["result"]))

    figures = page.eval_on_selector_all(
        "figure", "all => all.map(each => [each.id, each.querySelector('svg').getBoundingClientRect().height])"
    )
    assert [name for name, _ in figures] == [f"plot-{plot['name']}" for plot in links["plots"]] != []
    if kind != "sweep":
        assert {plot["name"] for plot in links["plots"]} == PROMISED[kind]
    assert all(height > 200 for _, height in figures)

    page.emulate_media(media="print")
    page.set_viewport_size({"width": PRINTED_WIDTH, "height": 1000})
    assert page.evaluate("document.documentElement.scrollWidth") <= PRINTED_WIDTH


def test_users_text_stays_text(page, client):
    label, component = "給水ノズル</title><script>alert(1)</script>", "<img src=x> &amp; {{ 7 * 7 }} <!-- font -->"
    request = {
        "label": label,
        "component": component,
        "analysis": {"kind": "rainflow", "input": {"values": [0, 1]}},
        "vary": [{"pointer": "/label", "values": [label, component]}],
        "outputs": ["/max_range"],
    }
    links = finished(client, client.post("/v1/analyses/sweep", json=request))["links"]

    page.goto(links["report"])
    assert (page.inner_text("#label"), page.inner_text("#component")) == (label, component)
    assert page.locator("script, img").count() == 0
    assert page.evaluate("document.fonts.ready.then(fonts => [...fonts].map(font => font.status))") == ["loaded"]


def test_docs_list_every_kind_with_no_network(page):
    page.goto("/docs")

    for kind in KINDS:
        expect(page.locator(f'[data-path="/v1/analyses/{kind}"]')).to_be_visible(timeout=120_000)
    expect(page.locator('[data-path="/v1/analyses/{analysis_id}/report"]')).to_be_visible()
