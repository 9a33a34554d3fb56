"""What any release stored opens whole, and its unfinished work is finished."""

import datetime as dt
import subprocess
from contextlib import closing

import pytest

from striation import __version__
from striation.components import reading, records
from striation.jobs.queue import migrate
from striation.store import component_analyses
from striation.store.database import Database
from striation.store.tables import now
from striation.store.tagged_logs import TaggedLogs
from tests import postgres
from tests.cases import actions
from tests.processes import Running, command, finished, until
from tests.releases import files


@pytest.fixture(
    scope="module",
    params=[(version, sort) for version in files.VERSIONS for sort in ("sqlite", "postgres", "moved")],
    ids="-".join,
)
def upgraded(request, tmp_path_factory):
    """This version's service on that release's database, with the `record` of what the release answered.

    A database that is `moved` was SQLite, and has been copied to PostgreSQL.
    """
    (version, sort), folder = request.param, tmp_path_factory.mktemp("upgrade")
    (folder / "striation.db").write_bytes(files.read(version, "sqlite.db"))
    url = sqlite_url = f"sqlite:///{folder}/striation.db"
    if sort != "sqlite":
        cluster = request.getfixturevalue("cluster")
        cluster.start()
        url = cluster.create_database()
    if sort == "moved":
        copying, sort = command(sqlite_url, "copy-database", url), "sqlite"
        assert "verified every row" in copying.stdout, copying.stderr
        assert "not-for-the-log" not in copying.stdout + copying.stderr
    elif sort == "postgres":
        restore = [postgres.find_binaries() / "psql", "--quiet", "--set=ON_ERROR_STOP=1", url]
        subprocess.run(restore, input=files.read(version, "postgres.sql"), capture_output=True, check=True)
    with closing(Running(folder, url)) as running:
        running.version, running.record = version, files.read(version, f"{sort}.json")
        running.ready().client.headers.update({"Authorization": f"Bearer {running.record['key']}", "Prefer": "wait=60"})
        yield running


def within(released, present):
    """The part of the present answer that has the released one's fields."""
    if isinstance(released, dict) and isinstance(present, dict):
        return {name: within(value, present.get(name, "absent")) for name, value in released.items()}
    if isinstance(released, list) and isinstance(present, list) and len(released) == len(present):
        return list(map(within, released, present))
    return present


def recorded(upgraded, prefix):
    return {path: answer for path, answer in upgraded.record["answers"].items() if path.startswith(prefix)}


def reassessed(upgraded, tag):
    def component():
        found = upgraded.client.get(f"/v1/components/{tag}").raise_for_status().json()
        return found["history"][-1]["type"] == "reassessment" and found["life_status"] != "pending" and found

    return until(component)


def test_the_key_is_still_needed_and_still_opens(upgraded):
    assert upgraded.client.get("/v1/analyses").status_code == 200
    assert upgraded.client.get("/v1/analyses", headers={"Authorization": "Bearer other"}).status_code == 401


def test_every_analysis_and_history_is_as_it_was(upgraded):
    answers = recorded(upgraded, "/v1/analyses") | recorded(upgraded, "/v1/histories")
    assert len({answer.get("kind") for answer in answers.values()}) > 13
    for path, answer in answers.items():
        assert within(answer, files.abridged(upgraded.client.get(path).json())) == answer


def test_the_history_can_be_analysed_again(upgraded):
    path = next(
        path for path, answer in recorded(upgraded, "/v1/analyses").items() if answer["kind"] == "fatigue-usage"
    )
    before = upgraded.client.get(path).json()
    again = upgraded.client.post("/v1/analyses/fatigue-usage", json=before["input"]).json()
    assert again["result"]["usage"] == pytest.approx(before["result"]["usage"], rel=1e-6)
    assert again["corrections"] == []


