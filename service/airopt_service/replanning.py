"""Makes a new request from a job's request, its best plan and a JSON Patch (RFC 6902)."""

import json
from typing import Any

import jsonpatch
from jsonpointer import JsonPointerException

from airopt.documents.faults import InputError, fault
from airopt.documents.json_text import read_json
from airopt_service.intake import Accepted, Rules, accept_request, fingerprint_of
from airopt_service.refusals import ApiError, too_large

MAX_OPERATIONS = 100_000


def accept_replan(
    rules: Rules, request: bytes, solution: bytes, rank: int, patch: bytes, max_bytes: int
) -> tuple[bytes, Accepted]:
    operations = rules.read(patch)
    fingerprint = fingerprint_of([rank, operations])  # before the patch's values are changed
    plan = _plan_in(json.loads(solution), rank)
    data = read_json(request, max_depth=1000)
    warm_start = json.dumps(data.get("initial_plan"))
    data = _patched(data, operations)
    if isinstance(data, dict):
        # The old warm start would be preferred to the new plan in force.
        if json.dumps(data.get("initial_plan")) == warm_start:
            data.pop("initial_plan", None)
        data["reference_plan"] = plan
    body = json.dumps(data, separators=(",", ":"), ensure_ascii=False).encode()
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


def _patched(data: Any, operations: Any) -> Any:
    if not isinstance(operations, list) or len(operations) > MAX_OPERATIONS:
        message = f"A JSON Patch is a list of at most {MAX_OPERATIONS:,} operations."
        raise InputError([fault((), message)])
    for number, operation in enumerate(operations):
        if not isinstance(operation, dict) or not isinstance(operation.get("path"), str):
            message = f"Operation {number + 1} must be an object with an `op` and a `path`."
            raise InputError([fault((number,), message)])
        try:
            data = _applied(data, operation)
        except ValueError as error:
            subject = (
                f"Operation {number + 1} ({operation.get('op')!s:.20} {operation['path']:.200})"
            )
            raise InputError([fault((number,), f"{subject} {error}")]) from None
    return data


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
