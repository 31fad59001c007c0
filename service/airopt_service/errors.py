"""Every refusal, as an RFC 9457 problem document."""

import logging
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from redis import RedisError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from airopt.documents.faults import Fault, InputError, fault
from airopt_service.refusals import ApiError as ApiError
from airopt_workers.store.records import UnknownFormatError

log = logging.getLogger(__name__)

PROBLEM_JSON = "application/problem+json"
RETRY_AFTER = {"Retry-After": "2"}
DISK_FULL = "The job store's disk is full, or nearly. Its operator must free some space."
_MEANINGS = {
    400: "The body could not be received or unpacked.",
    401: "The API key is missing or unknown.",
    403: "The key is read-only, or the tenant may not send urgent jobs.",
    404: "There is no such thing, or it belongs to another tenant.",
    408: "The body arrived too slowly.",
    409: "The call conflicts with the state of a job.",
    413: "The body is too large, before or after gzip, or needs too much memory or time.",
    415: "The Content-Encoding is not gzip.",
    422: "The input was refused; `errors` says where and why.",
    429: "The tenant has too many jobs, or too many calls, waiting.",
    503: "Redis is away or full, or the service is busy. Try again.",
}


class ProblemDetails(BaseModel):
    """Why a call was refused (RFC 9457)."""

    type: str = Field(description="Always `about:blank`: the status says what kind of error it is.")
    title: str = Field(description="The name of the status.")
    status: int = Field(description="The HTTP status.")
    detail: str = Field(description="What went wrong, in a sentence.")
    errors: list[Fault] = Field(description="For a 422: the first 100 faults of the input.")
    request_id: str = Field(description="Finds this call in the service's logs.")


def problem_response(
    request_id: str,
    status: int,
    detail: str,
    headers: Mapping[str, str] | None = None,
    faults: Sequence[Fault] = (),
) -> Response:
    problem = ProblemDetails(
        type="about:blank",
        title=HTTPStatus(status).phrase,
        status=status,
        detail=detail,
        errors=list(faults),
        request_id=request_id,
    )
    return Response(problem.model_dump_json(), status, headers, PROBLEM_JSON)


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The OpenAPI responses for a route's refusals."""
    content = {PROBLEM_JSON: {"schema": {"$ref": "#/components/schemas/ProblemDetails"}}}
    retry = {"description": "Seconds to wait.", "schema": {"type": "integer"}}
    return {
        status: {"description": _MEANINGS[status], "content": content}
        | ({"headers": {"Retry-After": retry}} if status in (429, 503) else {})
        for status in statuses
    }


def _as_api_error(error: Exception) -> ApiError:
    if isinstance(error, ApiError):
        return error
    if isinstance(error, HTTPException):
        return ApiError(
            error.status_code, f"{error.detail}. /docs lists the routes.", error.headers
        )
    if isinstance(error, ClientDisconnect):
        return ApiError(400, "The connection closed before the body was complete.")
    if isinstance(error, UnknownFormatError):
        return ApiError(503, str(error), RETRY_AFTER)
    log.warning("Redis refused a call", extra={"error": str(error)})
    if "MISCONF" in str(error):
        return ApiError(503, DISK_FULL, RETRY_AFTER)
    return ApiError(503, "The job store is away or full. Try again shortly.", RETRY_AFTER)


async def _refuse(request: Request, error: Exception) -> Response:
    refusal = _as_api_error(error)
    request_id = request.state.request_id
    return problem_response(request_id, refusal.status, refusal.detail, refusal.headers)


async def _refuse_input(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        faults = [
            fault((), f"The {each['loc'][0]} parameter {each['loc'][-1]!r}: {each['msg']}.")
            for each in error.errors()
        ]
    else:
        assert isinstance(error, InputError)
        faults = error.faults
    more = f" See `errors` for {len(faults) - 1} more." if len(faults) > 1 else ""
    return problem_response(request.state.request_id, 422, faults[0].message + more, None, faults)


def handle_errors(app: FastAPI) -> None:
    for refusal in (ApiError, HTTPException, ClientDisconnect, UnknownFormatError, RedisError):
        app.add_exception_handler(refusal, _refuse)
    for bad_input in (InputError, RequestValidationError):
        app.add_exception_handler(bad_input, _refuse_input)
