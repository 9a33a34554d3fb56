"""What is due, as JSON, as a spreadsheet and as a calendar, on both databases."""

import csv
import datetime as dt
import io
from types import SimpleNamespace
from urllib.parse import quote

import pytest
from icalendar import Calendar

from tests.components.plant import NO_WAIT, SURFACE, Part, definition, measured, new_tag
from tests.service.trials import refused

TODAY = dt.datetime.now(dt.UTC).date()
HOSTILE = "=1+1;配管,\\Nozzle" + "長" * 60


def every(interval, **model):
    return definition(**model) | {"planning": {"max_interval_years": interval, "life_fraction": 1}}


def after(days):
    """An interval that ends so many days from today."""
    return ((TODAY - dt.date(2000, 1, 1)).days + days + 0.5) / 365.25


# In the order of their next inspections, which is neither that of their tags nor that of their lives.
PLANT = {
    "z": [every(4)],
    "passed": [every(50, pace=0.75 / after(-100))],
    "y": [every(after(-1), pace=0.02)],
    "w": [definition(crack=SURFACE), measured("2020-01-01", 1, 500)],
    "a": [every(after(0))],
    HOSTILE: [every(after(30), pace=0.011) | {"description": HOSTILE}],
    "u": [every(after(31), pace=0.012)],
}


@pytest.fixture(scope="module", params=["sqlite", "postgres"])
def plant(request):
    idle = request.getfixturevalue("idle") if request.param == "postgres" else None
    client, prefix = idle.client if idle else request.getfixturevalue("client"), f"{new_tag()}/"
    for name, bodies in PLANT.items():
        Part(client, quote(prefix + name), *[NO_WAIT] * bool(idle)).after(*bodies)
        if idle:
            idle.compute(*idle.waiting(component=prefix + name))

    def get(ending="", headers=None, **query):
        query = {"tag_prefix": prefix, "sort": "next_inspection"} | query
        return client.get(f"/v1/components{ending}", params=query, headers=headers)

    def names(**query):
        return [each["tag"].removeprefix(prefix) for each in get(**query).json()["items"]]

    return SimpleNamespace(get=get, names=names, prefix=prefix)


def test_the_list_is_in_the_order_of_the_dates_and_its_pages_join_up(plant):
    assert plant.names() == list(PLANT)
    items, token = [], ""
    while token is not None:
        page = plant.get(page_size=2, page_token=token).json()
        items, token = items + page["items"], page["next_page_token"]
    assert items == plant.get().json()["items"]
    assert [each["next_inspection_date"] for each in items] == sorted(each["next_inspection_date"] for each in items)
    by_life = plant.get(sort="life", page_size=1).json()["next_page_token"]
    assert list(refused(plant.get(page_token=by_life))) == ["/query/page_token"]


@pytest.mark.parametrize(("days", "count"), [(-1, 2), (0, 3), (1, 5), (30, 5), (31, 6)])
def test_due_before_a_day(plant, days, count):
    date = str(TODAY + dt.timedelta(days))
    assert plant.names(due_before=date) == list(PLANT)[:count]
    assert set(plant.names(due_before=date, sort="life")) == set(list(PLANT)[:count])


def test_the_filter_of_actions_finds_just_those_that_show_one(plant):
    items = plant.get().json()["items"]
    shown = [each["tag"] for each in items if any(warning["severity"] == "action" for warning in each["warnings"])]
    assert [plant.prefix + name for name in plant.names(severity="action")] == shown
    assert plant.names(severity="action") == ["passed", "w"]


def test_the_spreadsheet_has_the_same_and_no_formula(plant):
    query = {"due_before": str(TODAY + dt.timedelta(31)), "forecast_date": "2030-01-01"}
    rows = list(csv.DictReader(io.StringIO(plant.get(".csv", **query).content.decode("utf-8-sig"))))
    items = plant.get(**query).json()["items"]
    assert [row["Next inspection"] for row in rows] == [each["next_inspection_date"] for each in items]
    assert [row["Acceptable then"] for row in rows] == ["TRUE", "FALSE", "TRUE", "", "TRUE", "TRUE"]
    assert rows[-1]["Description"] == "'" + HOSTILE


def test_the_calendar_has_a_day_for_each_and_keeps_text_as_text(plant):
    response, items = plant.get(".ics"), plant.get().json()["items"]
    assert response.headers["content-type"].startswith("text/calendar")
    assert max(map(len, response.content.split(b"\r\n"))) <= 75
    events = Calendar.from_ical(response.content).walk("VEVENT")
    assert [str(event.start) for event in events] == [each["next_inspection_date"] for each in items]
    assert (events[0]["summary"], len({event["uid"] for event in events})) == (f"Overdue: inspect {plant.prefix}z", 7)
    unfolded = response.content.replace(b"\r\n ", b"").decode()
    assert f"SUMMARY:Inspect {plant.prefix}=1+1\\;配管\\,\\\\Nozzle長" in unfolded
    for same in (plant.get(format="ics"), plant.get(headers={"Accept": "text/calendar"})):
        assert [event["uid"] for event in Calendar.from_ical(same.content).walk("VEVENT")] == [e["uid"] for e in events]
