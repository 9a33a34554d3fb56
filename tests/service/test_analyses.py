"""The HTTP contract of analyses, on both databases."""

import json
import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta, timezone

import pytest

from striation import __version__
from striation.api.waiting import preferred_wait_s
from striation_schemas.analyses import AnalysisPage
from tests.processes import finished, until
from tests.service.trials import PATH, cancel, problem, read, refused, run, submit


def test_a_quick_analysis_comes_back_finished_and_reads_back_the_same(trial):
    response = trial.client.post(
        PATH, json={"number": 7, "label": "給水ノズル <b>", "component": "RCS/1"}, headers={"Prefer": "wait=60"}
    )
    analysis = response.json()
    assert response.status_code == 201
    assert response.headers["location"] == analysis["links"]["self"] == f"/v1/analyses/{analysis['id']}"
    assert analysis["result"]["square"] == 49
    assert (analysis["status"], analysis["progress"], analysis["error"]) == ("succeeded", 1, None)
    assert (analysis["label"], analysis["component"], analysis["created_by"]) == ("給水ノズル <b>", "RCS/1", None)
    assert analysis["conclusion"] == "The square is 49."
    assert analysis["warnings"] == [{"code": "trial", "severity": "caution", "detail": "Only a trial", "pointer": None}]
    assert analysis["provenance"]["version"] == __version__
    assert analysis["input"]["chunks"] == 1
    moments = [datetime.fromisoformat(analysis[f"{name}_at"]) for name in ("created", "started", "finished")]
    assert moments == sorted(moments)
    assert abs(datetime.now(UTC) - moments[0]) < timedelta(minutes=5)
    assert trial.client.get(response.headers["location"]).content == response.content


def test_a_slow_analysis_is_a_202_that_shows_progress_and_can_be_waited_for(trial, gate):
    response = trial.client.post(PATH, json={"number": 2, "gate": str(gate)}, headers={"Prefer": "respond-async"})
    analysis = response.json()
    assert response.status_code == 202
    assert response.headers["location"] == analysis["links"]["self"]
    assert (analysis["result"], analysis["finished_at"], analysis["links"]["report"]) == (None, None, None)
    running = until(lambda: (now := read(trial.client, analysis))["progress"] > 0 and now)
    assert running["status"] == "running"
    assert running["progress"] == 0.5
    gate.touch()
    ended = trial.client.get(analysis["links"]["self"], headers={"Prefer": "wait=30"}).json()
    assert ended["result"]["square"] == 4
    assert ended["started_at"] == running["started_at"]


def test_a_wait_that_runs_out_is_a_202(sqlite_trial):
    response = sqlite_trial.client.post(PATH, json={"seconds": 600}, headers={"Prefer": "wait=1"})
    assert response.status_code == 202
    cancel(sqlite_trial.client, response.json())


@pytest.mark.parametrize(
    ("header", "seconds"),
    [
        (None, 10),
        ("Respond-Async", 0),
        ("wait=0", 0),
        ('return=minimal, WAIT = "3"; x=1', 3),
        ("respond-async, wait=3", 3),
        ("wait=999", 60),
        ("wait=-1", 10),
        ("wait=soon", 10),
    ],
)
def test_prefer_header(header, seconds):
    assert preferred_wait_s(header, 10) == seconds


def test_a_finished_record_never_changes(trial):
    analysis = run(trial.client, number=3)
    assert "already succeeded" in problem(cancel(trial.client, analysis), 409)["detail"]
    assert read(trial.client, analysis) == analysis


def test_a_deleted_analysis_is_gone(trial):
    path = run(trial.client)["links"]["self"]
    response = trial.client.delete(path)
    assert (response.status_code, response.content) == (204, b"")
    for answer in (trial.client.get(path), trial.client.delete(path), trial.client.post(f"{path}/cancel")):
        problem(answer, 404)


