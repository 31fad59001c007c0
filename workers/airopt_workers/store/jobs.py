"""The store as the API uses it. Every call names a tenant, and sees only that tenant's jobs."""

import asyncio
import hashlib
import json
import uuid
from collections.abc import Awaitable, Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain
from typing import Literal

from redis import ResponseError

from airopt_workers.job import Job, JobPage, JobState, Priority
from airopt_workers.store.packing import off_the_loop, pack, unpack
from airopt_workers.store.records import Detail, Record, is_readable, job_of, record_of
from airopt_workers.store.scripts import Scripts
from airopt_workers.store.totals import Totals

Admission = Literal["created", "repeated", "conflict", "too_many"]

_SMALL_DOCUMENTS_BYTES = 64 * 1024
_MOST_SCANS = 50  # of a thousand jobs each, for one page


@dataclass(frozen=True)
class Submission:
    tenant: str
    kind: str
    request: bytes
    time_limit_seconds: float
    request_id: str = ""
    idempotency_key: str = ""
    fingerprint: str = ""  # tells a repeat of the request from another with the same key
    priority: Priority | None = None
    name: str | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    replan_of: str | None = None
    webhook: bool = False


@dataclass(frozen=True)
class Selection:
    """A listed job meets all of these that are given."""

    kind: str | None = None
    state: JobState | None = None
    name: str | None = None
    search: str | None = None
    labels: Mapping[str, str] = field(default_factory=dict)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _tags(name: str | None, labels: Mapping[str, str]) -> str:
    """What a job is indexed under. They are digests, so that no caller's text is part of a key."""
    pairs = [*labels.items(), *([("", name)] if name else [])]
    return " ".join(_digest(json.dumps(pair))[:32] for pair in pairs)


async def _always_room(_: int) -> None:
    pass


class JobStore:
    """`make_room` is awaited with the size of a job's documents, before a large one is read."""

    def __init__(
        self,
        scripts: Scripts,
        keep_seconds: float,
        max_queued: int,
        make_room: Callable[[int], Awaitable[None]] = _always_room,
    ) -> None:
        self._run, self._make_room = scripts.run, make_room
        self._keep_ms = max(1, round(keep_seconds * 1000))
        self._max_queued = max_queued

    async def submit(self, new: Submission) -> tuple[Admission, Job | None]:
        fields = {
            "keep_ms": self._keep_ms,
            "time_limit_seconds": new.time_limit_seconds,
            "request_id": new.request_id,
            "request_bytes": len(new.request),
        }
        optional = {
            "priority": new.priority,
            "name": new.name,
            "folded_name": new.name and new.name.casefold(),
            "labels": new.labels and json.dumps(new.labels),
            "tags": _tags(new.name, new.labels),
            "replan_of": new.replan_of,
            "webhook": int(new.webhook),
        }
        fields |= {name: value for name, value in optional.items() if value}
        verdict, stored = await self._run(
            "submit",
            *(uuid.uuid4().hex, new.tenant, new.kind, await off_the_loop(pack, new.request)),
            self._max_queued,
            *(new.idempotency_key and _digest(new.idempotency_key), new.fingerprint),
            *(str(each) for each in chain.from_iterable(fields.items())),
        )
        return verdict.decode(), job_of(record_of(stored)) if stored else None

    async def record(self, tenant: str, job_id: str) -> Record | None:
        found = await self._run("get", job_id, tenant)
        return record_of(found) if found else None

    async def get(self, tenant: str, job_id: str) -> Job | None:
        record = await self.record(tenant, job_id)
        return job_of(record) if record else None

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

    async def make_room_for(self, *jobs: Job) -> None:
        """For a call that reads the documents of several."""
        sizes = [(await self._run("document", job.id, "request", -1))[0] for job in jobs]
        await self._make_room(sum(sizes))

    async def _document(self, family: str, job: Job) -> bytes | None:
        size, stored = await self._run("document", job.id, family, _SMALL_DOCUMENTS_BYTES)
        if size <= _SMALL_DOCUMENTS_BYTES:
            return unpack(stored) if stored else None
        await self._make_room(size)
        _, stored = await self._run("document", job.id, family, 2**53)
        return await asyncio.to_thread(unpack, stored) if stored else None

    async def page(
        self, tenant: str, wanted: Selection, cursor: str | None, size: int, detail: Detail = "none"
    ) -> JobPage:
        filters = (wanted.kind or "*", wanted.state or "*", _tags(wanted.name, wanted.labels))
        search, records = (wanted.search or "").casefold(), list[Record]()
        for _ in range(_MOST_SCANS):
            below, missing = cursor or "+inf", size + 1 - len(records)
            found, rest = await self._run("page", tenant, *filters, search, below, missing)
            records += map(record_of, found)
            if not (cursor := rest and rest.decode()):
                break
        return JobPage(
            jobs=[job_of(record, detail) for record in records[:size] if is_readable(record)],
            next_cursor=records[size - 1]["sequence"] if len(records) > size else cursor,
        )

    async def cancel(self, tenant: str, job_id: str, *, at_once: bool = False) -> Job | None:
        """Ends a queued job, and asks the worker to end a running one.

        `at_once` ends a running job too, with the plan that was last stored.
        """
        stored = await self._run("cancel", job_id, tenant, int(at_once))
        return job_of(record_of(stored)) if stored else None

    async def delete(self, tenant: str, job_id: str) -> bool:
        return bool(await self._run("delete", job_id, tenant))

    async def would_take_a_job(self) -> bool:
        """False where Redis is full or cannot write its disk. Away or a replica, it raises."""
        try:
            return bool(await self._run("ready"))
        except ResponseError:
            return False

    async def live_workers(self) -> int:
        return int(await self._run("live"))

    async def concerns(self) -> list[str]:
        return [each.decode() for each in await self._run("concerns")]

    async def totals(self, tenants_with_webhooks: Iterable[str] = ()) -> Totals:
        found = await self._run("totals", *tenants_with_webhooks)
        queued, wait_ms, running, workers, share, webhooks, pairs = found
        counters = {
            name.decode(): float(n) for name, n in zip(pairs[::2], pairs[1::2], strict=True)
        }
        return Totals(queued, wait_ms / 1000, running, workers, float(share), webhooks, counters)
