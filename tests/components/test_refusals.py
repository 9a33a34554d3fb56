"""Bad input is refused at its field and leaves nothing behind; tags survive the path."""

import datetime as dt
import json
import unicodedata
from urllib.parse import quote

import pytest

from tests.components.plant import NO_WAIT, SURFACE, Part, definition, measured, new_tag, nothing, withdrawal
from tests.service.trials import problem, refused

PIPE = {"wall": {"thickness_mm": 20, "inner_radius_mm": 50}, "crack": SURFACE | {"orientation": "circumferential"}}
NOW = dt.datetime.now(dt.UTC)


@pytest.fixture(scope="module")
def pipe(client):
    part = Part(client)
    part.after(definition(**PIPE), measured("2010-01-01", 9), measured("2010-01-01", 3, 100, supersedes=1))
    return part


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        (measured("1999-12-31", 1), "/date"),
        (measured(str(NOW.date() + dt.timedelta(days=3)), 1), "/date"),
        *((measured(date, 1), "/date") for date in ("2020-02-30", "20200101", 20200101, "2020-01-01T09:00:00")),
        (measured("2020-01-01", 20), "/finding/depth_mm"),
        (measured("2005-01-01", 25), "/finding/depth_mm"),
        (measured("2020-01-01", "1"), "/finding/depth_mm"),
        (nothing("2020-01-01", 25), "/finding/detection_limit_mm"),
        (measured("2001-01-01", 3, 400), "/finding/length_mm"),
        (measured("2020-01-01", 15), "/finding/length_mm"),
        ({"date": "2020-01-01", "finding": {"type": "nothing_found"}}, "/finding/detection_limit_mm"),
        ({"date": "2020-01-01", "finding": {"depth_mm": 1}}, "/finding/type"),
        (measured("2020-01-01", 1, note="a\x00"), "/note"),
        *((withdrawal(number), "/supersedes") for number in (None, 0, 1, 3, 10**30)),
        (definition(in_service_date="2010-01-02", **PIPE), "/in_service_date"),
        (definition(in_service_date="0020-01-01", **PIPE), "/in_service_date"),
        (definition(wall={"thickness_mm": 3}, final_depth_mm=2), "/crack_growth/wall/thickness_mm"),
        (definition(**PIPE | {"wall": {"thickness_mm": 20, "inner_radius_mm": 10}}), "/crack_growth/wall"),
        (definition(final_depth_mm=None), "/crack_growth/final_depth_mm"),
        (definition(crack={"shape": "edge", "depth_mm": 2000}), "/crack_growth/crack/depth_mm"),
        (definition(loads=[{"type": "strain", "strain_range_pct": 1}]), "/crack_growth/loads/0/cycles_per_year"),
        (definition(component="another"), "/crack_growth/component"),
    ],
)
def test_a_refusal_names_the_field_and_stores_nothing(pipe, body, pointer):
    assert list(refused(pipe.send(body))) == [pointer]
    assert pipe.read()["revision"] == 3
    assert len(pipe.client.get("/v1/analyses", params={"component": pipe.tag}).json()["items"]) == 3


def test_today_in_japan_is_not_the_future(part):
    today = NOW.astimezone(dt.timezone(dt.timedelta(hours=9))).date()
    assert part.after(definition(), measured(str(today), 1))["last_inspection_date"] == str(today)


def test_a_repair_that_made_room_for_a_thinner_wall_cannot_be_withdrawn(part):
    thinner = definition(wall={"thickness_mm": 5})
    part.after(definition(), measured("2010-01-01", 6), nothing("2011-01-01", 1, after_repair=True), thinner)
    assert list(refused(part.send(withdrawal(2)))) == ["/supersedes"]


def test_a_large_body_is_read_and_refused_like_a_small_one(part):
    def put(body):
        return part.client.put(part.path, content=json.dumps(body) + " " * 200_000)

    assert list(refused(put(definition(final_depth_mm=None)))) == ["/crack_growth/final_depth_mm"]
    assert put(definition()).json()["definition"] == definition()


def test_what_was_never_put_is_not_found(part, client):
    problem(part.send(measured("2020-01-01", 1)), 404)
    for below in ("", "/inspections", "/report", "/plots/crack-depth.svg"):
        assert part.tag in problem(client.get(part.path + below), 404)["detail"]
    assert client.delete(part.path).headers["allow"] == "GET, HEAD, PUT"


@pytest.mark.parametrize(
    "ending", ["/RHR/A-1", "/給水ノズル 1", "/a?b#c%d+e%2F\\", "/reports", "/x.csv", "/" + "長" * 190]
)
def test_a_tag_is_the_same_raw_encoded_or_decomposed(either_client, ending):
    tag = new_tag() + ending
    component = Part(either_client, quote(tag), NO_WAIT).after(definition())
    assert component["tag"] == tag
    for spelling in (quote(tag, safe=""), quote(unicodedata.normalize("NFD", tag))):
        assert Part(either_client, spelling).read()["etag"] == component["etag"]
    assert either_client.get(component["links"]["self"]).json()["tag"] == tag
    assert either_client.post(
        component["links"]["inspections"], json=nothing("2020-01-01", 1), headers=NO_WAIT
    ).is_success


@pytest.mark.parametrize(
    "tag",
    [
        *("A/inspections", "A%2Freport", "A/plots/crack-depth.svg", "A/report/B"),
        *("A/%2E%2E/B", "%2E", "A//B", "A/", "%2FA", "%20A", "A%E3%80%80"),
        *("A%00", "A%0A", "A%0AB", "A%C2%85", "A%E2%80%8B", "%EF%BB%BFA", "A%E2%80%AE"),
        quote("配管".encode("shift_jis")),
        "A" * 201,
    ],
)
def test_a_tag_that_could_be_taken_for_something_else_is_refused(client, tag):
    assert list(refused(Part(client, tag).send(definition()))) == ["/path/tag"]


def test_a_tag_may_be_the_name_of_a_route(client):
    assert Part(client, "report").after(definition(), nothing("2020-01-01", 1))["tag"] == "report"


def test_a_full_width_twin_is_neither_a_second_component_nor_the_first(either_client):
    tag = new_tag()
    first, twin = (Part(either_client, tag + ending, NO_WAIT) for ending in ("/ﾎﾟﾝﾌﾟ-1", "/ポンプ－１"))
    first.after(definition())
    assert first.tag in problem(twin.send(definition(pace=1)), 409)["detail"]
    assert first.tag in problem(twin.send(nothing("2020-01-01", 1)), 404)["detail"]
    assert first.read()["revision"] == 1


def test_a_note_may_be_long_and_have_lines(part):
    note = "UT\r\nby the contractor\t" + "x" * 300
    assert part.after(definition(), measured("2010-01-01", 2, note=note))["inspections"][0]["note"] == note


def test_an_analysis_is_found_by_either_spelling_of_its_tag(client):
    composed = f"バルブ{new_tag()}"
    decomposed = unicodedata.normalize("NFD", composed)
    posted = client.post("/v1/analyses/rainflow", json={"values": [0, 1, 0], "component": decomposed}).json()
    for tag in (composed, decomposed):
        assert [item["id"] for item in client.get("/v1/analyses", params={"component": tag}).json()["items"]] == [
            posted["id"]
        ]
