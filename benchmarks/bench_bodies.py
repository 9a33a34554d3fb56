"""Memory under many large requests at once, on a real service on SQLite.

Sixteen callers each send 60 MB, every other one in chunks with no `Content-Length`. Memory is the resident size of the
API process and of its helper processes together, sampled every 10 ms. The processes that compute are left out. The
service's temporary folder must be on a disk, or its files would be memory that is not counted.
"""

import contextlib
import http.client
import json
import statistics
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil

from benchmarks.measure import Figure
from tests.cases import example
from tests.processes import Running, settle, until

CALLERS = 16
BODY_BYTES = 60_000_000
RAINFLOW = "/v1/analyses/rainflow"


def _padded(document: object) -> bytes:
    return json.dumps(document).encode().ljust(BODY_BYTES)


def _noise(count: int) -> list[float]:
    return np.random.default_rng(1).normal(size=count).tolist()


def _exchange(service: Running, method: str, path: str, body: bytes | None, caller: int, status: set[int]) -> str:
    """Reads the answer and keeps only its `Location`."""
    pieces = body and (memoryview(body)[start : start + 2**20] for start in range(0, len(body), 2**20))
    with contextlib.closing(http.client.HTTPConnection(service.url.removeprefix("http://"))) as connection:
        connection.request(method, path, pieces if caller % 2 else body)
        response = connection.getresponse()
        assert response.status in status, response.read(2_000)
        while response.read(2**20):
            pass
        return response.getheader("Location", "")


def _crowd(service: Running, name: str, call: Callable[[int], object], computing: set[int]) -> Iterator[Figure]:
    api, peak, delays, done = psutil.Process(service.process.pid), [0.0], [], threading.Event()

    def watch() -> None:
        while not done.wait(0.01):
            with contextlib.suppress(psutil.Error):
                helpers = [each for each in service.pool_processes() if each.pid not in computing]
                peak[0] = max(peak[0], sum(each.memory_info().rss for each in (api, *helpers)) / 1e9)

    def ask() -> None:
        while not done.wait(0.05):
            start = time.perf_counter()
            service.client.get("/v1/analyses", params={"page_size": 1}).raise_for_status()
            delays.append(time.perf_counter() - start)

    with ThreadPoolExecutor(CALLERS + 2) as threads:
        watchers, start = [threads.submit(watch), threads.submit(ask)], time.perf_counter()
        try:
            list(threads.map(call, range(CALLERS)))
        finally:
            done.set()
    for watcher in watchers:
        watcher.result()
    yield Figure(f"{name}: peak memory", peak[0], "GB", at_most=1)
    yield Figure(f"{name}: all answered in", time.perf_counter() - start, "s")
    yield Figure(f"{name}: a small request meanwhile, median", 1e3 * statistics.median(delays), "ms")


def _crowds(service: Running) -> Iterator[Figure]:
    settle(service)
    computing = {each.pid for each in service.pool_processes()}
    signal, locations = _padded({"label": "給水", "values": _noise(1_000_000)}), []

    def post(caller: int) -> None:
        locations.append(_exchange(service, "POST", RAINFLOW, signal, caller, {201, 202}))

    yield from _crowd(service, "Posts of the longest signal", post, computing)
    # Not cancelled: that would replace a computing process, and the new one would be taken for a helper.
    until(lambda: all(each["finished_at"] for each in service.client.get("/v1/analyses").json()["items"]), 600, 1)
    largest = service.client.get(locations[0]).json()["links"]
    too_long, definition = _padded({"values": _noise(2_800_000)}), _padded(example("components/mixing-tee"))
    calls: dict[str, Callable[[int], object]] = {
        "Gets of it with its result": lambda caller: _exchange(service, "GET", largest["self"], None, 0, {200}),
        "Its table as CSV": lambda caller: _exchange(service, "GET", largest["tables"][0]["csv"], None, 0, {200}),
        "Posts that are refused": lambda caller: _exchange(service, "POST", RAINFLOW, too_long, caller, {422}),
        "Puts of a component": lambda caller: _exchange(
            service, "PUT", f"/v1/components/T{caller}", definition, caller, {201}
        ),
    }
    for name, call in calls.items():
        yield from _crowd(service, name, call, computing)


def run() -> Iterator[Figure]:
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.closing(Running(Path(folder), f"sqlite:///{folder}/striation.db")) as service,
    ):
        yield from _crowds(service.ready())
