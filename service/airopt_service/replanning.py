"""Makes a new request from a job's request, its best plan and a JSON Patch (RFC 6902)."""

import json
from contextlib import suppress
from typing import Any

import jsonpatch
from jsonpointer import JsonPointerException, resolve_pointer

from airopt.documents.faults import InputError, fault
from airopt.documents.json_text import read_accepted_json
from airopt_service.intake import Accepted, Rules, accept_request, fingerprint_of
from airopt_service.refusals import ApiError, too_large

MAX_OPERATIONS = 100_000


def accept_replan(
    rules: Rules, request: bytes, solution: bytes, rank: int, patch: bytes, max_bytes: int
) -> tuple[bytes, Accepted]:
    operations = rules.read(patch)
    fingerprint = fingerprint_of([rank, operations])  # before the patch's values are changed
    plan = _plan_in(json.loads(solution), rank)
    data = read_accepted_json(request)
    warm_start = _text_of(data.get("initial_plan"))
    data = _patched(data, operations, max_bytes)
    if isinstance(data, dict):
        # The old warm start would be preferred to the new plan in force.
        if _text_of(data.get("initial_plan")) == warm_start:
            data.pop("initial_plan", None)
        data["reference_plan"] = plan
    body = _text_of(data).encode()
    del data, plan
    if len(body) > max_bytes:
        raise too_large(max_bytes, "patched request")
    return body, Accepted(accept_request(rules, body, False).time_limit_seconds, fingerprint)


def _plan_in(solution: dict[str, Any], rank: int) -> Any:
    if solution["plan"] is None:
        raise ApiError(409, f"The job has no plan: its status is {solution['status']}.")
    plans = [point["plan"] for point in solution["front"]] or [solution["plan"]]
    if rank > len(plans):
        raise ApiError(404, f"The job has no plan of that rank; the last is {len(plans)}.")
    return plans[rank - 1]


def _text_of(value: Any) -> str:
    try:
        return json.dumps(value, separators=(",", ":"), ensure_ascii=False)
    except RecursionError:
        raise InputError([fault((), "The patch nests the request too deeply.")]) from None


def _patched(data: Any, operations: Any, max_bytes: int) -> Any:
    if not isinstance(operations, list) or len(operations) > MAX_OPERATIONS:
        message = f"A JSON Patch is a list of at most {MAX_OPERATIONS:,} operations."
        raise InputError([fault((), message)])
    copied = 0
    for number, operation in enumerate(operations):
        if not isinstance(operation, dict) or not isinstance(operation.get("path"), str):
            message = f"Operation {number + 1} must be an object with an `op` and a `path`."
            raise InputError([fault((number,), message)])
        # Each copy can double the request, so it is counted before it is made.
        if (copied := copied + _size_copied(data, operation)) > max_bytes:
            raise too_large(max_bytes, "sum of what the patch copies")
        try:
            data = _applied(data, operation)
        except ValueError as error:
            subject = (
                f"Operation {number + 1} ({operation.get('op')!s:.20} {operation['path']:.200})"
            )
            raise InputError([fault((number,), f"{subject} {error}")]) from None
    return data


def _size_copied(data: Any, operation: dict[str, Any]) -> int:
    if operation.get("op") == "copy" and isinstance(source := operation.get("from"), str):
        # A source that is not there is reported when the operation is applied.
        found = None
        with suppress(JsonPointerException, TypeError, ValueError):
            found = resolve_pointer(data, source)
        return len(_text_of(found)) if isinstance(found, dict | list | str | int) else 0
    return 0


def _applied(data: Any, operation: dict[str, Any]) -> Any:
    """The library's own messages quote the whole document."""
    if operation["path"].split("/")[1:2] == ["reference_plan"] and operation.get("op") != "test":
        raise ValueError("is refused: the job's best plan becomes the reference_plan.")
    try:
        return jsonpatch.JsonPatch([operation]).apply(data, in_place=True)
    except jsonpatch.JsonPatchTestFailed:
        raise ValueError("failed: the request does not have that value there.") from None
    except jsonpatch.InvalidJsonPatch:
        raise ValueError(
            "is malformed: add, replace and test need a `value`, move and copy need a `from`, and "
            "the only other `op` is remove."
        ) from None
    except (jsonpatch.JsonPatchConflict, JsonPointerException, LookupError, TypeError, ValueError):
        raise ValueError("names a place that the request does not have.") from None
    except RecursionError:
        raise ValueError("nests the request too deeply.") from None
