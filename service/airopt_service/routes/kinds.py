"""Each kind's own typed routes, made from the catalog."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Header, Request, Response

from airopt.documents.kind import AnyKind
from airopt_service.backend import backend_of
from airopt_service.bodies import read_body
from airopt_service.errors import RETRY_AFTER, ApiError, documented
from airopt_service.intake import Rules, accept_request, check_plan
from airopt_service.routes.examples import add_examples
from airopt_service.routes.replies import json_of, reply, takes
from airopt_workers.job import Job
from airopt_workers.store.jobs import Submission

BODY_REFUSALS = documented(400, 413, 415, 422, 503)

IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Makes a retry safe: the same key and request give the same job.",
    ),
]


def router_for(kind: AnyKind) -> APIRouter:
    router = APIRouter(prefix=f"/v1/{kind.name}", tags=[kind.name], responses=documented(401))
    for add_routes in (_add_submit, _add_check, add_examples):
        add_routes(router, kind, kind.name.replace("-", "_"))
    return router


def _add_submit(router: APIRouter, kind: AnyKind, slug: str) -> None:
    location = {"Location": {"description": "The job's route.", "schema": {"type": "string"}}}
    accepted = {**json_of(Job, "The job is stored, and will be solved."), "headers": location}

    @router.post(
        "/jobs",
        name=f"submit_{slug}_job",
        status_code=202,
        responses={202: accepted, **BODY_REFUSALS, **documented(409, 429)},
        openapi_extra=takes(kind.request_model, "The problem, and how to solve it."),
    )
    async def submit(request: Request, idempotency_key: IdempotencyKey = None) -> Response:
        """Validates a request and queues it."""
        job = await _submit(request, kind, idempotency_key or "")
        request.state.job_id = job.id
        return reply(job, 202, {"Location": f"/v1/jobs/{job.id}"})


async def _submit(request: Request, kind: AnyKind, key: str) -> Job:
    backend, state = backend_of(request), request.state
    body = await read_body(request, backend.settings.max_body_bytes)
    rules = Rules.of(kind.name, backend.settings)
    valid = await backend.offload.run(accept_request, rules, body, bool(key), size_bytes=len(body))
    limit, fingerprint = valid.time_limit_seconds, valid.fingerprint
    admission, job = await backend.store.submit(
        Submission(state.tenant, kind.name, body, limit, state.request_id, key, fingerprint)
    )
    if job is None:
        allowed = backend.settings.max_queued_jobs
        raise ApiError(429, f"You have {allowed:,} jobs waiting, which is the limit.", RETRY_AFTER)
    if admission == "conflict":
        raise ApiError(409, f"This Idempotency-Key made job {job.id} from a different request.")
    if admission == "created":
        await asyncio.to_thread(backend.broker.send, job.id)
    return job


def _add_check(router: APIRouter, kind: AnyKind, slug: str) -> None:
    @router.post(
        "/check",
        name=f"check_{slug}_plan",
        responses={200: json_of(kind.check_result_model, "The verdict."), **BODY_REFUSALS},
        openapi_extra=takes(kind.check_request_model, "A problem, and perhaps a plan for it."),
    )
    async def check(request: Request) -> Response:
        """Judges a plan with the independent checker, or only validates the problem."""
        backend = backend_of(request)
        body = await read_body(request, backend.settings.max_body_bytes)
        rules = Rules.of(kind.name, backend.settings)
        return reply(await backend.offload.run(check_plan, rules, body, size_bytes=len(body)))
