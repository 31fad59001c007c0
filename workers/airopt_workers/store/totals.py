"""The counts that Redis keeps for the metrics, written in the same step as the job's change."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from airopt_workers.job import JobProgress

OUTCOMES = ("optimal", "feasible", "infeasible", "no_solution", "cancelled", "failed", "deleted")
RETRY_CAUSES = ("crash", "memory", "lease_lapsed", "shutdown")
WEBHOOK_OUTCOMES = ("delivered", "failed", "abandoned")
BUCKETS: Mapping[str, tuple[float, ...]] = {
    "seconds": (0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 120, 300, 900, 3600, math.inf),
    "gap": (0, 0.0001, 0.001, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1, math.inf),
}


@dataclass(frozen=True)
class Totals:
    queued: int
    oldest_wait_seconds: float
    running: int
    workers: int
    memory_share: float
    webhooks_pending: int
    counters: Mapping[str, float]

    def count(self, *name: object) -> float:
        return self.counters.get(" ".join(map(str, name)), 0)


def observations(kind: str, progress: JobProgress) -> dict[str, float]:
    """What a final result adds to the counters behind the histograms."""
    added: dict[str, float] = {}
    for name, value in (("seconds", progress.seconds), ("gap", progress.gap)):
        if value is not None:
            bucket = next(edge for edge in BUCKETS[name] if value <= edge)
            added |= {f"{name} {kind} {bucket}": 1, f"{name} {kind} sum": value}
    return added
