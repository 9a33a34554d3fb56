"""Loading a plant from spreadsheets, through the service. `test_import_files` has the forms that files come in."""

import pytest

from striation.components.imports import checking, storing
from striation_schemas.imports import ImportOptions
from tests.components.logs import log, monitored, upload
from tests.components.plant import NO_WAIT, PACE, WAIT, Part, assert_life, definition, measured, new_tag
from tests.processes import until
from tests.service.trials import problem, refused

CYCLES = "/crack_growth/loads/0/cycles_per_year"


def post(client, subject, text, headers=WAIT, **query):
    return client.post(f"/v1/imports/{subject}", content=text, params=query, headers=headers)


def counts(response):
    return [response.raise_for_status().json()[name] for name in ("created", "updated", "unchanged")]


def tags_of(part):
    return [each["tag"] for each in part.client.get("/v1/components", params={"tag_prefix": part.tag}).json()["items"]]


def test_components_come_from_templates_and_the_same_file_again_changes_nothing(part, client):
    part.after(definition() | {"note": "Its own"})
    tag = part.tag
    # The second row's template is the third, which changes the first's.
    sheet = f"tag;like;description;{CYCLES}\n{tag}/a;{tag};=1+1;\n{tag}/b;{tag}/c;;2000,0\n{tag}/c;{tag};給水;500\n"
    dry = post(client, "components", sheet, dry_run=True)
    assert (dry.status_code, counts(dry), dry.json()["id"], tags_of(part)) == (200, [3, 0, 0], None, [tag])
    done = post(client, "components", sheet)
    assert (done.status_code, counts(done), done.json()["progress"]) == (201, [3, 0, 0], 1)
    assert client.get(done.headers["location"]).json() == done.json()
    second = Part(client, f"{tag}/b").read()
    assert_life(second, "2000-01-01", 1, pace=2 * PACE)
    assert (second["description"], "note" in second["definition"]) == ("給水", False)
    assert counts(post(client, "components", sheet)) == [0, 0, 3]
    form = client.post("/v1/imports/components", files={"file": f"tag,{CYCLES}\n{tag}/b,1000\n"}, headers=WAIT)
    assert counts(form) == [0, 1, 0]
    assert_life(Part(client, f"{tag}/b").read(), "2000-01-01", 1)


def test_one_bad_row_refuses_the_file_and_every_bad_cell_is_named(part, client):
    tag = part.after(definition(), measured("2010-01-01", 1.1))["tag"]
    rows = [
        f"{tag}/good,{tag},,",
        f"{tag}/negative,{tag},,-3",
        f"{tag}/words,{tag},soon,many",
        f"{tag}/orphan,nobody,,",
        f"{tag},,2011-01-01,",
        f"{tag}/bare,,2011-01-01,",
    ]
    errors = refused(post(client, "components", "\n".join(["Unit 1", f"tag,like,in_service_date,{CYCLES}", *rows, ""])))
    cycles = CYCLES.replace("/", "~1")
    cells = [(4, cycles), (5, "in_service_date"), (5, cycles), (6, "like"), (7, "in_service_date"), (8, "tag")]
    assert list(errors) == [f"/rows/{row}/{column}" for row, column in cells]
    assert (tags_of(part), part.read()["revision"]) == ([tag], 2)


def test_inspections_are_recorded_corrected_and_never_brought_back(part, client):
    part.after(definition())
    header = "tag,date,depth_mm,detection_limit_mm,external_id,note\n"
    sheet = f"{header}{part.tag},2020-01-01,1.2,,B,\n{part.tag},2010-01-01,,1.1,A,@first\n"
    assert counts(post(client, "inspections", sheet)) == [2, 0, 0]
    assert counts(post(client, "inspections", sheet.replace("1.2", "1.15"))) == [0, 1, 1]
    assert counts(post(client, "inspections", sheet)) == [0, 0, 2]
    component = part.read()
    assert_life(component, "2020-01-01", 1.15)
    assert [each["life_status"] for each in component["history"]] == ["finite"] * 4
    rows = [(part.tag, 2021, 1.3), (part.tag, 1999, 1), ("nobody", 2020, 1), (part.tag, 2022, 2500)]
    bad = header + "".join(f"{tag},{year}-01-01,{depth},,,\n" for tag, year, depth in rows)
    assert list(refused(post(client, "inspections", bad))) == ["/rows/3/date", "/rows/4/tag", "/rows/5/depth_mm"]
    assert part.read() == component


def test_an_import_is_assessed_a_few_at_a_time_and_shows_its_progress(idle):
    template = Part(idle.client, headers=NO_WAIT)
    template.after(definition())
    # Other tests leave analyses waiting here, which would take up the backlog's places.
    for each in idle.waiting():
        idle.queue.cancel(each)
    sheet = "tag,like\n" + "".join(f"{template.tag}/{number},{template.tag}\n" for number in range(20))
    started = post(idle.client, "components", sheet, NO_WAIT)
    assert (counts(started), started.json()["waiting"], len(tags_of(template))) == ([20, 0, 0], 20, 21)
    first = until(idle.waiting)
    assert len(first) == 12
    idle.compute(*first[:5])
    assert idle.client.get(started.headers["location"]).json()["progress"] == 0.25
    while idle.client.get(started.headers["location"]).json()["waiting"]:
        idle.compute(*until(idle.waiting))
    assert_life(Part(idle.client, f"{template.tag}/9").read(), "2000-01-01", 1)
    problem(idle.client.get("/v1/imports/00000000-0000-0000-0000-000000000000"), 404)


def test_a_change_between_the_check_and_the_storing_is_not_overwritten(idle, tmp_path):
    part, new = Part(idle.client, headers=NO_WAIT), new_tag()
    part.after(definition())
    (tmp_path / "sheet").write_text(f"tag,like,description\n{new},{part.tag},\n{part.tag},,Other words\n")
    checked = checking.check_import(
        "components", tmp_path / "sheet", ImportOptions(), None, lambda: idle.queue.database
    )
    part.after(measured("2020-01-01", 1.1))
    with pytest.raises(storing.OutdatedCheckError):
        storing.store_import(idle.queue, checked, None)
    assert (part.read()["revision"], idle.client.get(f"/v1/components/{new}").status_code) == (2, 404)


def test_the_event_of_a_later_log_is_no_part_of_the_import(part, client):
    tag = f"{part.after(monitored())['tag']}/copy"
    import_id = post(client, "components", f"tag,like\n{tag},{part.tag}\n").json()["id"]
    upload(client, log(0, 2), component=tag)
    events, query = [], {"page_size": 500}
    while (page := client.get("/v1/changes", params=query).json())["items"]:
        events, query["after"] = events + page["items"], page["next_cursor"]
    assert [each["data"]["import_id"] for each in events if each["subject"] == tag] == [import_id, import_id, None]
