"""The report of a request and a solution that come from a caller, and may not belong together."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

from pydantic import BaseModel, ValidationError

from airopt.documents.faults import MAX_FAULTS, InputError, Path, fault
from airopt.documents.kind import AnyKind
from airopt.documents.request import Request
from airopt.documents.solution import Solution
from airopt.documents.validation import parse_request
from airopt.reports.page import render_page


def html_report(
    kind: AnyKind,
    request: Request[Any, Any] | Mapping[str, Any],
    solution: Solution[Any, Any] | Mapping[str, Any],
    *,
    name: str | None = None,
) -> str:
    """The solution as one HTML page. Raises `InputError` if its plans do not fit the request."""
    parsed = parse_request(kind, request)
    return render_page(kind, parsed, solution_for(kind, parsed, solution), name=name)


def solution_for(kind: AnyKind, parsed: Request[Any, Any], solution: object) -> Solution[Any, Any]:
    """Reads a saved solution. Raises `InputError` if its plans do not fit the request."""
    solved = _read_solution(kind, solution)
    if solved.plan is not None:
        _check(kind, parsed, solved.plan, ("plan",))
    for position, point in enumerate(solved.front):
        _check(kind, parsed, point.plan, ("front", position, "plan"))
    return solved


def _read_solution(kind: AnyKind, solution: object) -> Solution[Any, Any]:
    data = solution.model_dump() if isinstance(solution, BaseModel) else solution
    try:
        solved = kind.solution_model.model_validate(data)
    except ValidationError as error:
        raise InputError(
            fault(each["loc"], f"This is not a {kind.name} solution: {each['msg']}.")
            for each in error.errors()[:MAX_FAULTS]
        ) from None
    readings = chain(solved.objectives, *(point.objectives for point in solved.front))
    if unknown := {each.name for each in readings} - {each.name for each in kind.measures}:
        raise InputError([fault(("objectives",), f"{min(unknown)!r:.80} is not an objective.")])
    return solved


def _check(kind: AnyKind, request: Request[Any, Any], plan: Any, path: Path) -> None:
    violations = kind.check(request.problem, plan, request.reference_plan).violations
    if violations:
        raise InputError(
            fault(path, f"The solution does not fit this request. {each.message}")
            for each in violations[:MAX_FAULTS]
        )
