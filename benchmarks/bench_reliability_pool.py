"""A million Monte Carlo lives through the service, with one pool process and with two.

Times run from the post to the stored result, on SQLite, as medians of three runs in turn. It needs two idle cores.
"""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

from benchmarks.bench_reliability import mechanical
from benchmarks.measure import Figure, median_seconds
from tests.processes import Running, finished, settle


def run() -> Iterator[Figure]:
    results = []

    def analyse(service: Running) -> None:
        analysis = finished(service.client, service.client.post("/v1/analyses/reliability", json=mechanical(1_000_000)))
        assert analysis["status"] == "succeeded", analysis["error"]
        results.append(analysis["result"])

    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        services = [
            stack.enter_context(closing(Running(Path(folder), f"sqlite:///{folder}/{size}.db", workers=size)))
            for size in (1, 2)
        ]
        for service in services:
            settle(service.ready())
        one, two = median_seconds(*(partial(analyse, service) for service in services), repeats=3)
    assert all(result == results[0] for result in results)
    yield Figure("A million lives, one process", one, "s")
    yield Figure("A million lives, two processes", one / two, "times as fast", at_least=1.6)
