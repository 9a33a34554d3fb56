"""The README shows what the service answers, and the manual's links and examples lead somewhere."""

import json
import re

import pytest

from tests.cases import EXAMPLES

ROOT = EXAMPLES.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_the_readme_shows_the_answer_to_its_request(client):
    readme = PAGES[0].read_text(encoding="utf-8")
    name, route = re.search(r"striation example (\S+) \| curl -s http://127.0.0.1:8000(\S+) -d @-", readme).groups()
    # This is the type that curl's -d sends.
    headers = {"Content-Type": "application/x-www-form-urlencoded"}
    analysis = client.post(route, content=(EXAMPLES / f"{name}.json").read_bytes(), headers=headers).json()
    assert json.loads(re.search(r"```json\n(.*?)```", readme, re.DOTALL)[1]) == {
        "status": analysis["status"],
        "conclusion": analysis["conclusion"],
        "cycles": pytest.approx(analysis["result"]["cycles"], rel=1e-5),
        "warnings": [warning["code"] for warning in analysis["warnings"]],
        "report": analysis["links"]["report"].replace(analysis["id"], "…"),
    }


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_example_that_a_page_names_exists(page):
    for name in re.findall(r"striation example ([a-z][\w./-]*\w)", page.read_text(encoding="utf-8")):
        assert (EXAMPLES / name).is_file() or (EXAMPLES / f"{name}.json").is_file(), name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