def test_listing_filters_and_pages_newest_first(trial):
    client, tag = trial.client, f"配管/{uuid.uuid4()}"
    made = [run(client, number=number, component=tag, mishap="refuse" if number == 2 else None) for number in range(5)]
    ids = [analysis["id"] for analysis in reversed(made)]

    def listed(**query):
        response = client.get("/v1/analyses", params={"component": tag} | query).raise_for_status()
        AnalysisPage.model_validate_json(response.content)
        return [item["id"] for item in response.json()["items"]], response.json()["next_page_token"]

    assert listed() == listed(kind="trial") == listed(page_size=5) == (ids, None)
    assert listed(status="failed") == ([made[2]["id"]], None)
    assert listed(created_from="0001-01-01T00:00:00+09:00", created_before="9999-12-31") == (ids, None)
    in_tokyo = datetime.fromisoformat(made[3]["created_at"]).astimezone(timezone(timedelta(hours=9))).isoformat()
    assert listed(created_from=in_tokyo) == listed(created_from=in_tokyo.replace("+", " ")) == (ids[:2], None)
    assert listed(created_before=in_tokyo) == (ids[2:], None)

    first, token = listed(page_size=2)
    # Neither a newer analysis nor the loss of the page's last one moves the pages that follow.
    run(client, component=tag)
    client.delete(f"/v1/analyses/{first[-1]}")
    second, token = listed(page_size=2, page_token=token)
    assert (first, second, listed(page_size=2, page_token=token)) == (ids[:2], ids[2:4], (ids[4:], None))

    item = client.get("/v1/analyses", params={"component": tag}).json()["items"][-1]
    assert item == {name: value for name, value in made[0].items() if name not in ("input", "result")}


def test_a_repeat_under_an_idempotency_key_returns_the_first_analysis(trial):
    headers, tag = {"Idempotency-Key": str(uuid.uuid4())}, str(uuid.uuid4())
    request = {"number": 4, "component": tag}
    with ThreadPoolExecutor(8) as threads:
        answers = list(threads.map(lambda _: trial.client.post(PATH, json=request, headers=headers), range(8)))
    answers.append(trial.client.post(PATH, content=json.dumps(request, indent=2, sort_keys=True), headers=headers))
    assert len({finished(trial.client, answer)["id"] for answer in answers}) == 1

    other = trial.client.post(PATH, json=request | {"number": 5}, headers=headers)
    assert answers[0].json()["id"] in refused(other)["/header/Idempotency-Key"]
    assert len(trial.client.get("/v1/analyses", params={"component": tag}).json()["items"]) == 1


def test_a_refused_request_does_not_use_up_its_idempotency_key(trial):
    headers = {"Idempotency-Key": str(uuid.uuid4())}
    assert "/number" in refused(trial.client.post(PATH, json={"number": "four"}, headers=headers))
    assert trial.client.post(PATH, json={"number": 4}, headers=headers).is_success


def test_a_large_request_is_accepted_and_refused_like_a_small_one(sqlite_trial):
    client, values = sqlite_trial.client, [0.5] * 100_000
    analysis = finished(client, submit(client, nest={"values": values}))
    assert (analysis["result"]["total"], analysis["input"]["nest"]["values"]) == (50_000, values)
    assert list(refused(client.post(PATH, json={"nest": {"values": [*values, "x"]}}))) == ["/nest/values/100000"]


def test_materials_give_each_constant_its_source(sqlite_trial):
    materials = sqlite_trial.client.get("/v1/materials").json()["items"]
    assert "austenitic-stainless" in [material["name"] for material in materials]
    for material in materials:
        assert sqlite_trial.client.get(f"/v1/materials/{material['name']}").json() == material
        assert all(constant["source"] and constant["validity"] for constant in material["constants"])
    assert "austenitic-stainless" in problem(sqlite_trial.client.get("/v1/materials/cheese"), 404)["detail"]


def test_an_analysis_with_no_result_has_no_report_and_says_why(sqlite_trial):
    client = sqlite_trial.client
    parts = ["report", "plots/crack-depth.svg", "plots/crack-depth.png", "tables/growth.csv"]
    failed = finished(client, client.post("/v1/analyses/trial", json={"mishap": "refuse"}))
    slow = client.post("/v1/analyses/trial", json={"seconds": 60}, headers={"Prefer": "respond-async"})
    path = slow.headers["location"]

    unfinished = [client.get(f"{path}/{part}") for part in parts]
    client.post(f"{path}/cancel").raise_for_status()
    ended = [client.get(f"{ended}/report") for ended in (path, failed["links"]["self"])]

    for response in unfinished + ended:
        assert (response.status_code, response.headers["content-type"]) == (409, "application/problem+json")
    assert all("Ask again" in each.json()["detail"] and "retry-after" in each.headers for each in unfinished)
    assert "cancelled" in ended[0].json()["detail"]
    assert failed["error"]["detail"] in ended[1].json()["detail"]
    assert failed["links"]["report"] is None
