"""A job's solution, or a planner's own plan, as one HTML page."""

from typing import Annotated, Any, NamedTuple

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import HTMLResponse

from airopt.documents.json_text import read_accepted_json
from airopt.documents.judging import judge
from airopt.documents.kind import AnyKind
from airopt.documents.request import Request as SolveRequest
from airopt.documents.solution import Solution
from airopt.documents.validation import parse_check_request
from airopt.problems.catalog import KINDS
from airopt.reports import Baseline, content_security_policy, render_check, render_page
from airopt_service.backend import backend_of, find_job, find_request, find_solution
from airopt_service.bodies import read_body
from airopt_service.errors import ApiError, documented
from airopt_service.intake import Rules
from airopt_service.routes.jobs import JobId
from airopt_service.routes.kinds import BODY_REFUSALS
from airopt_service.routes.replies import takes
from airopt_workers.job import Job

router = APIRouter(prefix="/v1", responses=documented(401, 422, 503))

_PAGE = {"description": "The page.", "content": {"text/html": {"schema": {"type": "string"}}}}
# The sandbox gives the page an origin of its own, apart from the API's.
_SANDBOX = "frame-ancestors 'none'; sandbox allow-scripts allow-downloads"


class Stored(NamedTuple):
    """A job's documents, as they cross to the process that draws them."""

    name: str
    request: bytes
    solution: bytes

    def read(self, kind: AnyKind) -> tuple[SolveRequest[Any, Any], Solution[Any, Any]]:
        """The request passed every check when it was accepted, under the limits of that day."""
        request = kind.request_model.model_validate(read_accepted_json(self.request))
        return request, kind.solution_model.model_validate_json(self.solution)


@router.get(
    "/jobs/{id}/report",
    tags=["jobs"],
    response_class=Response,
    responses={200: _PAGE, **documented(404, 409)},
)
async def get_report(
    request: Request,
    job_id: JobId,
    against: Annotated[
        str | None, Query(description="Another job of the same kind, whose plan to compare with.")
    ] = None,
) -> Response:
    """One self-contained page: the best plan so far while the job runs, 409 while there is none."""
    job = await find_job(request, job_id)
    if other := await find_job(request, against) if against else None:
        if other.kind != job.kind:
            raise ApiError(409, f"A {job.kind} job cannot be compared with a {other.kind} job.")
        await backend_of(request).store.make_room_for(job, other)
    own, theirs = await _stored(request, job), None
    if other:
        theirs = await _stored(request, other)
        if theirs.name == own.name:
            theirs = theirs._replace(name=f"{theirs.name} ({other.id[:8]})")
    # Always in another process: a short request can imply many capacity windows or routes.
    page = await backend_of(request).offload.run(draw, job.kind, own, theirs, _failure(job))
    return _page(page, f"{job.kind}-{job.id}")


async def _stored(request: Request, job: Job) -> Stored:
    solution, body = await find_solution(request, job), await find_request(request, job)
    return Stored(job.name or f"job {job.id[:8]}", body, solution)


def _failure(job: Job) -> str | None:
    return f"The job then failed. {job.error or ''}" if job.state == "failed" else None


def _page(page: bytes, file_name: str) -> Response:
    headers = {
        "Content-Security-Policy": f"{content_security_policy()}; {_SANDBOX}",
        "Content-Disposition": f'inline; filename="{file_name}.html"',
        "Cache-Control": "no-store",
    }
    return HTMLResponse(page, headers=headers)


def draw(kind_name: str, own: Stored, theirs: Stored | None, ended: str | None) -> bytes:
    kind = KINDS[kind_name]
    baseline = theirs and _baseline(kind, theirs)
    return render_page(kind, *own.read(kind), ended, name=own.name, baseline=baseline).encode()


def _baseline(kind: AnyKind, stored: Stored) -> Baseline:
    request, solution = stored.read(kind)
    if solution.plan is None:
        raise ApiError(409, f"The other job has no plan: its status is {solution.status}.")
    return Baseline.of(kind, stored.name, request.problem, solution.plan, request.reference_plan)


def draw_check(rules: Rules, body: bytes, name: str | None) -> bytes:
    kind = KINDS[rules.kind]
    checked = parse_check_request(kind, rules.read(body), rules.limits)
    return render_check(kind, checked, judge(kind, checked), name=name).encode()


def _add_check_report(kind: AnyKind) -> None:
    @router.post(
        f"/{kind.name}/check/report",
        name=f"draw_{kind.name.replace('-', '_')}_plan",
        tags=[kind.name],
        response_class=Response,
        responses={200: _PAGE, **BODY_REFUSALS},
        openapi_extra=takes(kind.check_request_model, "A problem, and a plan for it."),
    )
    async def draw_plan(
        request: Request,
        name: Annotated[str | None, Query(max_length=200, description="The page's name.")] = None,
    ) -> Response:
        """A planner's own plan as a page, with its violations marked."""
        backend = backend_of(request)
        body = await read_body(request, backend.settings.max_body_bytes)
        rules = Rules.of(kind.name, backend.settings)
        return _page(await backend.offload.run(draw_check, rules, body, name), f"{kind.name}-check")


for _kind in KINDS.values():
    _add_check_report(_kind)
