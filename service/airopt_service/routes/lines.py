"""Each person's own part of a job's plan, as a table or a calendar."""

from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Query, Request, Response

from airopt.documents.faults import InputError
from airopt.files.lines import LineFormat, file_stem, line_file, line_files, line_of, lines_of
from airopt.files.writing import zipped
from airopt.problems.catalog import KINDS
from airopt_service.backend import backend_of, find_job, find_request, find_solution
from airopt_service.errors import ApiError, documented
from airopt_service.routes.files import stored_plan
from airopt_service.routes.jobs import JobId
from airopt_service.routes.replies import BINARY, MEDIA_TYPES

router = APIRouter(prefix="/v1", responses=documented(401))

_FILE = {
    "description": "One member's line, or a zip with a file for each member.",
    "content": {MEDIA_TYPES[each]: {"schema": BINARY} for each in ("zip", "ics", "csv", "xlsx")},
}


@router.get(
    "/jobs/{id}/lines",
    tags=["jobs"],
    response_class=Response,
    responses={200: _FILE, **documented(404, 409, 422, 503)},
)
async def get_lines(
    request: Request,
    job_id: JobId,
    member: Annotated[
        str | None, Query(max_length=200, description="Whose line. Default: everyone's, zipped.")
    ] = None,
    format_: Annotated[LineFormat, Query(alias="format", description="A line's form.")] = "csv",
    rank: Annotated[int, Query(ge=1, description="Pareto mode: which plan of the front.")] = 1,
) -> Response:
    """A member's own part of the best plan so far. 404 for a kind that has no members."""
    backend, job = backend_of(request), await find_job(request, job_id)
    solution, body = await find_solution(request, job), await find_request(request, job)
    data = await backend.offload.run(written, job.kind, body, solution, member, format_, rank)
    suffix = "zip" if member is None else format_
    disposition = f'attachment; filename="{job.kind}-{job.id}-lines.{suffix}"'
    if member is not None:
        disposition += f"; filename*=UTF-8''{quote(file_stem(member))}.{suffix}"
    headers = {"Content-Disposition": disposition, "Cache-Control": "no-store"}
    return Response(data, headers=headers, media_type=MEDIA_TYPES[suffix])


def written(
    name: str, body: bytes, solution: bytes, member: str | None, format_: LineFormat, rank: int
) -> bytes:
    kind = KINDS[name]
    problem, plan = stored_plan(kind, body, solution, rank)
    try:
        lines = lines_of(kind, problem, plan)
        line = None if member is None else line_of(lines, member)
    except InputError as error:
        raise ApiError(404, str(error)) from None
    if line is None:
        return zipped(line_files(kind, problem, lines, format_))
    return line_file(kind, problem, line, format_)
