"""The README shows what the service answers, and the manual's links lead somewhere."""

import re

import pytest

from tests.cases import EXAMPLES

ROOT = EXAMPLES.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_the_readme_shows_the_answer_to_its_request(client):
    readme = PAGES[0].read_text(encoding="utf-8")
    route, example = re.search(r"curl -s http://127.0.0.1:8000(\S+) -d @(\S+)", readme).groups()
    # This is the type that curl's -d sends.
    headers = {"Content-Type": "application/x-www-form-urlencoded"}
    analysis = client.post(route, content=(ROOT / example).read_bytes(), headers=headers).json()
    assert f'"conclusion": "{analysis["conclusion"]}"' in readme
    assert float(re.search(r'"cycles": ([\d.]+)', readme)[1]) == pytest.approx(analysis["result"]["cycles"], rel=1e-5)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
