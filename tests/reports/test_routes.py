import json
import os
import subprocess
from xml.etree import ElementTree

import psutil
import pytest
from typer.testing import CliRunner

from striation.cli import app
from striation_schemas.crack_growth import KAMAYA_CASE
from tests.cases import EXAMPLES
from tests.processes import TRIAL, finished

LABEL = '給水ノズル "A" <b>'


@pytest.fixture(scope="module")
def analysis(client):
    return finished(client, client.post("/v1/analyses/crack-growth", json=KAMAYA_CASE | {"label": LABEL}))


def test_links_lead_to_files_of_the_right_type(client, analysis):
    links = analysis["links"]
    page = client.get(links["report"])
    svg, png = (client.get(links["plots"][0][extension]) for extension in ("svg", "png"))
    table = client.get(next(table["csv"] for table in links["tables"] if table["name"] == "growth"))

    assert page.headers["content-type"] == "text/html; charset=utf-8"
    assert analysis["conclusion"] in page.text
    assert svg.headers["content-type"] == "image/svg+xml"
    assert ElementTree.fromstring(svg.content)[0].text == f"Crack depth: {LABEL}"
    assert (png.headers["content-type"], png.content[:4]) == ("image/png", b"\x89PNG")
    assert table.headers["content-type"] == "text/csv; charset=utf-8"
    assert table.headers["content-disposition"] == f'attachment; filename="crack-growth-{analysis["id"]}-growth.csv"'
    assert table.content.startswith(b"\xef\xbb\xbfCycles,")


@pytest.mark.parametrize(
    ("path", "hint"),
    [("plots/x.svg", "crack-depth"), ("plots/%E7%B5%A6%22.png", "crack-depth"), ("tables/x.csv", "growth")],
)
def test_an_unknown_name_lists_the_known_ones(client, analysis, path, hint):
    response = client.get(f"{analysis['links']['self']}/{path}")

    assert response.status_code == 404
    assert hint in response.json()["detail"]


def test_an_unknown_analysis_is_not_found(client):
    assert client.get("/v1/analyses/00000000-0000-0000-0000-000000000000/report").status_code == 404


def test_the_process_that_answers_requests_never_draws(service, client, analysis):
    client.get(analysis["links"]["report"]).raise_for_status()

    assert not [
        mapped.path for mapped in psutil.Process(service.process.pid).memory_maps() if "matplotlib" in mapped.path
    ]


def test_the_command_writes_the_same_page(client, analysis, tmp_path):
    page = tmp_path / "report.html"

    done = CliRunner().invoke(
        app, ["analyze", "crack-growth", "-", "--report", str(page)], json.dumps(analysis["input"])
    )

    def body(text):
        return text[text.index("<body>") : text.index("<footer")]

    assert done.exit_code == 0, done.stderr
    assert body(page.read_text(encoding="utf-8")) == body(client.get(analysis["links"]["report"]).text)


@pytest.mark.skipif(os.name != "posix", reason="It needs a pseudo-terminal")
def test_the_command_shows_progress_on_a_terminal(tmp_path):
    (tmp_path / "slow.json").write_text('{"seconds": 60}')
    terminal, line = os.openpty()
    with subprocess.Popen(
        [*TRIAL, "analyze", "trial", tmp_path / "slow.json"],
        cwd=EXAMPLES.parent,
        stdout=subprocess.DEVNULL,
        stderr=line,
    ) as process:
        os.close(line)
        try:
            shown = b""
            while b"%" not in shown:
                shown += os.read(terminal, 4096) or pytest.fail(f"No progress in {shown}")
            assert process.poll() is None
        finally:
            process.kill()
            os.close(terminal)
