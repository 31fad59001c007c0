"""The store as the API uses it. Every call names a tenant, and sees only that tenant's jobs."""

import asyncio
import hashlib
import uuid
from collections.abc import Awaitable
from dataclasses import dataclass
from typing import Any, Literal

import redis.asyncio

from airopt_workers.job import Job, JobPage, JobState
from airopt_workers.store.connection import TIMEOUT_SECONDS
from airopt_workers.store.layout import key, script
from airopt_workers.store.packing import off_the_loop, pack, unpack
from airopt_workers.store.records import is_readable, job_of, record_of
from airopt_workers.store.totals import Totals

Admission = Literal["created", "repeated", "conflict", "too_many"]


@dataclass(frozen=True)
class Submission:
    tenant: str
    kind: str
    request: bytes
    time_limit_seconds: float
    request_id: str = ""
    idempotency_key: str = ""
    fingerprint: str = ""  # tells a repeat of the request from another with the same key


async def _in_time(call: Awaitable[Any]) -> Any:
    try:
        async with asyncio.timeout(TIMEOUT_SECONDS):
            return await call
    except TimeoutError:
        raise redis.TimeoutError(f"No answer within {TIMEOUT_SECONDS} s.") from None


class JobStore:
    def __init__(self, client: redis.asyncio.Redis, keep_seconds: float, max_queued: int) -> None:
        self._client: Any = client
        self._keep_ms = max(1, round(keep_seconds * 1000))
        self._max_queued = max_queued
        names = ("submit", "get", "cancel", "delete", "page", "ready", "totals")
        self._scripts = {name: client.register_script(script(name)) for name in names}

    async def _run(self, name: str, *arguments: str | bytes | float) -> Any:
        return await _in_time(self._scripts[name](args=arguments))

    async def submit(self, new: Submission) -> tuple[Admission, Job | None]:
        once = new.idempotency_key and hashlib.sha256(new.idempotency_key.encode()).hexdigest()
        packed = await off_the_loop(pack, new.request)
        verdict, stored = await self._run(
            "submit",
            *(uuid.uuid4().hex, new.tenant, new.kind, packed, new.time_limit_seconds),
            *(self._keep_ms, self._max_queued, new.request_id, once, new.fingerprint),
        )
        return verdict.decode(), job_of(record_of(stored)) if stored else None

    async def get(self, tenant: str, job_id: str) -> Job | None:
        found = await self._run("get", job_id, tenant)
        return job_of(record_of(found)) if found else None

    async def solution(self, job: Job) -> bytes | None:
        """The stored JSON, unparsed. Having the job shows that the caller may see it."""
        document = await self._document("solution", job)
        if document and job.state == "cancelled":
            # A cancel makes the best solution so far the last. Only kind and status come earlier.
            head = document[:200].replace(b'"stop_reason":null', b'"stop_reason":"cancelled"', 1)
            return head + document[200:]
        return document

    async def request(self, job: Job) -> bytes | None:
        """The body as it was submitted, for `read_json`."""
        return await self._document("request", job)

    async def _document(self, family: str, job: Job) -> bytes | None:
        stored = await _in_time(self._client.get(key(family, job.id)))
        return await off_the_loop(unpack, stored) if stored else None

    async def page(
        self, tenant: str, kind: str | None, state: JobState | None, cursor: str | None, size: int
    ) -> JobPage:
        below = f"({cursor}" if cursor else "+inf"
        found = await self._run("page", tenant, kind or "*", state or "*", below, size + 1)
        records = [record_of(stored) for stored in found[:size]]
        return JobPage(
            jobs=[job_of(record) for record in records if is_readable(record)],
            next_cursor=records[-1]["sequence"] if len(found) > size else None,
        )

    async def cancel(self, tenant: str, job_id: str, *, at_once: bool = False) -> Job | None:
        """Ends a queued job, and asks the worker to end a running one.

        `at_once` ends a running job too, with the plan that was last stored.
        """
        stored = await self._run("cancel", job_id, tenant, int(at_once))
        return job_of(record_of(stored)) if stored else None

    async def delete(self, tenant: str, job_id: str) -> bool:
        return bool(await self._run("delete", job_id, tenant))

    async def live_workers_if_ready(self) -> int:
        """Raises `RedisError` unless Redis would take a job."""
        return int(await self._run("ready"))

    async def totals(self) -> Totals:
        queued, wait_ms, running, workers, share, pairs = await self._run("totals")
        counters = {
            name.decode(): float(n) for name, n in zip(pairs[::2], pairs[1::2], strict=True)
        }
        return Totals(queued, wait_ms / 1000, running, workers, float(share), counters)
