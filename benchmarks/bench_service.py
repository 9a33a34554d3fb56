"""The service as a caller sees it, over loopback HTTP on SQLite with two pool processes.

- Latency: the median of 300 posts of `examples/crack-growth.json` in turn, each answered when its result is stored.
- Throughput: 8 clients post it for 8 s.
- Health: `/healthz` every 10 ms for 8 s, while long analyses fill the pool and 4 clients post quick ones.
- Cancel: the time from the request until the computing process is gone, at worst of three.
- Growth: lists and fetches from 10,000 and from 100,000 stored analyses, in turn, from two services.
"""

import http.client
import json
import random
import statistics
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

from benchmarks import archive
from benchmarks.bench_reliability import mechanical
from benchmarks.measure import Figure, median_seconds
from tests.cases import EXAMPLES
from tests.processes import TRIAL, Running, cpu_seconds, settle, until
from tests.service import trials

BODY = (EXAMPLES / "crack-growth.json").read_bytes()
SECONDS = 8


class Caller:
    """One kept connection. Lighter than httpx, whose own work would take a share of the same cores."""

    def __init__(self, service: Running) -> None:
        self._connection = http.client.HTTPConnection(service.url.removeprefix("http://"), timeout=90)

    def call(self, method: str, path: str, status: int, body: bytes | None = None) -> bytes:
        self._connection.request(method, path, body)
        response = self._connection.getresponse()
        content = response.read()
        assert response.status == status, content
        return content

    def get(self, path: str) -> bytes:
        return self.call("GET", path, 200)

    def analyse(self) -> bytes:
        content = self.call("POST", "/v1/analyses/crack-growth", 201, BODY)
        assert b'"status":"succeeded"' in content
        return content

    def close(self) -> None:
        self._connection.close()


def _post_until(service: Running, stop: threading.Event) -> int:
    count = 0
    with closing(Caller(service)) as caller:
        while not stop.is_set():
            caller.analyse()
            count += 1
    return count


def speed(service: Running) -> Iterator[Figure]:
    with closing(Caller(service)) as caller:
        (latency,) = median_seconds(caller.analyse, repeats=300)
    yield Figure("Thermal life over HTTP, until stored", 1e3 * latency, "ms", at_most=25)

    stop, start, spent = threading.Event(), time.perf_counter(), cpu_seconds(service)
    with ThreadPoolExecutor(8) as threads:
        clients = [threads.submit(_post_until, service, stop) for _ in range(8)]
        time.sleep(SECONDS)
        stop.set()
    count = sum(client.result() for client in clients)
    yield Figure("8 clients", count / (time.perf_counter() - start), "a second", at_least=60)
    yield Figure("CPU time of the service and its pool for each", 1e3 * (cpu_seconds(service) - spent) / count, "ms")


def health(service: Running) -> Iterator[Figure]:
    post = partial(service.client.post, "/v1/analyses/reliability", headers={"Prefer": "respond-async"})
    long_ones = [post(json=mechanical(5_000_000)).raise_for_status().json() for _ in range(4)]
    until(lambda: trials.read(service.client, long_ones[0])["progress"] > 0)
    stop, times = threading.Event(), []
    with ThreadPoolExecutor(4) as threads, closing(Caller(service)) as caller:
        clients = [threads.submit(_post_until, service, stop) for _ in range(4)]
        threading.Timer(SECONDS, stop.set).start()
        while not stop.wait(0.01):
            start = time.perf_counter()
            caller.get("/healthz")
            times.append(time.perf_counter() - start)
    assert all(client.result() for client in clients)
    assert trials.cancel(service.client, long_ones[-1]).status_code == 200, "the pool ran out of work"
    yield Figure("/healthz, pool saturated, p99", 1e3 * statistics.quantiles(times, n=100)[-1], "ms", at_most=100)


def cancelling(service: Running, trace: Path) -> Iterator[Figure]:
    times = []
    for count in (1, 2, 3):
        analysis = trials.submit(service.client, seconds=60, spin=True, quick=False, trace=str(trace))
        process = trials.computing_process(trace, count)
        start = time.perf_counter()
        trials.cancel(service.client, analysis).raise_for_status()
        until(partial(trials.has_ended, process), pause_s=0.002)
        times.append(time.perf_counter() - start)
    yield Figure("Cancel, until the process is gone", max(times), "s", at_most=1)


def _fetch_any(caller: Caller, ids: list[str]) -> None:
    caller.get(f"/v1/analyses/{random.choice(ids)}")


def growth(folder: Path, model: dict) -> Iterator[Figure]:
    with ExitStack() as stack:
        urls = {count: f"sqlite:///{folder}/{count}.db" for count in (10_000, 100_000)}
        ids = [archive.fill(url, model, count) for count, url in urls.items()]
        services = [stack.enter_context(closing(Running(folder, url))) for url in urls.values()]
        callers = [stack.enter_context(closing(Caller(service.ready()))) for service in services]
        for service in services:
            settle(service)
        tasks = {"Fetch": [partial(_fetch_any, *pair) for pair in zip(callers, ids, strict=True)]}
        for name, query in archive.QUERIES.items():
            tasks[f"List {name}"] = [partial(caller.get, f"/v1/analyses?{query}") for caller in callers]
        for name, pair in tasks.items():
            few, many = median_seconds(*pair, repeats=60)
            yield Figure(f"{name}, 100,000 stored ({1e3 * many:.1f} ms)", many / few, "times 10,000", at_most=2)


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with closing(Running(folder, f"sqlite:///{folder}/speed.db", workers=2)) as service:
            settle(service.ready())
            with closing(Caller(service)) as caller:
                model = json.loads(caller.analyse())
            yield from speed(service)
            yield from health(service)
        with closing(Running(folder, f"sqlite:///{folder}/trial.db", program=TRIAL, workers=2)) as service:
            yield from cancelling(service.ready(), folder / "trace")
        yield from growth(folder, model)
