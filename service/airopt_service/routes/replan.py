"""A job's request, and a new job made by changing it."""

import asyncio
import json
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from airopt_service.backend import backend_of, find_job, find_request, find_solution
from airopt_service.bodies import read_body
from airopt_service.errors import documented
from airopt_service.intake import Rules
from airopt_service.replanning import accept_replan
from airopt_service.routes import submitting
from airopt_service.routes.jobs import JobId
from airopt_service.routes.kinds import BODY_REFUSALS
from airopt_service.routes.replies import JSON, reply
from airopt_service.routes.submitting import Order, read_labels, store_job, within_limit

router = APIRouter(prefix="/v1/jobs", tags=["jobs"], responses=documented(401, 404, 422, 503))

PATCH_OPERATION: dict[str, Any] = {
    "description": "One step of a JSON Patch (RFC 6902).",
    "type": "object",
    "required": ["op", "path"],
    "properties": {
        "op": {
            "type": "string",
            "enum": ["add", "remove", "replace", "move", "copy", "test"],
            "description": "What to do.",
        },
        "path": {"type": "string", "description": "Where in the request, as a JSON pointer."},
        "value": {"description": "For `add`, `replace` and `test`."},
        "from": {"type": "string", "description": "For `move` and `copy`."},
    },
}
_PATCH = {"type": "array", "items": {"$ref": "#/components/schemas/PatchOperation"}}
_TAKES_PATCH = {
    "description": "The changes. `application/json-patch+json` is read too.",
    "required": True,
    "content": {JSON: {"schema": _PATCH}},
}
_REQUEST = {
    "description": "The request, of the job's kind.",
    "content": {JSON: {"schema": {"type": "object", "additionalProperties": True}}},
}


@router.get("/{id}/request", response_class=Response, responses={200: _REQUEST})
async def get_request(request: Request, job_id: JobId) -> Response:
    """The request as it was submitted, in UTF-8."""
    body = await find_request(request, await find_job(request, job_id))
    if (encoding := json.detect_encoding(body)) != "utf-8":
        body = await asyncio.to_thread(lambda: body.decode(encoding).encode())
    return reply(body)


@router.post(
    "/{id}/replan",
    status_code=202,
    responses={**submitting.ACCEPTED, **BODY_REFUSALS},
    openapi_extra={"requestBody": _TAKES_PATCH},
)
async def replan_job(
    request: Request,
    job_id: JobId,
    idempotency_key: submitting.IdempotencyKey = None,
    priority: submitting.PriorityGiven = None,
    name: submitting.NameGiven = None,
    label: submitting.LabelsGiven = None,
    rank: Annotated[int, Query(ge=1, description="Pareto mode: which plan of the front.")] = 1,
) -> Response:
    """Starts a new job from the patched request, with the best plan so far as `reference_plan`.

    It keeps the old job's name and labels, except those that are given. The old job goes on.
    """
    backend, old = backend_of(request), await find_job(request, job_id)
    labels = within_limit(old.labels | read_labels(label))
    order = Order(idempotency_key, priority, name or old.name, labels, old.id)
    order.require_permission(request)
    limit = backend.settings.max_body_bytes
    patch = await read_body(request, limit)
    solution, stored = await find_solution(request, old), await find_request(request, old)
    body, accepted = await backend.offload.run(
        accept_replan,
        *(Rules.of(old.kind, backend.settings), stored, solution, rank, patch, limit),
        size_bytes=len(stored) + len(solution) + len(patch),
    )
    return await store_job(request, old.kind, body, accepted, order)
