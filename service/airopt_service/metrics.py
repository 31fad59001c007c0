"""Prometheus metrics.

`airopt_http_*` count this replica's own calls: add them up across replicas. All the others are
read from Redis, so every replica reports the same values: take their `max`, never their sum.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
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
from airopt_workers.store.concerns import CONCERNS
from airopt_workers.store.totals import BUCKETS, OUTCOMES, RETRY_CAUSES, WEBHOOK_OUTCOMES, Totals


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


@dataclass
class StoreReading:
    totals: Totals | None = None
    concerns: Sequence[str] = ()
    accepting: bool = False


class JobMetrics(Collector):
    """With Redis away there are no totals, and only `airopt_redis_up` is reported."""

    def __init__(self, reading: StoreReading) -> None:
        self._reading = reading

    def collect(self) -> Iterator[Metric]:
        totals = self._reading.totals
        yield GaugeMetricFamily("airopt_redis_up", "1 if Redis answers.", int(totals is not None))
        if totals:
            yield from _health(self._reading)
            yield from _gauges(totals)
            yield from _counters(totals)
            yield _histogram(totals, "seconds", "airopt_solve_duration_seconds", "Time solving.")
            yield _histogram(totals, "gap", "airopt_solution_gap", "Final gaps, where known.")


def _health(reading: StoreReading) -> Iterator[Metric]:
    yield GaugeMetricFamily(
        "airopt_accepting_jobs", "1 if a job would be stored.", reading.accepting
    )
    concerns = GaugeMetricFamily("airopt_redis_concern", "1 if it applies.", labels=["concern"])
    for name in CONCERNS:
        concerns.add_metric([name], name in reading.concerns)
    yield concerns


def _gauges(totals: Totals) -> Iterator[Metric]:
    for name, meaning, value in (
        ("airopt_queue_depth", "Jobs waiting for a worker.", totals.queued),
        ("airopt_queue_oldest_wait_seconds", "The longest wait.", totals.oldest_wait_seconds),
        ("airopt_jobs_running", "Jobs that a worker holds.", totals.running),
        ("airopt_workers_live", "Workers heard from within a lease.", totals.workers),
        ("airopt_redis_memory_ratio", "Share of maxmemory used; 0 if unset.", totals.memory_share),
        ("airopt_webhooks_pending", "Webhooks not yet delivered.", totals.webhooks_pending),
    ):
        yield GaugeMetricFamily(name, meaning, value)


def _counters(totals: Totals) -> Iterator[Metric]:
    submitted = CounterMetricFamily("airopt_jobs_submitted", "Jobs accepted.", labels=["kind"])
    ended = CounterMetricFamily("airopt_jobs_finished", "Jobs ended.", labels=["kind", "outcome"])
    retries = CounterMetricFamily(
        "airopt_job_retries", "Jobs put back in the queue.", labels=["kind", "cause"]
    )
    interrupted = CounterMetricFamily(
        "airopt_job_interruptions", "Times that a job made way for an urgent one.", labels=["kind"]
    )
    webhooks = CounterMetricFamily("airopt_webhook_tries", "Webhooks sent.", labels=["outcome"])
    for outcome in WEBHOOK_OUTCOMES:
        webhooks.add_metric([outcome], totals.count("webhooks", outcome))
    # Series start at zero, so that increase() sees the first event.
    for kind in KINDS:
        submitted.add_metric([kind], totals.count("submitted", kind))
        interrupted.add_metric([kind], totals.count("interrupted", kind))
        for outcome in OUTCOMES:
            ended.add_metric([kind, outcome], totals.count("finished", kind, outcome))
        for cause in RETRY_CAUSES:
            retries.add_metric([kind, cause], totals.count("retries", kind, cause))
    yield from (submitted, ended, retries, interrupted, webhooks)


def _histogram(totals: Totals, counter: str, name: str, meaning: str) -> Metric:
    family, edges = HistogramMetricFamily(name, meaning, labels=["kind"]), BUCKETS[counter]
    for kind in KINDS:
        counts = accumulate(totals.count(counter, kind, edge) for edge in edges)
        buckets = list(zip(map(floatToGoString, edges), counts, strict=True))
        family.add_metric([kind], buckets, totals.count(counter, kind, "sum"))
    return family


def exposition(http: HttpMetrics, reading: StoreReading) -> bytes:
    return generate_latest(http.registry) + generate_latest(JobMetrics(reading))