def test_an_analysis_that_left_no_state_can_be_continued_and_so_can_that(upgraded):
    client = upgraded.client
    first = next(each for each in recorded(upgraded, "/v1/analyses").values() if each["kind"] == "fatigue-usage")
    request = client.get(first["links"]["self"]).json()["input"]
    # As its author wrote it, and not as the release filled it in.
    request["material"] = {"name": request["material"]["name"]}
    later = [f"2024-04-0{day}T00:00:00,280\n2024-04-0{day}T00:00:10,60\n" for day in (4, 5)]
    old = client.get(next(iter(recorded(upgraded, "/v1/histories"))) + "/samples.csv").raise_for_status().text
    header, old = old.split("\n", 1)

    def analysed(rows, previous_id):
        log = client.post("/v1/histories", content=f"{header}\n{rows}").raise_for_status().json()
        ids = {"history_id": log["id"], "previous_analysis_id": previous_id}
        return finished(client, client.post("/v1/analyses/fatigue-usage", json=request | ids))

    last = analysed(later[1], analysed(later[0], first["id"])["id"])["result"]
    whole = analysed(old + "".join(later), None)["result"]
    assert (last["start"], last["usage"]) == (whole["start"], pytest.approx(whole["usage"], rel=1e-3))
    assert client.delete(first["links"]["self"]).status_code == 409


def test_the_queued_job_is_finished_by_this_version(upgraded):
    analysis = upgraded.client.get(f"/v1/analyses/{upgraded.record['queued']}").json()
    assert (analysis["status"], analysis["provenance"]["version"]) == ("succeeded", __version__)
    assert analysis["result"]["years"] == pytest.approx(23.0014, rel=0.005)


def test_components_keep_their_records_and_are_reassessed_unasked(upgraded):
    for answer in recorded(upgraded, "/v1/components").values():
        component = reassessed(upgraded, answer["tag"])
        kept = {name: answer[name] for name in ("definition", "inspections", "history")}
        assert within(kept, component | {"history": component["history"][:-1]}) == kept
        assert "reassessment_due" not in actions(component)
    assert reassessed(upgraded, "TWO-LOADS")["assessment"]["years"] == pytest.approx(23.0014, rel=0.005)
    assert reassessed(upgraded, "FAST")["governing"] == "measured_pace"
    assert reassessed(upgraded, "WAITING")["life_status"] == "finite"


def test_a_corrected_analysis_says_so_when_read_when_listed_and_in_its_report(upgraded):
    if upgraded.version != "0.1.0":
        pytest.skip("These are the corrections to the first release")
    items = upgraded.client.get("/v1/analyses", params={"page_size": 500}).json()["items"]
    stored = [item for item in items if item["links"]["self"] in upgraded.record["answers"]]
    corrected = [(item["kind"], each["code"]) for item in stored for each in item["corrections"]]
    assert sorted(corrected) == [("crack-growth", "load_pairing")] * 2 + [
        ("fatigue-usage", code) for code in ("closed_residue", "log_temperature", "rise_time")
    ]
    two_loads = next(item for item in stored if item["label"] == "Two loads")
    analysis = upgraded.client.get(two_loads["links"]["self"]).json()
    assert (analysis["corrections"], analysis["result"]["years"]) == (
        two_loads["corrections"],
        pytest.approx(99.5, rel=0.005),
    )
    assert all(warning["severity"] for warning in analysis["warnings"])
    assert "has since been corrected" in upgraded.client.get(two_loads["links"]["report"]).text


def test_until_it_is_reassessed_a_component_says_that_its_life_is_an_older_versions(tmp_path):
    (tmp_path / "striation.db").write_bytes(files.read("0.1.0", "sqlite.db"))
    database = Database(f"sqlite:///{tmp_path}/striation.db")
    migrate(database)
    component = records.summary(reading.revisions(database, "TWO-LOADS")[-1], now().date())
    database.engine.dispose()
    assert component.warnings[0].code == "reassessment_due"
    assert "Action needed: This life is that of Striation 0.1.0" in component.conclusion


def test_a_log_that_was_stored_under_a_tag_counts_once_its_component_is_monitored(tmp_path):
    (tmp_path / "striation.db").write_bytes(files.read("0.1.0", "sqlite.db"))
    database = Database(f"sqlite:///{tmp_path}/striation.db")
    with database.write() as connection:
        connection.exec_driver_sql("UPDATE histories SET component = 'TEE'")
    migrate(database)
    with database.read() as connection:
        logs = TaggedLogs(connection, "TEE", component_analyses.arrivals(connection, "TEE"), ())
        found = [len(logs.after(0, dt.date(2024, month, 1), None, 5)) for month in (4, 5)]
    database.engine.dispose()
    assert found == [1, 0]
