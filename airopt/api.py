"""Solve and check from Python, with no server."""

import json
import threading
from collections.abc import Callable, Mapping
from importlib.resources import files
from typing import Any, overload

from airopt.documents.faults import refusal, suggestion
from airopt.documents.judging import judge
from airopt.documents.kind import AnyKind, Kind
from airopt.documents.request import PlanT, ProblemT, Request
from airopt.documents.solution import CheckResult, KpisT, Solution
from airopt.documents.validation import parse_check_request, parse_request
from airopt.problems.catalog import kind_named
from airopt.reports import html_report
from airopt.solving.runner import run_request

Json = Mapping[str, Any]


def _kind(kind: str | AnyKind) -> AnyKind:
    return kind_named(kind) if isinstance(kind, str) else kind


@overload
def solve(
    kind: Kind[ProblemT, PlanT, KpisT],
    request: Request[ProblemT, PlanT] | Json,
    *,
    on_progress: Callable[[Solution[PlanT, KpisT]], None] | None = None,
    stop: threading.Event | None = None,
) -> Solution[PlanT, KpisT]: ...
@overload
def solve(
    kind: str,
    request: Request[Any, Any] | Json,
    *,
    on_progress: Callable[[Solution[Any, Any]], None] | None = None,
    stop: threading.Event | None = None,
) -> Solution[Any, Any]: ...
def solve(
    kind: str | AnyKind,
    request: Request[Any, Any] | Json,
    *,
    on_progress: Callable[[Solution[Any, Any]], None] | None = None,
    stop: threading.Event | None = None,
) -> Solution[Any, Any]:
    """Solves a request in this process. Raises `InputError` for a bad one.

    `on_progress` gets the best solution so far, from another thread. Setting `stop` ends the
    search and keeps the best plan.
    """
    kind = _kind(kind)
    return run_request(kind, parse_request(kind, request), on_progress=on_progress, stop=stop)


@overload
def check(
    kind: Kind[ProblemT, PlanT, KpisT],
    problem: ProblemT | Json,
    plan: PlanT | Json | None = None,
    *,
    reference_plan: PlanT | Json | None = None,
) -> CheckResult[KpisT]: ...
@overload
def check(
    kind: str, problem: object, plan: object = None, *, reference_plan: object = None
) -> CheckResult[Any]: ...
def check(
    kind: str | AnyKind, problem: object, plan: object = None, *, reference_plan: object = None
) -> CheckResult[Any]:
    """Judges a plan, or only validates the problem. Raises `InputError` for bad input."""
    kind = _kind(kind)
    data = {"problem": problem, "plan": plan, "reference_plan": reference_plan}
    return judge(kind, parse_check_request(kind, data))


def report(
    kind: str | AnyKind,
    request: Request[Any, Any] | Json,
    solution: Solution[Any, Any] | Json,
    *,
    name: str | None = None,
) -> str:
    """One self-contained HTML page that shows a solution, under a `name` if one is given."""
    return html_report(_kind(kind), request, solution, name=name)


def example(kind: str | AnyKind, name: str | None = None) -> dict[str, Any]:
    """A bundled request, ready to solve; without a name, the kind's first."""
    kind = _kind(kind)
    name = next(iter(kind.examples)) if name is None else name
    if name not in kind.examples:
        message = f"{name!r:.80} is not a {kind.name} example ({', '.join(kind.examples)})."
        raise refusal(message + suggestion(name, kind.examples))
    text = (files(kind.package) / "examples" / f"{name}.json").read_text(encoding="utf-8")
    request: dict[str, Any] = json.loads(text)
    return request
