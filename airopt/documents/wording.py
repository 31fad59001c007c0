"""Turns pydantic's errors into sentences that name the flight, gate or airport."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args

from pydantic import BaseModel
from pydantic_core import ErrorDetails

from airopt.documents.faults import Fault, Path, fault, suggestion

_SINGULAR = {"aircraft": "aircraft", "fleet": "fleet type", "capacity": "capacity limit"}
_NAMING_FIELDS = (
    ("id",),
    ("flight",),
    ("name",),
    ("origin", "destination"),
    ("airport",),
    ("from_flight", "to_flight"),
    ("from_terminal", "to_terminal"),
)
_CAUSES = {
    "model_type": "must be an object",
    "model_attributes_type": "must be an object",
    "dict_type": "must be an object",
    "int_from_float": "must be a whole number",
    "int_parsing": "must be a whole number",
    "int_type": "must be a whole number",
    "float_parsing": "must be a number",
    "float_type": "must be a number",
    "string_too_short": "must not be empty",
}


def describe(data: Any, path: Path) -> str:
    """A place in the input as a planner would say it: "Flight 'F1': arrival"."""
    owner, rest = "", list(path[1:] if len(path) > 1 and path[0] == "problem" else path)
    value = data
    for depth, step in enumerate(path):
        value = _child(value, step)
        if isinstance(step, int) and isinstance(value, Mapping) and not owner:
            table = str(path[depth - 1])
            noun = _SINGULAR.get(table, table.removesuffix("s")).replace("_", " ")
            owner, rest = f"{noun.capitalize()} {_row_name(value, step)}", list(path[depth + 1 :])
    field = "".join(f"[{step}]" if isinstance(step, int) else f".{step:.80}" for step in rest)
    return ": ".join(part for part in (owner, field.lstrip(".")) if part) or "The input"


def _child(value: Any, step: str | int) -> Any:
    if isinstance(value, Mapping):
        return value.get(step)
    if isinstance(value, list | tuple) and isinstance(step, int) and step < len(value):
        return value[step]
    return None


def _row_name(row: Mapping[str, Any], position: int) -> str:
    for fields in _NAMING_FIELDS:
        if all(isinstance(row.get(name), str | int) and row[name] != "" for name in fields):
            return " to ".join(repr(str(row[name])[:200]) for name in fields)
    return f"number {position + 1}"


def place_of(data: Any, error: ErrorDetails) -> Path:
    """The error's location without the steps that pydantic adds for unions and map keys."""
    path: list[str | int] = []
    value = data
    for step in error["loc"]:
        if not isinstance(value, Mapping | list | tuple) or step == "[key]":
            break
        if not isinstance(value, Mapping) and not isinstance(step, int):
            break
        path.append(step)
        value = _child(value, step)
    return tuple(path)


def explain(model: type[BaseModel], data: Any, error: ErrorDetails) -> Fault:
    path = place_of(data, error)
    subject = describe(data, path)
    if error["type"] == "missing":
        return fault(path, f"{subject} is required.")
    if error["type"] == "extra_forbidden":
        known = _fields_at(model, path[:-1])
        hint = suggestion(str(path[-1]), known, cutoff=0.5) or f" Known: {', '.join(known)}."
        return fault(path, f"{subject} is not a known field.{hint}")
    cause = _CAUSES.get(error["type"]) or _plain(error["msg"])
    found = error["input"]
    if isinstance(found, str | int | float | None):
        subject += f" is {'null' if found is None else repr(found):.80}, but"
    return fault(path, f"{subject} {cause}" + ("" if cause.endswith((".", "?")) else "."))


def _plain(message: str) -> str:
    for opening in ("Input should", "String should", "List should", "Dictionary should"):
        if message.startswith(opening):
            return "must" + message.removeprefix(opening).replace(" after validation", "")
    if message.startswith("Value error, "):
        return message.removeprefix("Value error, ")
    return f"is refused: {message}"


def _fields_at(model: type[BaseModel], path: Path) -> list[str]:
    for step in path:
        if isinstance(step, str) and step in model.model_fields:
            model = next(models_in(model.model_fields[step].annotation), model)
    return list(model.model_fields)


def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The documents that a field's type holds, through lists, maps and unions."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from models_in(inner)
