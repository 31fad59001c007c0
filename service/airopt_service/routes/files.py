"""Routes for planners' own files: tables in, and the plan out as a table."""

from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from airopt.documents.json_text import read_accepted_json
from airopt.documents.kind import AnyKind
from airopt.files.options import ImportOptions
from airopt.files.writing import TableFormat, plan_file
from airopt.problems.catalog import KINDS
from airopt_service.backend import backend_of, find_job, find_request, find_solution
from airopt_service.bodies import read_body
from airopt_service.errors import ApiError, documented
from airopt_service.intake import Rules
from airopt_service.routes.jobs import JobId
from airopt_service.routes.kinds import BODY_REFUSALS
from airopt_service.routes.replies import BINARY, MEDIA_TYPES, json_of, reply
from airopt_service.uploads import Upload, check_upload, draft_map, import_request

router = APIRouter(prefix="/v1", responses=documented(401))

Options = Annotated[ImportOptions, Query()]

_TABLE = {
    "description": "The plan.",
    "content": {
        MEDIA_TYPES["csv"]: {"schema": {"type": "string"}},
        MEDIA_TYPES["xlsx"]: {"schema": BINARY},
    },
}
_DRAFT = {
    "description": "The column map, in TOML.",
    "content": {"text/plain": {"schema": {"type": "string"}}},
}


@router.get(
    "/jobs/{id}/plan",
    tags=["jobs"],
    response_class=Response,
    responses={200: _TABLE, **documented(404, 409, 422, 503)},
)
async def get_plan(
    request: Request,
    job_id: JobId,
    format_: Annotated[TableFormat, Query(alias="format", description="The file's form.")] = "csv",
    rank: Annotated[int, Query(ge=1, description="Pareto mode: which plan of the front.")] = 1,
) -> Response:
    """The best plan so far, as a table that a planner can edit and have checked."""
    backend, job = backend_of(request), await find_job(request, job_id)
    solution, body = await find_solution(request, job), await find_request(request, job)
    table = await backend.offload.run(plan_table, job.kind, body, solution, format_, rank)
    headers = {
        "Content-Disposition": f'attachment; filename="{job.kind}-{job.id}-plan.{format_}"',
        "Cache-Control": "no-store",
    }
    return Response(table, headers=headers, media_type=MEDIA_TYPES[format_])


def plan_table(name: str, body: bytes, solution: bytes, format_: TableFormat, rank: int) -> bytes:
    return plan_file(KINDS[name], *stored_plan(KINDS[name], body, solution, rank), format_)


def stored_plan(kind: AnyKind, body: bytes, solution: bytes, rank: int) -> tuple[Any, Any]:
    """A job's problem and plan. The request passed every check under the limits of its day."""
    solved = kind.solution_model.model_validate_json(solution)
    if solved.plan is None:
        raise ApiError(409, f"The job has no plan: its status is {solved.status}.")
    plans = [point.plan for point in solved.front] or [solved.plan]
    if rank > len(plans):
        raise ApiError(404, f"The job has no plan of that rank; the last is {len(plans)}.")
    problem = kind.problem.model_validate(read_accepted_json(body)["problem"])
    return problem, plans[rank - 1]


def _takes_files(*plans: str) -> dict[str, Any]:
    files = "Workbooks, CSV files, a zip of those, SSIM files or JSON."
    parts: dict[str, Any] = {
        "files": {"type": "array", "items": BINARY, "description": files},
        "column_map": {**BINARY, "description": "A column map, in TOML."},
        **{name: {**BINARY, "description": "A plan, as a table or as JSON."} for name in plans},
    }
    form = {"type": "object", "properties": parts, "required": ["files"]}
    description = "A form of files. One workbook, zip or SSIM file may also be the whole body."
    content = {"multipart/form-data": {"schema": form}}
    return {"requestBody": {"description": description, "required": True, "content": content}}


async def _read(
    request: Request, kind: AnyKind, options: ImportOptions, work: Callable[[Upload], bytes]
) -> Response:
    backend = backend_of(request)
    limit = backend.settings.max_body_bytes
    rules, content_type = Rules.of(kind.name, backend.settings), request.headers.get("content-type")
    upload = Upload(rules, limit, options, content_type or "", await read_body(request, limit))
    # Always in another process: a small archive can unpack to a large one.
    return reply(await backend.offload.run(work, upload))


def _add_imports(kind: AnyKind, slug: str) -> None:
    @router.post(
        f"/{kind.name}/import",
        name=f"import_{slug}_files",
        tags=[kind.name],
        responses={200: json_of(kind.request_model, "The request."), **BODY_REFUSALS},
        openapi_extra=_takes_files("initial_plan", "reference_plan"),
    )
    async def import_files(request: Request, options: Options) -> Response:
        """Turns a planner's files into a request, without solving it.

        Whatever was not read is named in the request's `warnings`.
        """
        return await _read(request, kind, options, import_request)

    @router.post(
        f"/{kind.name}/import/check",
        name=f"check_{slug}_files",
        tags=[kind.name],
        responses={200: json_of(kind.check_result_model, "The verdict."), **BODY_REFUSALS},
        openapi_extra=_takes_files("plan", "reference_plan"),
    )
    async def check_files(request: Request, options: Options) -> Response:
        """Judges a plan that is kept as a table, or only validates a planner's files."""
        return await _read(request, kind, options, check_upload)

    @router.post(
        f"/{kind.name}/import/map",
        name=f"map_{slug}_files",
        tags=[kind.name],
        response_class=Response,
        responses={200: _DRAFT, **BODY_REFUSALS},
        openapi_extra=_takes_files(),
    )
    async def map_files(request: Request, options: Options) -> Response:
        """Drafts a column map from an export's headers and values, with its guesses marked."""
        drafted = await _read(request, kind, options, draft_map)
        return Response(drafted.body, media_type="text/plain")


for _kind in KINDS.values():
    _add_imports(_kind, _kind.name.replace("-", "_"))
