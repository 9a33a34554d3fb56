"""A whole plant, over loopback HTTP on SQLite with two pool processes.

- Import: 2,000 components from one template, each with its own wall, from the post until all are assessed.
- Growth: what is due, and one component, from that plant and from one of 20,000, in turn, from two services. The larger
  has nine stored copies of each component of the smaller, so that the same share of both is due.
- Logs: an hour at 1 Hz under a component with a crack, until its figures stand; and what 60 of them leave on record.
"""

import datetime as dt
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

import numpy as np
import sqlalchemy as sa

from benchmarks.bench_service import Caller
from benchmarks.measure import Figure, median_seconds
from striation.components.tags import likeness
from striation.store.components import component_analyses, component_revisions, components
from striation.store.database import Database
from tests.cases import example
from tests.processes import Running, settle

COUNT, COPIES, HOURS = 2_000, 9, 60
WAIT = {"Prefer": "wait=60"}


def _import(service: Running) -> Iterator[Figure]:
    client = service.client
    client.put("/v1/components/TEMPLATE", json=example("components/mixing-tee"), headers=WAIT).raise_for_status()
    rows = "".join(f"U{number % 4}/{number},TEMPLATE,{18 + number / 100}\n" for number in range(COUNT))
    start = time.perf_counter()
    answer = client.post(
        "/v1/imports/components",
        content=f"tag,like,/crack_growth/wall/thickness_mm\n{rows}",
        headers={"Prefer": "respond-async"},
    ).raise_for_status()
    yield Figure(f"{COUNT:,} components are checked and stored in", time.perf_counter() - start, "s")
    shares, waits = {0.0}, []
    with closing(Caller(service)) as caller:
        while 1 not in shares:
            asked = time.perf_counter()
            caller.analyse()
            waits.append(time.perf_counter() - asked)
            shares.add(client.get(answer.headers["location"], headers={"Prefer": "wait=1"}).json()["progress"])
    yield Figure("and are all assessed after", time.perf_counter() - start, "s", at_most=60)
    yield Figure("Steps of progress that were seen", len(shares) - 2, "", at_least=2)
    yield Figure("A user's analysis meanwhile, at the median", 1e3 * statistics.median(waits), "ms")


def _multiply(url: str) -> None:
    database = Database(url)
    with database.write() as connection:
        for table in (components, component_revisions, component_analyses):
            rows = connection.execute(sa.select(table)).mappings().all()
            for copy in range(COPIES):
                renamed = [dict(row, tag=f"{row['tag']}-{copy}") for row in rows]
                own = [row | {"likeness": likeness(row["tag"])} for row in renamed] if table is components else renamed
                connection.execute(table.insert(), own)
    database.engine.dispose()


def _growth(small: Running, large: Running) -> Iterator[Figure]:
    listed = small.client.get("/v1/components.csv?sort=next_inspection").text.splitlines()[1:]
    assert len(listed) == COUNT + 1
    due = small.client.get("/v1/components?sort=next_inspection&page_size=200").json()["items"]
    tenth, first = due[-1]["next_inspection_date"], due[0]["next_inspection_date"]
    paths = {
        "the due list, by date": f"/v1/components?due_before={tenth}&sort=next_inspection",
        "the due list, by life": f"/v1/components?due_before={tenth}",
        "the due list of one unit": f"/v1/components?due_before={tenth}&sort=next_inspection&tag_prefix=U1/",
        "a due list with nothing in it, by date": f"/v1/components?due_before={first}&sort=next_inspection",
        "a due list with nothing in it, by life": f"/v1/components?due_before={first}",
        "the list of actions, with nothing in it": "/v1/components?severity=action",
        "a component": "/v1/components/U3/1003",
    }
    with closing(Caller(small)) as few, closing(Caller(large)) as many:
        for name, path in paths.items():
            less, more = median_seconds(partial(few.get, path), partial(many.get, path), repeats=60)
            yield Figure(f"At 20,000 over 2,000 ({1e3 * less:.1f} ms), {name}", more / less, "times", at_most=2)


def _logs(service: Running) -> Iterator[Figure]:
    client, generator, times = service.client, np.random.default_rng(0), []
    definition = example("components/monitored-tee") | {"in_service_date": "2025-01-01", "log_tag": "HOURLY"}
    client.put("/v1/components/HOURLY", json=definition, headers=WAIT).raise_for_status()
    for hour in range(HOURS):
        start = dt.datetime(2025, 1, 1) + dt.timedelta(hours=hour)
        celsius = 240 + 50 * np.cos(np.arange(3_600) / 3_600 * 2 * np.pi) + generator.normal(0, 0.1, 3_600)
        rows = "".join(f"{start + dt.timedelta(seconds=second)},{value:.2f}\n" for second, value in enumerate(celsius))
        before = time.perf_counter()
        client.post("/v1/histories?component=HOURLY", content=f"time,temperature_c\n{rows}", headers=WAIT)
        times.append(time.perf_counter() - before)
    assert client.get("/v1/components/HOURLY").json()["logged_until"] == "2025-01-03T11:59:59"
    yield Figure("An hour's log is counted in", statistics.median(times[1:]), "s")
    kept = client.get("/v1/analyses?component=HOURLY&include_routine=true").json()["items"]
    yield Figure(f"Analyses on record after {HOURS} logs", len(kept), "", at_most=4)


def run() -> Iterator[Figure]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))

        def started(name: str) -> Running:
            service = stack.enter_context(closing(Running(folder, f"sqlite:///{folder}/{name}.db", workers=2))).ready()
            settle(service)
            return service

        small = started("small")
        yield from _import(small)
        small.command("backup", folder / "large.db").check_returncode()
        _multiply(f"sqlite:///{folder}/large.db")
        yield from _growth(small, started("large"))
        yield from _logs(small)
