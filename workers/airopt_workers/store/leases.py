"""The store as workers use it. Only the current holder of a job's lease can write to it."""

import json
import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from airopt_workers.job import JobProgress
from airopt_workers.settings import WorkerSettings
from airopt_workers.store.connection import connect
from airopt_workers.store.layout import BACK_LIST, FRONT_LIST, script
from airopt_workers.store.packing import pack, unpack
from airopt_workers.store.records import record_of
from airopt_workers.store.totals import observations

Standing = Literal["held", "cancelled", "lost"]
Cause = Literal["crash", "memory", "shutdown"]

# A new attempt keeps the best plan but not the search, so it always gets some time.
_LEAST_SHARE_OF_LIMIT = 0.25


@dataclass(frozen=True)
class Claim:
    job_id: str
    holder: str
    kind: str
    attempt: int
    request_id: str
    request: bytes
    time_limit_seconds: float  # what earlier attempts have left
    best_solution: bytes | None


class Leases:
    def __init__(self, settings: WorkerSettings) -> None:
        self._lease_ms = round(settings.lease_seconds * 1000)
        self._max_attempts = settings.max_attempts
        self.client = connect(settings)
        names = ("claim", "renew", "save", "finish", "release", "presence", "sweep")
        self._scripts = {name: self.client.register_script(script(name)) for name in names}

    def _run(self, name: str, *arguments: str | bytes | float) -> Any:
        return self._scripts[name](args=arguments)

    def claim(self, job_id: str, kinds: Iterable[str]) -> Claim | None:
        """None unless the job is waiting, so a second delivery of its message does nothing."""
        holder, known = uuid.uuid4().hex, json.dumps(dict.fromkeys(kinds, True))
        found = self._run("claim", job_id, holder, self._lease_ms, known)
        if not found:
            return None
        record = record_of(found[0])
        limit = float(record["time_limit_seconds"])
        left = max(limit - float(record["spent_seconds"]), limit * _LEAST_SHARE_OF_LIMIT)
        return Claim(
            job_id=job_id,
            holder=holder,
            kind=record["kind"],
            attempt=int(record["attempts"]),
            request_id=record["request_id"],
            request=unpack(found[1]) if found[1] else b"",
            time_limit_seconds=left,
            best_solution=unpack(found[2]) if found[2] else None,
        )

    def renew(self, claim: Claim) -> Standing:
        standing: Standing = self._run("renew", claim.job_id, claim.holder, self._lease_ms).decode()
        return standing

    def save(self, claim: Claim, solution: bytes, progress: JobProgress) -> bool:
        summary = progress.model_dump_json()
        return bool(
            self._run("save", claim.job_id, claim.holder, pack(solution), summary, progress.seconds)
        )

    def finish(self, claim: Claim, solution: bytes, progress: JobProgress) -> str | None:
        """The job's new state, or None if the lease was lost."""
        state = self._run(
            "finish",
            *(claim.job_id, claim.holder, pack(solution)),
            *(progress.model_dump_json(), progress.status),
            json.dumps(observations(claim.kind, progress)),
        )
        return state.decode() if state else None

    def release(self, claim: Claim, cause: Cause, reason: str, *, retry: bool = True) -> str | None:
        """Gives up an attempt. The job's new state, or None if the lease was lost."""
        allowed = self._max_attempts if retry else 0
        state = self._run("release", claim.job_id, claim.holder, cause, reason, allowed)
        return state.decode() if state else None

    def announce(self, worker: str, *, present: bool = True) -> None:
        self._run("presence", worker, self._lease_ms if present else 0)

    def sweep(self) -> tuple[dict[str, str], list[str]]:
        """The new state of each job whose lease lapsed, and the ids whose message is lost."""
        lapsed, unsent = self._run("sweep", self._max_attempts, FRONT_LIST, BACK_LIST)
        return {i.decode(): state.decode() for i, state in lapsed}, [i.decode() for i in unsent]
