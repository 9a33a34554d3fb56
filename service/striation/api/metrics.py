"""Prometheus metrics: requests as this process saw them, and analyses and the webhook as the database knows them."""

from collections import Counter as Tally
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from striation.analyses.kinds import KINDS
from striation.store import analyses, feed
from striation.store.database import Database
from striation.store.lifecycle import RUN_TIME_BUCKETS_S

_METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")


class _Analyses(Collector):
    def __init__(self, database: Database) -> None:
        self._database = database

    def collect(self) -> Iterator[Metric]:
        with self._database.read() as connection:
            unfinished, tallies = analyses.unfinished_by_status(connection), analyses.tallies(connection)
        depth = GaugeMetricFamily("striation_queue_depth", "Analyses that have not ended.", labels=["status"])
        for status, count in unfinished.items():
            depth.add_metric([status], count)
        yield depth

        # Series start at zero, so that a rate shows the first of each.
        ended = Tally({(kind, status): 0 for kind in KINDS for status in ("succeeded", "failed", "cancelled")})
        failures: Tally[tuple[str, str]] = Tally()
        runs: defaultdict[str, Tally[float]] = defaultdict(Tally)
        seconds: defaultdict[str, float] = defaultdict(float)
        for row in tallies:
            kind, outcome = row["kind"], row["outcome"]
            status = outcome if outcome in ("succeeded", "cancelled") else "failed"
            ended[kind, status] += row["runs"]
            if status == "failed":
                failures[kind, outcome] += row["runs"]
            if status == "succeeded":
                runs[kind][row["up_to_s"]] += row["runs"]
                seconds[kind] += row["run_time_s"]
        yield _counter("striation_analyses", "Analyses that have ended.", ["kind", "status"], ended)
        yield _counter("striation_analysis_failures", "Failed analyses, by error code.", ["kind", "code"], failures)

        times = HistogramMetricFamily(
            "striation_analysis_run_seconds", "Computing time of analyses that succeeded.", labels=["kind"]
        )
        for kind, counts in runs.items():
            totals = accumulate(counts[bound] for bound in RUN_TIME_BUCKETS_S)
            buckets = [(floatToGoString(bound), total) for bound, total in zip(RUN_TIME_BUCKETS_S, totals, strict=True)]  # type: ignore[no-untyped-call]
            times.add_metric([kind], buckets, seconds[kind])
        yield times


class _Webhook(Collector):
    def __init__(self, database: Database, has_webhook: bool) -> None:
        self._database = database
        self._has_webhook = has_webhook

    def collect(self) -> Iterator[Metric]:
        backlog = GaugeMetricFamily("striation_webhook_backlog", "Events that the receiver has yet to accept.")
        with self._database.read() as connection:
            delivered = feed.webhook_position(connection)
            # The workers may be the only processes with the setting.
            if delivered is not None or self._has_webhook:
                backlog.add_metric([], feed.last_number(connection) - (delivered or 0))
        yield backlog


def _counter(name: str, description: str, labels: list[str], counts: Tally[tuple[str, str]]) -> Metric:
    family = CounterMetricFamily(name, description, labels=labels)
    for values, count in counts.items():
        family.add_metric(values, count)
    return family


class Metrics:
    def __init__(self, database: Database, has_webhook: bool = False) -> None:
        self.registry = CollectorRegistry()
        self.registry.register(_Analyses(database))
        self.registry.register(_Webhook(database, has_webhook))
        ProcessCollector(registry=self.registry)
        self._requests = Counter(
            "striation_http_requests", "Requests answered.", ["method", "route", "status"], registry=self.registry
        )
        self._durations = Histogram(
            "striation_http_request_seconds",
            "Time to answer, waiting for an analysis included.",
            ["method", "route"],
            buckets=(0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60),
            registry=self.registry,
        )

    def record(self, method: str, route: str, status: int, seconds: float) -> None:
        method = method if method in _METHODS else "other"
        self._requests.labels(method, route, status).inc()
        self._durations.labels(method, route).observe(seconds)
