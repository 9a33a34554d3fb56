"""`/v1/histories`, on a real service with each sort of database."""

import gzip
import http.client
import threading
import uuid
import zlib
from contextlib import closing

import pytest
import sqlalchemy as sa

from striation.histories.reader import LIMITS
from striation.store.database import Database
from striation.store.histories import histories, history_chunks
from tests.conftest import with_scratch
from tests.histories.logs import CELSIUS, table
from tests.histories.usage import REQUEST, trips
from tests.processes import finished, until

TRIPS = "time_s,temperature\n" + "".join(f"{time},{value}\n" for time, value in zip(*trips(5), strict=True))


@pytest.fixture(scope="module", params=["sqlite", "postgres"])
def plant(request, tmp_path_factory):
    """A service on each database in turn."""
    if request.param == "sqlite":
        yield request.getfixturevalue("service")
        return
    cluster = request.getfixturevalue("cluster")
    cluster.start()
    with closing(with_scratch(tmp_path_factory, cluster.create_database())) as running:
        yield running.ready()


# The limits are met before the database is.
on_sqlite = pytest.mark.parametrize("plant", ["sqlite"], indirect=True)


def upload(plant, file, **query):
    return plant.client.post("/v1/histories", content=file, params=query)


def uploads_in_progress(plant):
    return list(plant.scratch.glob("striation-upload-*"))


def stored_rows(plant):
    engine = Database(plant.database_url).engine
    with engine.connect() as connection:
        counts = [
            connection.scalar(sa.select(sa.func.count()).select_from(each)) for each in (histories, history_chunks)
        ]
    engine.dispose()
    return counts


@pytest.fixture
def leaves_nothing(plant):
    before = stored_rows(plant)
    yield
    until(lambda: not uploads_in_progress(plant), 30)
    assert stored_rows(plant) == before
    assert [entry for entry in plant.log() if entry.get("level") == "error"] == []


def test_upload_read_and_delete(plant, leaves_nothing):
    file = gzip.compress(table(("日時", "温度[℃]"), above="運転記録\n").encode("shift_jis"))
    created = upload(plant, file, label="給水 <b>", component="10LAB/1", timezone="Asia/Tokyo")
    assert created.status_code == 201
    history, address = created.json(), created.headers["Location"]
    expected = {
        "rows": 40,
        "start": "2024-04-12T09:00:00+09:00",
        "end": "2024-04-13T04:30:00+09:00",
        "min_c": min(CELSIUS),
        "max_c": max(CELSIUS),
        "label": "給水 <b>",
        "component": "10LAB/1",
    }
    assert {name: history[name] for name in expected} == expected
    assert [(each["code"], each["count"], each["first_rows"]) for each in history["repairs"]] == [
        ("title_rows", 1, [1])
    ]
    assert plant.client.get(address).json() == history

    samples = plant.client.get(f"{address}/samples.csv").text
    assert samples == table(("timestamp", "temperature_c"), lambda time, value: (f"{time.isoformat()}+09:00", value))
    assert plant.client.delete(address).status_code == 204
    gone = plant.client.get(address), plant.client.get(f"{address}/samples.csv"), plant.client.delete(address)
    assert [response.status_code for response in gone] == [404] * 3


def test_a_log_of_several_chunks_is_streamed_in_and_out(plant):
    text = b"time_s,temperature_c\n" + b"".join(b"%d.0,%d.5\n" % (row, row % 311) for row in range(400_000))
    created = upload(plant, (text[start : start + 99_999] for start in range(0, len(text), 99_999)))
    assert created.json()["rows"] == 400_000
    assert plant.client.get(created.headers["Location"] + "/samples.csv").content == text


@on_sqlite
@pytest.mark.parametrize(
    ("sent", "advice"),
    [
        ({"files": {"file": TRIPS}, "data": {"unit": "f"}}, "not a form"),
        ({"content": TRIPS.replace("\n", "")}, "--data-binary"),
        ({"content": '{"time_s": [0, 1], "temperature_c": [20, 30]}'}, "This is JSON"),
        ({"content": TRIPS, "params": {"unit": ["c", "f"]}}, "once"),
    ],
    ids=["a form", "no line breaks", "JSON", "a repeated parameter"],
)
def test_a_slip_in_sending_is_named(plant, sent, advice):
    response = plant.client.post("/v1/histories", **sent)
    assert response.status_code == 422
    assert advice in response.json()["detail"]


def test_the_list_is_newest_first_in_pages(plant):
    ids = [upload(plant, TRIPS, component=tag).json()["id"] for tag in ("A", "B", "A", "A")]
    first = plant.client.get("/v1/histories", params={"component": "A", "page_size": 2}).json()
    query = {"component": "A", "page_size": 2, "page_token": first["next_page_token"]}
    second = plant.client.get("/v1/histories", params=query).json()
    assert [[item["id"] for item in page["items"]] for page in (first, second)] == [[ids[3], ids[2]], [ids[0]]]
    assert second["next_page_token"] is None


def test_a_history_stays_for_as_long_as_an_analysis_uses_it(plant):
    client, created = plant.client, upload(plant, TRIPS)
    request = REQUEST | {"history_id": created.json()["id"]}
    analysis = finished(client, client.post("/v1/analyses/fatigue-usage", json=request))
    assert analysis["result"]["usage"] == pytest.approx(0.00313158, rel=0.005)
    assert created.json()["warnings"][0]["code"] == "unit_assumed"
    assert created.json()["warnings"][0] in analysis["warnings"]

    refusal = client.delete(created.headers["Location"])
    assert refusal.status_code == 409
    assert analysis["id"] in refusal.json()["detail"]
    assert client.delete(analysis["links"]["self"]).status_code == 204
    assert client.delete(created.headers["Location"]).status_code == 204
    late = client.post("/v1/analyses/fatigue-usage", json=request)
    assert (late.status_code, late.json()["errors"][0]["pointer"]) == (422, "/history_id")


