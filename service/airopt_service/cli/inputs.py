"""The one place where commands read what the user gave them."""

import sys
from pathlib import Path
from typing import Any

from airopt.documents.json_text import read_json
from airopt.documents.kind import AnyKind

_SOLVING_FIELDS = ("objective", "options", "initial_plan")


def load_document(kind: AnyKind, source: Path) -> Any:
    """A request or a plan as plain data, not yet validated. `-` is standard input."""
    return read_json(sys.stdin.buffer.read() if str(source) == "-" else source.read_bytes())


def load_request(kind: AnyKind, source: Path, **options: float | str | None) -> Any:
    """The request, with the options that flags gave in place of its own."""
    request = load_document(kind, source)
    given = {name: value for name, value in options.items() if value is not None}
    # Anything of another shape is left for validation to describe.
    if given and isinstance(request, dict) and isinstance(request.get("options") or {}, dict):
        request["options"] = {**(request.get("options") or {}), **given}
    return request


def load_check_request(kind: AnyKind, source: Path, plan_source: Path | None) -> Any:
    """`source` may be a whole request, and `plan_source` a whole solution document."""
    request = load_document(kind, source)
    if not isinstance(request, dict):
        return request
    request = {name: value for name, value in request.items() if name not in _SOLVING_FIELDS}
    if plan_source:
        plan = load_document(kind, plan_source)
        is_solution = isinstance(plan, dict) and plan.get("plan") is not None
        request["plan"] = plan["plan"] if is_solution else plan
    return request
