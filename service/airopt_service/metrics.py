"""Prometheus metrics.

`airopt_http_*` count this replica's own calls: add them up across replicas. All the others are
read from Redis, so every replica reports the same values: take their `max`, never their sum.
"""

from collections.abc import Iterator
from functools import cache
from itertools import accumulate

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Histogram,
    ProcessCollector,
    disable_created_metrics,
)
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from prometheus_client.exposition import generate_latest
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from airopt.problems.catalog import KINDS
from airopt_workers.store.totals import BUCKETS, OUTCOMES, RETRY_CAUSES, Totals


class HttpMetrics:
    def __init__(self) -> None:
        disable_created_metrics()  # type: ignore[no-untyped-call]
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self._requests = Counter(
            "airopt_http_requests",
            "Calls answered by this replica.",
            ["method", "route", "status"],
            registry=self.registry,
        )
        self._durations = Histogram(
            "airopt_http_request_duration_seconds",
            "Time to answer a call; long polls are included in their route.",
            ["method", "route"],
            buckets=(0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 60),
            registry=self.registry,
        )
        self._series = cache(self._find_series)

    def _find_series(self, method: str, route: str, status: int) -> tuple[Counter, Histogram]:
        return self._requests.labels(method, route, status), self._durations.labels(method, route)

    def observe(self, method: str, route: str, status: int, seconds: float) -> None:
        requests, durations = self._series(method, route, status)
        requests.inc()
        durations.observe(seconds)


class JobMetrics(Collector):
    """With Redis away there are no totals, and only `airopt_redis_up` is reported."""

    def __init__(self, totals: Totals | None) -> None:
        self._totals = totals

    def collect(self) -> Iterator[Metric]:
        totals = self._totals
        yield GaugeMetricFamily("airopt_redis_up", "1 if Redis answers.", int(totals is not None))
        if totals:
            yield from _gauges(totals)
            yield from _counters(totals)
            yield _histogram(totals, "seconds", "airopt_solve_duration_seconds", "Time solving.")
            yield _histogram(totals, "gap", "airopt_solution_gap", "Final gaps, where known.")


def _gauges(totals: Totals) -> Iterator[Metric]:
    for name, meaning, value in (
        ("airopt_queue_depth", "Jobs waiting for a worker.", totals.queued),
        ("airopt_queue_oldest_wait_seconds", "The longest wait.", totals.oldest_wait_seconds),
        ("airopt_jobs_running", "Jobs that a worker holds.", totals.running),
        ("airopt_workers_live", "Workers heard from within a lease.", totals.workers),
        ("airopt_redis_memory_ratio", "Share of maxmemory used; 0 if unset.", totals.memory_share),
    ):
        yield GaugeMetricFamily(name, meaning, value)


def _counters(totals: Totals) -> Iterator[Metric]:
    submitted = CounterMetricFamily("airopt_jobs_submitted", "Jobs accepted.", labels=["kind"])
    ended = CounterMetricFamily("airopt_jobs_finished", "Jobs ended.", labels=["kind", "outcome"])
    retries = CounterMetricFamily(
        "airopt_job_retries", "Jobs put back in the queue.", labels=["kind", "cause"]
    )
    # Series start at zero, so that increase() sees the first event.
    for kind in KINDS:
        submitted.add_metric([kind], totals.count("submitted", kind))
        for outcome in OUTCOMES:
            ended.add_metric([kind, outcome], totals.count("finished", kind, outcome))
        for cause in RETRY_CAUSES:
            retries.add_metric([kind, cause], totals.count("retries", kind, cause))
    yield from (submitted, ended, retries)


def _histogram(totals: Totals, counter: str, name: str, meaning: str) -> Metric:
    family, edges = HistogramMetricFamily(name, meaning, labels=["kind"]), BUCKETS[counter]
    for kind in KINDS:
        counts = accumulate(totals.count(counter, kind, edge) for edge in edges)
        buckets = list(zip(map(floatToGoString, edges), counts, strict=True))
        family.add_metric([kind], buckets, totals.count(counter, kind, "sum"))
    return family


def exposition(http: HttpMetrics, totals: Totals | None) -> bytes:
    return generate_latest(http.registry) + generate_latest(JobMetrics(totals))
