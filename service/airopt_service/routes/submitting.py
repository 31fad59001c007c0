"""What a submission and a replan share: their parameters, and storing the job."""

import re
from dataclasses import dataclass
from typing import Annotated

from fastapi import Header, Query, Request, Response

from airopt.documents.faults import InputError, fault
from airopt_service.backend import backend_of
from airopt_service.errors import DISK_FULL, RETRY_AFTER, ApiError, documented
from airopt_service.intake import Accepted, fingerprint_of
from airopt_service.routes.replies import json_of, reply
from airopt_workers.job import Job, Priority
from airopt_workers.store.jobs import Submission

MAX_LABELS, MAX_TEXT = 20, 200
_LABEL = re.compile(rf"([\w./-]{{1,63}}):([^\x00-\x1f\x7f]{{0,{MAX_TEXT}}})")
_LOCATION = {"Location": {"description": "The job's route.", "schema": {"type": "string"}}}

ACCEPTED = {
    202: {**json_of(Job, "The job is stored, and will be solved."), "headers": _LOCATION},
    **documented(403, 409, 429),
}

IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Makes a retry safe: the same key and request give the same job.",
    ),
]
PriorityGiven = Annotated[
    Priority | None,
    Query(description="Default: `normal`. With no free worker, `urgent` interrupts another job."),
]
NameGiven = Annotated[
    str | None,
    Query(
        min_length=1,
        max_length=MAX_TEXT,
        pattern=r"^[^\x00-\x1f\x7f]*$",
        description="A name to find the job by. It need not be unique.",
    ),
]
LabelsGiven = Annotated[
    list[str] | None, Query(description=f"`key:value`, to find the job by. Up to {MAX_LABELS}.")
]


def read_labels(given: list[str] | None) -> dict[str, str]:
    labels: dict[str, str] = {}
    for text in given or ():
        if not (parts := _LABEL.fullmatch(text)):
            raise _refusal(
                f"is {text!r:.80}, but must read key:value, with a key of up to 63 letters, "
                f"digits, '.', '_', '/' or '-', and a value of up to {MAX_TEXT} characters"
            )
        if labels.setdefault(parts[1], parts[2]) != parts[2]:
            raise _refusal(f"gives the key {parts[1]!r} two values")
    return within_limit(labels)


def within_limit(labels: dict[str, str]) -> dict[str, str]:
    if len(labels) > MAX_LABELS:
        raise _refusal(f"gives {len(labels)} labels; the limit is {MAX_LABELS}")
    return labels


def _refusal(cause: str) -> InputError:
    return InputError([fault((), f"The query parameter 'label' {cause}.")])


@dataclass(frozen=True)
class Order:
    """What a caller says about a job, apart from its request."""

    idempotency_key: str | None
    priority: Priority | None
    name: str | None
    labels: dict[str, str]
    replan_of: str | None = None

    def require_permission(self, request: Request) -> None:
        settings = backend_of(request).settings
        if self.priority == "urgent" and not settings.may_be_urgent(request.state.tenant):
            raise ApiError(403, "This tenant may not send urgent jobs (AIROPT_URGENT_TENANTS).")

    def fingerprint(self, of_request: str) -> str:
        given = [self.priority, self.name, self.labels, self.replan_of]
        return fingerprint_of([of_request, given]) if any(given) else of_request


async def store_job(
    request: Request, kind: str, body: bytes, accepted: Accepted, order: Order
) -> Response:
    backend, tenant = backend_of(request), request.state.tenant
    if not backend.has_disk_for(len(body)):
        raise ApiError(503, DISK_FULL, RETRY_AFTER)
    submission = Submission(
        tenant,
        kind,
        body,
        accepted.time_limit_seconds,
        request.state.request_id,
        order.idempotency_key or "",
        order.fingerprint(accepted.fingerprint),
        order.priority,
        order.name,
        order.labels,
        order.replan_of,
        webhook=tenant in (backend.settings.webhooks or {}),
    )
    admission, job = await backend.store.submit(submission)
    if job is None:
        allowed = backend.settings.max_queued_jobs
        raise ApiError(429, f"You have {allowed:,} jobs waiting, which is the limit.", RETRY_AFTER)
    if admission == "conflict":
        raise ApiError(409, f"This Idempotency-Key made job {job.id} from a different request.")
    if admission == "created":
        backend.wake_a_worker(job)
    request.state.job_id = job.id
    return reply(job, 202, {"Location": f"/v1/jobs/{job.id}"})
