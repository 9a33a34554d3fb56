"""The ranking of the plant, as JSON and as CSV."""

import csv
import io
from types import SimpleNamespace

import pytest

from tests.components.plant import NO_WAIT, SURFACE, Part, definition, measured, new_tag
from tests.service.trials import refused

FORMULA = '=HYPERLINK("x"), 配管;+1'
# In the order of the ranking, which is not that of the tags.
PLANT = {
    "z": ("unknown", [definition(crack=SURFACE), measured("2020-01-01", 1, 500)]),
    "y": ("overdue", [definition(pace=0.075)]),
    "x": ("no_life_left", [definition(), measured("2020-01-01", 5)]),
    "w" + "長" * 180: ("finite", [definition() | {"description": FORMULA}]),
    "v1": ("finite", [definition(pace=0.009)]),
    "v2": ("finite", [definition(pace=0.009)]),
    "u": ("at_least", [definition(pace=0.001, wall={"thickness_mm": 10}, crack=SURFACE, final_depth_mm=10)]),
    "t": ("finite", [definition(pace=1e-20)]),
    "s": ("arrested", [definition(threshold=50)]),
}


@pytest.fixture(scope="module", params=["sqlite", "postgres"])
def plant(request):
    idle = request.getfixturevalue("idle") if request.param == "postgres" else None
    client, prefix = idle.client if idle else request.getfixturevalue("client"), f"-{new_tag()}_/"
    others = {"r": ("", [definition(pace=1) | {"retired": True}])}
    for name, (_, bodies) in (PLANT | others).items():
        part = Part(client, prefix + name, NO_WAIT) if idle else Part(client, prefix + name)
        part.after(*bodies)
        if idle:
            idle.compute(*idle.waiting(component=part.tag))
    Part(client, prefix.lower() + "q", NO_WAIT).after(definition())

    def get(headers=None, **query):
        return client.get("/v1/components", params={"tag_prefix": prefix} | query, headers=headers)

    return SimpleNamespace(get=get, prefix=prefix, client=client)


def test_unknown_lives_come_first_and_arrested_cracks_last(plant):
    items = plant.get().json()["items"]
    assert [(each["tag"], each["life_status"]) for each in items] == [
        (plant.prefix + name, status) for name, (status, _) in PLANT.items()
    ]
    assert items[3].items() <= plant.client.get(items[3]["links"]["self"]).json().items()
    assert plant.get(include_retired=True).json()["items"][1]["tag"] == plant.prefix + "r"


def test_pages_join_up(plant):
    items, token = [], ""
    while token is not None:
        page = plant.get(page_size=1, page_token=token).json()
        assert len(page["items"]) == 1
        items, token = items + page["items"], page["next_page_token"]
    assert items == plant.get().json()["items"]


def test_a_pending_component_comes_ahead_of_an_overdue_one(idle):
    prefix = new_tag()
    overdue = Part(idle.client, prefix + "a", NO_WAIT).after(definition(pace=1))
    idle.compute(overdue["assessment"]["analysis_id"])
    Part(idle.client, prefix + "b", NO_WAIT).after(definition())
    items = idle.client.get("/v1/components", params={"tag_prefix": prefix}).json()["items"]
    assert [each["life_status"] for each in items] == ["pending", "overdue"]


def test_the_csv_is_the_whole_ranking_and_holds_no_formula(plant):
    response, items = plant.get(format="csv", page_size=1), plant.get().json()["items"]
    assert response.content.startswith(b"\xef\xbb\xbfRank,")
    rows = list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))
    assert [row["Tag"] for row in rows] == ["'" + each["tag"] for each in items]
    assert [row["End of life"] or None for row in rows] == [each["end_of_life_date"] for each in items]
    lives = [float(life) if (life := row["Remaining life (years)"]) else None for row in rows]
    assert lives == [each["remaining_life_years"] for each in items]
    assert rows[3]["Description"] == "'=HYPERLINK(\"x\"), 配管;'+1"
    assert "life_unknown" in rows[0]["Warnings"]


@pytest.mark.parametrize(
    ("accept", "query", "media_type"),
    [
        ("text/csv", {}, "text/csv"),
        ("text/csv, */*", {}, "text/csv"),
        ("application/json;q=0.5, Text/CSV; charset=utf-8", {}, "text/csv"),
        ("text/csv;q=0.5, application/json", {}, "application/json"),
        ("text/csv;q=0", {}, "application/json"),
        ("text/html,*/*;q=0.8", {}, "application/json"),
        ("text/csv", {"format": "json"}, "application/json"),
    ],
)
def test_accept_chooses_the_format(client, accept, query, media_type):
    response = client.get("/v1/components", params=query, headers={"Accept": accept})
    assert (response.headers["content-type"].partition(";")[0], response.headers["vary"]) == (media_type, "Accept")


@pytest.mark.parametrize(
    "query", ["page_token=x", "page_token=é", "page_token=bmFuIGE", "format=csv&page_token=MSBh", "format=xls", "tag=A"]
)
def test_a_bad_query_is_refused(client, query):
    name = query.rpartition("&")[2].partition("=")[0]
    assert list(refused(client.get(f"/v1/components?{query}"))) == [f"/query/{name}"]
