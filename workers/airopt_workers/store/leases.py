"""The store as workers use it. Only the current holder of a job's lease can write to it."""

import json
import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from airopt_workers.job import JobProgress
from airopt_workers.settings import WorkerSettings
from airopt_workers.store.connection import connect
from airopt_workers.store.layout import QUEUE, script
from airopt_workers.store.packing import pack, unpack
from airopt_workers.store.records import record_of
from airopt_workers.store.totals import observations

Standing = Literal["held", "cancelled", "interrupted", "lost"]
Cause = Literal["crash", "memory", "shutdown", "interrupted"]
# Why a worker asks for a job; `lua/claim.lua` says what each changes.
Reason = Literal["message", "urgent", "idle"]

# A new attempt keeps the best plan but not the search, so it always gets some time.
_LEAST_SHARE_OF_LIMIT = 0.25
# Interruptions have no limit, so each may add only this much.
_LEAST_SECONDS_AFTER_INTERRUPTION = 1.0


@dataclass(frozen=True)
class Claim:
    job_id: str
    holder: str
    kind: str
    attempt: int
    request_id: str
    priority: str
    request: bytes
    time_limit_seconds: float  # what earlier attempts have left
    best_solution: bytes | None


class Leases:
    """`kinds` are those that this process can solve."""

    def __init__(self, settings: WorkerSettings, kinds: Iterable[str] = ()) -> None:
        self._lease_ms = round(settings.lease_seconds * 1000)
        self._max_attempts, self._max_overtakes = settings.max_attempts, settings.max_overtakes
        self._kinds = json.dumps(dict.fromkeys(kinds, True))
        self.client = connect(settings)
        self._script = cache(lambda name: self.client.register_script(script(name)))

    def _run(self, name: str, *arguments: str | bytes | float) -> Any:
        return self._script(name)(args=arguments)

    def claim(self, reason: Reason = "message") -> Claim | None:
        """The job whose turn it is. With none waiting, a message does nothing."""
        holder = uuid.uuid4().hex
        found = self._run("claim", holder, self._lease_ms, self._kinds, self._max_overtakes, reason)
        if not found:
            return None
        record = record_of(found[0])
        limit = float(record["time_limit_seconds"])
        least = limit * _LEAST_SHARE_OF_LIMIT
        if record.get("last_cause") == "interrupted":
            least = min(least, _LEAST_SECONDS_AFTER_INTERRUPTION)
        return Claim(
            job_id=record["id"],
            holder=holder,
            kind=record["kind"],
            attempt=int(record["attempts"]),
            request_id=record["request_id"],
            priority=record.get("priority", "normal"),
            request=unpack(found[1]) if found[1] else b"",
            time_limit_seconds=max(limit - float(record["spent_seconds"]), least),
            best_solution=unpack(found[2]) if found[2] else None,
        )

    def renew(self, claim: Claim) -> Standing:
        answer = self._run("renew", claim.job_id, claim.holder, self._lease_ms, self._kinds)
        standing: Standing = answer.decode()
        return standing

    def save(self, claim: Claim, solution: bytes, progress: JobProgress) -> bool:
        stored = (pack(solution), len(solution), progress.model_dump_json(), progress.seconds)
        return bool(self._run("save", claim.job_id, claim.holder, *stored))

    def post_notice(self, claim: Claim, notice: str) -> None:
        self._run("notice", claim.job_id, claim.holder, notice)

    def finish(self, claim: Claim, solution: bytes, progress: JobProgress) -> str | None:
        """The job's new state, or None if the lease was lost."""
        state = self._run(
            "finish",
            *(claim.job_id, claim.holder, pack(solution), len(solution)),
            *(progress.model_dump_json(), progress.status),
            json.dumps(observations(claim.kind, progress)),
        )
        return state.decode() if state else None

    def release(
        self, claim: Claim, cause: Cause, reason: str, *, retry: bool = True, seconds: float = 0
    ) -> str | None:
        """Gives up an attempt. The job's new state, or None if the lease was lost."""
        allowed = self._max_attempts if retry else 0
        state = self._run("release", claim.job_id, claim.holder, cause, reason, allowed, seconds)
        return state.decode() if state else None

    def announce(self, worker: str, *, present: bool = True) -> None:
        self._run("presence", worker, self._lease_ms if present else 0)

    def sweep(self) -> dict[str, str]:
        """The new state of each job whose lease lapsed."""
        lapsed = self._run("sweep", self._max_attempts, QUEUE)
        return {job_id.decode(): state.decode() for job_id, state in lapsed}

    def require_primary(self) -> None:
        """Raises `RedisError` unless leases could be renewed."""
        self._run("ready")

    def concerns(self) -> list[str]:
        """Keys of `CONCERNS`."""
        return [each.decode() for each in self._run("concerns")]
