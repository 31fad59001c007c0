"""Routes for a job of any kind."""

from contextlib import suppress
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

from fastapi import APIRouter, Path, Query, Request, Response

from airopt.documents.faults import InputError, fault
from airopt.problems.catalog import KINDS
from airopt_service.backend import backend_of, find_job, find_solution, no_such_job
from airopt_service.errors import ApiError, documented
from airopt_service.routes.replies import json_of, reply
from airopt_service.routes.submitting import MAX_TEXT, read_labels
from airopt_workers.job import Job, JobPage, JobState
from airopt_workers.store.jobs import Selection
from airopt_workers.store.records import Detail

router = APIRouter(prefix="/v1/jobs", tags=["jobs"], responses=documented(401, 422, 503))

JobId = Annotated[str, Path(alias="id", description="The job's id.")]
if TYPE_CHECKING:
    KindName = str
else:
    KindName = StrEnum("KindName", {name: name for name in KINDS})

# How long the solver gets to hand in its very last plan. It keeps a cancel under a second.
_CANCEL_SECONDS = 0.5
_THE_JOB = {200: json_of(Job, "The job."), **documented(404)}
_DETAILS = "Adds name, labels, priority, replan_of, interruptions and notice, where they apply."
_DETAIL: dict[str, Detail] = {"true": "all", "1": "all", "false": "own", "0": "own"}
# `get_job` reads its own parameters, since `app.py` serves it as a plain Starlette route.
_POLL_PARAMETERS = [
    {
        "name": "id",
        "in": "path",
        "required": True,
        "description": "The job's id.",
        "schema": {"type": "string"},
    },
    {
        "name": "wait",
        "in": "query",
        "required": False,
        "description": "Seconds to wait for the job's end; more than 60 counts as 60.",
        "schema": {"type": "number", "minimum": 0, "default": 0},
    },
    {
        "name": "details",
        "in": "query",
        "required": False,
        "description": _DETAILS,
        "schema": {"type": "boolean", "default": False},
    },
]


@router.get(
    "/{id}", responses=_THE_JOB | documented(429), openapi_extra={"parameters": _POLL_PARAMETERS}
)
async def get_job(request: Request) -> Response:
    """The job's state and progress. With `wait`, the answer comes as soon as the job ends."""
    job_id = request.path_params["id"]
    if not request.scope["query_string"]:
        return reply(await find_job(request, job_id))
    return reply(await find_job(request, job_id, _wait_seconds(request), _detail(request)))


def _detail(request: Request) -> Detail:
    if detail := _DETAIL.get(request.query_params.get("details", "false").lower()):
        return detail
    raise InputError([fault((), "The query parameter 'details' must be true or false.")])


def _wait_seconds(request: Request) -> float:
    with suppress(ValueError):
        if (seconds := float(request.query_params.get("wait", 0))) >= 0:
            return min(seconds, 60)
    raise InputError([fault((), "The query parameter 'wait' must be 0 or more seconds.")])


@router.get(
    "/{id}/solution",
    responses={200: json_of("Solution", "The solution."), **documented(404, 409)},
)
async def get_solution(request: Request, job_id: JobId) -> Response:
    """The solution document: the best so far while the job runs, and 409 while there is none."""
    return reply(await find_solution(request, await find_job(request, job_id)))


@router.post("/{id}/cancel", responses=_THE_JOB | documented(403))
async def cancel_job(request: Request, job_id: JobId) -> Response:
    """Stops the job and keeps its best plan. A job that has already ended is left as it is."""
    store, tenant = backend_of(request).store, request.state.tenant
    job = await store.cancel(tenant, job_id)
    with suppress(ApiError):  # a caller who may not wait can still cancel
        job = await find_job(request, job_id, _CANCEL_SECONDS)
    if job and not job.ended:
        job = await store.cancel(tenant, job_id, at_once=True)
    if job is None:
        raise no_such_job()
    return reply(job)


@router.delete("/{id}", status_code=204, responses=documented(403, 404))
async def delete_job(request: Request, job_id: JobId) -> Response:
    """Stops the job, and removes it with its request and solution."""
    if not await backend_of(request).store.delete(request.state.tenant, job_id):
        raise no_such_job()
    request.state.job_id = job_id
    return Response(status_code=204)


@router.get("", responses={200: json_of(JobPage, "One page of jobs.")})
async def list_jobs(
    request: Request,
    kind: Annotated[KindName | None, Query(description="Only jobs of this kind.")] = None,
    state: Annotated[JobState | None, Query(description="Only jobs in this state.")] = None,
    cursor: Annotated[
        str | None, Query(pattern="^[0-9]{1,16}$", description="The last page's `next_cursor`.")
    ] = None,
    limit: Annotated[int, Query(ge=1, le=200, description="The most jobs to return.")] = 50,
    name: Annotated[
        str | None, Query(min_length=1, max_length=MAX_TEXT, description="Only jobs of this name.")
    ] = None,
    search: Annotated[
        str | None,
        Query(max_length=MAX_TEXT, description="Only jobs whose name holds this, in any case."),
    ] = None,
    label: Annotated[
        list[str] | None, Query(description="Only jobs that have every one of these `key:value`.")
    ] = None,
    details: Annotated[
        bool, Query(description=f"{_DETAILS} A `name`, `search` or `label` implies it.")
    ] = False,
) -> Response:
    """The caller's jobs, newest first."""
    wanted = Selection(kind and str(kind), state, name, search, read_labels(label))
    # A client from 0.1.0 also lists jobs that newer ones have named, and refuses their fields.
    detail: Detail = "all" if details or name or search or label else "none"
    store = backend_of(request).store
    return reply(await store.page(request.state.tenant, wanted, cursor, limit, detail))
