"""A job's solution as one HTML page."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

from airopt.documents.json_text import read_json
from airopt.problems.catalog import KINDS
from airopt.reports import content_security_policy, render_page
from airopt_service.backend import backend_of, find_job, find_solution, no_such_job
from airopt_service.errors import documented
from airopt_service.routes.jobs import JobId
from airopt_workers.job import Job

router = APIRouter(prefix="/v1/jobs", tags=["jobs"], responses=documented(401, 422, 503))

_PAGE = {"description": "The page.", "content": {"text/html": {"schema": {"type": "string"}}}}
# The sandbox gives the page an origin of its own, apart from the API's.
_POLICY = f"{content_security_policy()}; frame-ancestors 'none'; sandbox allow-scripts"


@router.get("/{id}/report", response_class=Response, responses={200: _PAGE, **documented(404, 409)})
async def get_report(request: Request, job_id: JobId) -> Response:
    """One self-contained page: the best plan so far while the job runs, 409 while there is none."""
    backend, job = backend_of(request), await find_job(request, job_id)
    solution, body = await find_solution(request, job), await backend.store.request(job)
    if body is None:
        raise no_such_job()
    # Always in another process: a short request can imply many capacity windows or routes.
    page = await backend.offload.run(draw, job.kind, body, solution, _failure(job))
    headers = {
        "Content-Security-Policy": _POLICY,
        "Content-Disposition": f'inline; filename="{job.kind}-{job.id}.html"',
        "Cache-Control": "no-store",
    }
    return HTMLResponse(page, headers=headers)


def _failure(job: Job) -> str | None:
    return f"The job then failed. {job.error or ''}" if job.state == "failed" else None


def draw(kind_name: str, body: bytes, solution: bytes, ended: str | None) -> bytes:
    """The request passed every check when it was accepted, under the limits of that day."""
    kind = KINDS[kind_name]
    request = kind.request_model.model_validate(read_json(body, max_depth=1000))
    solved = kind.solution_model.model_validate_json(solution)
    return render_page(kind, request, solved, ended).encode()
