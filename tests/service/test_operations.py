"""Health, docs, logs and metrics."""

import re

import sqlalchemy as sa
from prometheus_client.parser import text_string_to_metric_families

from striation import __version__
from striation.store.database import Database
from striation.store.schema import latest_revision
from tests.processes import until
from tests.service.trials import PATH, cancel, problem, run, submit


def test_readiness_checks_the_schema_and_health_does_not(trial):
    database = Database(trial.database_url)

    def stamp(revision):
        with database.write() as connection:
            connection.execute(sa.text("UPDATE alembic_version SET version_num = :revision"), {"revision": revision})

    assert trial.client.get("/readyz").json() == {"status": "ok", "version": __version__}
    stamp("9999")
    try:
        assert "9999" in problem(trial.client.get("/readyz"), 503)["detail"]
        assert trial.client.get("/healthz").status_code == 200
    finally:
        stamp(latest_revision())
        database.engine.dispose()


def test_the_docs_need_nothing_from_outside(sqlite_trial):
    page = sqlite_trial.client.get("/", follow_redirects=True)
    assert page.url.path == "/docs"
    assert not re.search("https?://", page.text)
    files = re.findall(r'(?:href|src)="([^"]+)"', page.text)
    assert len(files) == 3
    assert all(sqlite_trial.client.get(file).status_code == 200 for file in files)


def test_logs_are_json_with_ids_and_no_secrets(trial):
    headers = {"X-Request-Id": "order-17", "Authorization": "Bearer hush", "Prefer": "wait=60"}
    response = trial.client.post(PATH, json={}, headers=headers)
    assert response.headers["x-request-id"] == "order-17"
    made_up = trial.client.get("/healthz", headers={"X-Request-Id": "two words"}).headers["x-request-id"]
    assert re.fullmatch("[0-9a-f]{16}", made_up)

    def messages():
        found = {entry["message"]: entry for entry in trial.log() if entry.get("analysis_id") == response.json()["id"]}
        return len(found) == 2 and found

    logged = until(messages)
    assert logged[f"POST {PATH} 201"]["request_id"] == "order-17"
    assert logged["Analysis succeeded"]["run_time_s"] >= 0
    assert all("level" in entry and "time" in entry for entry in trial.log())
    assert not re.search("hush|not-for-the-log", trial.log_path.read_text())
    assert trial.database_url.rpartition("/")[2] in trial.log()[0]["message"]


def test_metrics_count_requests_the_queue_run_times_and_failures(trial):
    def scrape():
        families = text_string_to_metric_families(trial.client.get("/metrics").text)
        return {
            (sample.name, *sorted(sample.labels.values())): sample.value
            for family in families
            for sample in family.samples
        }

    before = scrape()
    run(trial.client, seconds=0.15)
    trial.client.get(run(trial.client, mishap="refuse")["links"]["self"])
    waiting = submit(trial.client, seconds=600, quick=False)
    after = scrape()
    cancel(trial.client, waiting)

    def rise(*key):
        return after.get(key, 0) - before.get(key, 0)

    assert rise("striation_http_requests_total", PATH, "201", "POST") == 2
    assert rise("striation_http_requests_total", "/v1/analyses/{analysis_id}", "200", "GET") == 1
    assert rise("striation_queue_depth", "queued") + rise("striation_queue_depth", "running") == 1
    assert rise("striation_analyses_total", "succeeded", "trial") == 1
    assert rise("striation_analyses_total", "failed", "trial") == 1
    assert rise("striation_analysis_failures_total", "invalid_input", "trial") == 1
    assert rise("striation_analysis_run_seconds_sum", "trial") >= 0.15
    assert rise("striation_analysis_run_seconds_bucket", "0.1", "trial") == 0
    assert rise("striation_analysis_run_seconds_bucket", "+Inf", "trial") == 1
