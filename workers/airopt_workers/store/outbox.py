"""Webhooks that are owed. A job enters its tenant's outbox in the same step in which it ends."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Literal

from airopt_workers.job import Job
from airopt_workers.store.records import is_readable, job_of, record_of
from airopt_workers.store.scripts import Scripts

Outcome = Literal["delivered", "failed", "abandoned"]


@dataclass(frozen=True)
class Delivery:
    tenant: str
    job: Job
    failed_tries: int


class Outbox:
    def __init__(self, scripts: Scripts) -> None:
        self._run = scripts.run

    async def take(self, most: Mapping[str, int], lease_seconds: float) -> list[Delivery]:
        """Each tenant's due deliveries. Unless settled, each is due again after the lease."""
        wanted = map(str, chain.from_iterable(most.items()))
        found = await self._run("take_deliveries", round(lease_seconds * 1000), *wanted)
        return [
            Delivery(tenant.decode(), job_of(record, "all"), tries)
            for tenant, stored, tries in found
            if is_readable(record := record_of(stored))
        ]

    async def settle(self, delivery: Delivery, outcome: Outcome, pause_seconds: float = 0) -> None:
        which = (delivery.job.id, delivery.tenant, delivery.failed_tries)
        await self._run("settle_delivery", *which, outcome, round(pause_seconds * 1000))
