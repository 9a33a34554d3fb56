"""Uploads that are sent again under an `Idempotency-Key`, on each sort of database."""

import uuid
from concurrent.futures import ThreadPoolExecutor

from striation.api.app import describe
from tests.service.trials import refused

LOG = b"time_s,temperature_c\n0,20\n60,30\n120,25\n"


def test_an_upload_is_stored_once(trial):
    tag, key = str(uuid.uuid4()), {"Idempotency-Key": str(uuid.uuid4())}

    def upload(content=LOG, **query):
        return trial.client.post("/v1/histories", content=content, params={"component": tag, **query}, headers=key)

    assert refused(upload(b"no log"))
    with ThreadPoolExecutor(2) as threads:
        answers = list(threads.map(lambda _: upload(), range(2)))
    answers.append(trial.client.post("/v1/histories/form", files={"file": LOG}, params={"component": tag}, headers=key))
    first = answers[0].json()
    assert [(each.status_code, each.json()) for each in answers] == [(201, first)] * 3
    for other in (upload(LOG + b"180,20\n"), upload(unit="f")):
        assert first["id"] in refused(other)["/header/Idempotency-Key"]
    assert trial.client.get("/v1/histories", params={"component": tag}).json()["items"] == [first]
    # One work order may name both a log and its analysis.
    assert trial.client.post("/v1/analyses/trial", json={}, headers=key).is_success
    assert trial.client.delete(answers[0].headers["location"]).status_code == 204
    assert upload(unit="f").status_code == 201


def test_every_post_that_stores_something_takes_the_key():
    posts = {path: routes["post"] for path, routes in describe().openapi()["paths"].items() if "post" in routes}
    without = [path for path, post in posts.items() if "Idempotency-Key" not in str(post.get("parameters"))]
    # The same import again finds every row unchanged, as a PUT does.
    assert without == ["/v1/analyses/{analysis_id}/cancel", "/v1/imports/components", "/v1/imports/inspections"]