def test_a_deletion_that_races_an_analysis_never_strands_it(plant):
    for _ in range(4):
        created = upload(plant, TRIPS)
        deletion = threading.Thread(target=plant.client.delete, args=[created.headers["Location"]])
        deletion.start()
        posted = plant.client.post("/v1/analyses/fatigue-usage", json=REQUEST | {"history_id": created.json()["id"]})
        deletion.join()
        is_kept = plant.client.get(created.headers["Location"]).status_code == 200
        assert finished(plant.client, posted)["status"] == "succeeded" if is_kept else posted.status_code == 422


def test_a_refusal_far_into_a_file_leaves_nothing(plant, leaves_nothing):
    text = b"time_s,temperature_c\n" + b"".join(b"%d,290.5\n" % row for row in range(300_000)) + b"300000,290,5\n"
    response = upload(plant, text)
    assert response.status_code == 422
    assert "Row 300002" in response.json()["detail"]


@on_sqlite
@pytest.mark.parametrize(
    ("file", "query", "pointer"),
    [
        ("time_s,Inlet [°C],Outlet [°C]\n0,1,2\n1,3,4\n", {}, "/query/column"),
        ("time,temp\n03/04/2024 09:00,1\n03/04/2024 10:00,2\n", {}, "/query/date_order"),
        (TRIPS, {"column": "outlet"}, "/query/column"),
        (TRIPS, {"unit": "rankine"}, "/query/unit"),
        (TRIPS, {"timezone": "Tokyo"}, "/query/timezone"),
        (TRIPS, {"missing": "888,8"}, "/query/missing"),
        (TRIPS, {"colum": "2"}, "/query/colum"),
        ("", {}, ""),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refusal_points_at_the_parameter(plant, leaves_nothing, file, query, pointer):
    response = upload(plant, file, **query)
    assert (response.status_code, response.headers["Content-Type"]) == (422, "application/problem+json")
    assert [error["pointer"] for error in response.json()["errors"]] == [pointer]


@on_sqlite
def test_codes_may_be_repeated_or_listed(plant):
    file = "time_s,temperature_c\n0,290\n1,888.8\n2,-88.8\n3,0\n4,291\n"
    assert upload(plant, file, missing=["888.8,-88.8", "0"]).json()["rows"] == 2


@on_sqlite
def test_an_unknown_history(plant):
    assert plant.client.get(f"/v1/histories/{uuid.uuid4()}").status_code == 404
    assert plant.client.get("/v1/histories/latest").status_code == 404


@on_sqlite
@pytest.mark.parametrize(("filling", "limit"), [(b"0,1\n", "50,000,000 rows"), (b"0000", "A line may have")])
def test_a_small_file_that_unpacks_past_a_limit(plant, leaves_nothing, filling, limit):
    # Members of a gzip file follow one another, so this unpacks to 20 GB.
    bomb = zlib.compress(filling * 2_500_000, wbits=31) * 2_000
    response = upload(plant, bomb)
    assert response.status_code == 413
    assert limit in response.json()["detail"]


def begin_upload(plant, length):
    connection = http.client.HTTPConnection(plant.url.removeprefix("http://"), timeout=30)
    connection.request("POST", "/v1/histories", headers={"Content-Length": str(length)})
    return closing(connection)


@on_sqlite
def test_a_file_that_is_too_long_is_refused_before_it_is_sent(plant, leaves_nothing):
    with begin_upload(plant, LIMITS.bytes + 1) as connection:
        assert connection.getresponse().status == 413


def test_an_upload_that_breaks_off_leaves_nothing(plant, leaves_nothing):
    with begin_upload(plant, 2 * len(TRIPS)) as connection:
        connection.send(TRIPS.encode())
        assert until(lambda: uploads_in_progress(plant), 30)


@on_sqlite
def test_json_columns_are_stored_once_and_read_back(plant):
    body = {"time_s": [0, 5, 9], "temperature_c": [20, None, 30], "pressure_mpa": [None, 7, 8], "label": "Polled"}
    sent = {"params": {"component": "JSON"}, "headers": {"Idempotency-Key": str(uuid.uuid4())}}
    created, again = (plant.client.post("/v1/histories", json=body, **sent) for _ in range(2))
    assert (created.status_code, again.json()) == (201, created.json())
    assert (created.json()["label"], created.json()["component"]) == ("Polled", "JSON")
    samples = plant.client.get(created.headers["Location"] + "/samples.csv").text
    assert samples == "time_s,temperature_c,pressure_mpa\n0.0,20.0,\n5.0,,7.0\n9.0,30.0,8.0\n"
    refusal = plant.client.post("/v1/histories", json=body | {"pressure_mpa": [7, 8]})
    assert (refusal.status_code, refusal.json()["errors"][0]["pointer"]) == (422, "/pressure_mpa")


@on_sqlite
def test_a_file_that_is_called_json_is_still_a_file(plant):
    created = plant.client.post("/v1/histories", content=table(), headers={"Content-Type": "application/json"})
    assert (created.status_code, created.json()["rows"]) == (201, len(CELSIUS))
