"""Talking to a service that has the kind of trial_kinds.py."""

import contextlib
import json
import time

import psutil
import sqlalchemy as sa

from striation.store.database import Database
from striation.store.tables import analysis_parts
from tests.processes import until

PATH = "/v1/analyses/trial"


def run(client, **request):
    """The analysis once it has ended."""
    response = client.post(PATH, json=request, headers={"Prefer": "wait=60"})
    assert response.status_code == 201, response.text
    return response.json()


def submit(client, **request):
    """The analysis as it stands when it has been accepted."""
    body = json.dumps(request, default=str)
    return client.post(PATH, content=body, headers={"Prefer": "respond-async"}).raise_for_status().json()


def read(client, analysis, pause_s=0.0):
    time.sleep(pause_s)
    return client.get(analysis["links"]["self"]).raise_for_status().json()


def cancel(client, analysis):
    return client.post(analysis["links"]["self"] + "/cancel")


def computations(trace):
    """The chunk and process id of each computation that has started."""
    lines = trace.read_text().splitlines() if trace.exists() else []
    return [tuple(map(int, line.split())) for line in lines]


def computing_process(trace, count=1):
    """The process of the `count`th computation, once that has started."""
    until(lambda: len(computations(trace)) >= count)
    return psutil.Process(computations(trace)[count - 1][1])


def owner(workers, process):
    """The one whose pool has this process."""
    (worker,) = (worker for worker in workers if worker.process.pid in [each.pid for each in process.parents()])
    return worker


def has_ended(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    return True


def stored_parts(service):
    engine = Database(service.database_url).engine
    with engine.connect() as connection:
        count = connection.scalar(sa.select(sa.func.count()).select_from(analysis_parts))
    engine.dispose()
    return count


def problem(response, status):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    body = response.json()
    assert body["status"] == status
    assert body["title"]
    assert body["detail"]
    return body


def refused(response):
    """The details of a 422, by pointer."""
    return {error["pointer"]: error["detail"] for error in problem(response, 422)["errors"]}
