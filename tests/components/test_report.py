"""The page and the plot of a component."""

import html
import re
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest

from striation.components import report
from striation.store.database import Database
from tests.components.plant import NO_WAIT, SURFACE, Part, definition, depth_after, measured, new_tag, nothing
from tests.service.trials import problem

HOSTILE = "<img src=x>配管 & {{ 7 * 7 }}"


@pytest.fixture(scope="module")
def database(service):
    database = Database(service.database_url)
    yield database
    database.engine.dispose()


def test_the_page_holds_the_life_the_warnings_and_the_record_as_text(client):
    part = Part(client, f'{new_tag()}/"<b>給水')
    component = part.after(
        definition() | {"description": HOSTILE},
        measured("2020-01-01", 3.1),
        measured("2020-01-01", 1.3, supersedes=1, note=HOSTILE),
    )
    with ThreadPoolExecutor(1) as pool:
        drawing, answered = pool.submit(client.get, component["links"]["report"]), 0
        while not drawing.done():
            answered += part.read()["revision"] == 3
    response = drawing.result()
    assert answered > 5
    text = html.unescape(response.text)
    assert component["warnings"]
    for shown in (part.tag, component["conclusion"], "superseded by 2", *(w["detail"] for w in component["warnings"])):
        assert shown in text
    assert all(change["end_of_life_date"] in text for change in component["history"])
    assert text.count(HOSTILE) >= 2
    assert not re.search(r'<img|<b>|<script|(src|href)="(?!#|data:)', response.text)
    assert response.headers["content-disposition"].isascii()
    assert "default-src 'none'" in response.headers["content-security-policy"]

    (plot,) = component["links"]["plots"]
    assert part.tag in ElementTree.fromstring(client.get(plot["svg"]).content)[0].text
    assert client.get(plot["png"]).content.startswith(b"\x89PNG")
    assert "crack-depth" in problem(client.get(plot["svg"].replace("crack-depth", "other")), 404)["detail"]


def test_the_plot_puts_each_depth_at_its_year(part, database):
    corrected = measured("2020-01-01", 1.5, supersedes=2)
    part.after(definition(), nothing("2010-01-01", 1.2), measured("2020-01-01", 3.1), corrected)
    plot = report.plot_of(report.gather(database, part.tag))
    first, second = map(int, plot.x.categories[:2])
    drawn = {each.label: ([first + x * (second - first) for x in each.x], each.y) for each in plot.series}
    assert drawn["Measured"] == ([pytest.approx(2020)], [1.5])
    assert drawn["Nothing found above"] == ([pytest.approx(2010)], [1.2])
    ratio = (1 / 1.2 - 1 / 1.5) / 10 / 0.01
    assert drawn["End of life"] == ([pytest.approx(2020 + (100 / 1.5 - 25) / ratio, abs=0.02)], [4])
    for label, year, depth, pace in (
        ("Earlier prediction", 2010, 1.2, 1),
        ("Present assessment", 2020, 1.5, ratio),
        ("The model alone", 2020, 1.5, 1),
    ):
        expected = [depth_after(depth, pace * (x - year)) for x in drawn[label][0]]
        assert drawn[label][1] == pytest.approx(expected, rel=5e-4)
    assert drawn["Earlier prediction"][0][-1] == pytest.approx(2020)


@pytest.mark.parametrize(
    ("bodies", "figure"),
    [
        ([definition(threshold=50)], "No end: arrested"),
        ([definition(), measured("2020-01-01", 5)], "0 years"),
        ([definition(wall={"thickness_mm": 10}, crack=SURFACE, final_depth_mm=10)], "At least"),
        ([definition(pace=1e-20, in_service_date="9999-12-31")], "7.5×10¹⁹ years"),
    ],
)
def test_every_outcome_has_a_page(part, database, bodies, figure):
    part.after(*bodies)
    assert f"<dt>Remaining life</dt><dd>{figure}" in report.render_page(report.gather(database, part.tag)).decode()


def test_a_pending_component_has_a_page_with_all_of_a_long_record(idle):
    part = Part(idle.client, headers=NO_WAIT)
    part.after(definition(), *(nothing("2020-01-01", 1, note=f"Weld {index}.") for index in range(42)))
    page = report.render_page(report.gather(idle.queue.database, part.tag)).decode()
    for each in idle.waiting(component=part.tag):
        idle.queue.cancel(each)
    assert "<dt>Remaining life</dt><dd>Not known" in page
    assert all(f"Weld {index}." in page for index in range(42))
    assert ".csv" not in page
