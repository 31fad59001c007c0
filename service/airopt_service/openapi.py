"""The OpenAPI document: FastAPI's paths, with one schema for each document."""

import math
from collections.abc import Iterator
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from airopt.problems.catalog import KINDS
from airopt_service.errors import ProblemDetails
from airopt_service.middleware import GUARDED_PREFIX
from airopt_service.routes.catalog import KindList, Outline
from airopt_service.routes.examples import ExampleList
from airopt_service.routes.health import Health, Readiness
from airopt_service.routes.replan import PATCH_OPERATION
from airopt_service.routes.replies import JSON
from airopt_workers.job import JobPage

Json = dict[str, Any]

_REFERENCE = "#/components/schemas/{model}"
_DESCRIPTION = (
    "Airline planning. Submit a request to a kind's `jobs` route, wait for the job, and read its "
    "solution. Every plan has passed an independent checker. Bodies may be sent with "
    "`Content-Encoding: gzip`. A key is needed only where the service is given keys."
)
_SECURITY_SCHEMES = {
    "bearer": {"type": "http", "scheme": "bearer", "description": "The API key as a token."},
    "apiKey": {"type": "apiKey", "in": "header", "name": "X-API-Key"},
}
_BOUNDS = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}


class _ForClients(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False  # generators would name classes after them, and the names would clash

    def generate_inner(self, schema: Any) -> Json:
        # Pydantic leaves a bound that follows a validator under its Python name.
        found = super().generate_inner(schema)
        for name in _BOUNDS.keys() & found.keys():
            if isinstance(found[name], int | float):
                found[_BOUNDS[name]] = found.pop(name)
        return found


def describe(app: FastAPI) -> Json:
    tags = [{"name": kind.name, "description": kind.summary} for kind in KINDS.values()]
    tags += [
        {"name": "kinds", "description": "What the service can solve."},
        {"name": "jobs", "description": "Follow, read, cancel and remove jobs of any kind."},
        {"name": "operations", "description": "Probes and metrics."},
    ]
    document = get_openapi(
        title=app.title, version=app.version, description=_DESCRIPTION, routes=app.routes, tags=tags
    )
    components = document.setdefault("components", {})
    schemas = {**components.get("schemas", {}), **_schemas(), "Solution": _any_solution()}
    schemas["PatchOperation"] = PATCH_OPERATION
    components["schemas"] = dict(sorted(schemas.items()))
    components["securitySchemes"] = _SECURITY_SCHEMES
    for path, operations in document["paths"].items():
        for operation in operations.values() if path.startswith(GUARDED_PREFIX) else ():
            operation["security"] = [{name: []} for name in _SECURITY_SCHEMES]
    _open_up(document["paths"], schemas, set())
    _give_formats(document)
    _put_bytes_first(document["paths"])
    return document


def _objects_in(part: object) -> Iterator[Json]:
    if isinstance(part, dict):
        yield part
    for inner in (
        part.values() if isinstance(part, dict) else part if isinstance(part, list) else ()
    ):
        yield from _objects_in(inner)


def _open_up(part: Json, schemas: Json, seen: set[str]) -> None:
    """Replies may gain fields, and requests are replies too. The service still refuses a typo."""
    for each in list(_objects_in(part)):
        if each.get("type") == "object" and not each.get("additionalProperties"):
            each["additionalProperties"] = True
        name = each["$ref"].rpartition("/")[2] if isinstance(each.get("$ref"), str) else None
        if name and name not in seen:
            seen.add(name)
            _open_up(schemas[name], schemas, seen)


def _put_bytes_first(paths: Json) -> None:
    """Generators read a reply by its first media type, and a workbook must not be read as text."""
    binary = {"schema": {"type": "string", "format": "binary"}}
    for each in list(_objects_in(paths)):
        content = each.get("content", {})
        if binary in content.values() and JSON not in content:
            each["content"] = {"application/octet-stream": binary, **content}


def _give_formats(document: Json) -> None:
    """Without one, Go reads a number as float32, and Java an integer as 32 bits."""
    for each in list(_objects_in(document)):
        branches = [branch.get("type") for branch in each.get("anyOf", ())]
        if "number" in branches and "integer" in branches:  # generators make a class of such a pair
            del each["anyOf"][branches.index("integer")]
            if len(each["anyOf"]) == 1:
                each.update(each.pop("anyOf")[0])
        if each.get("type") == "number":
            each.setdefault("format", "double")
        elif each.get("type") == "integer":
            fits = each.get("maximum", math.inf) < 2**31
            each.setdefault("format", "int32" if fits else "int64")


def _schemas() -> Json:
    models: list[type[BaseModel]] = [JobPage, ExampleList, Health, Readiness, ProblemDetails]
    models += [KindList, Outline]
    for kind in KINDS.values():
        models += [kind.request_model, kind.solution_model]
        models += [kind.check_request_model, kind.check_result_model]
    # One mode for all, so that a solution's plan has the very type that a request takes.
    _, found = models_json_schema(
        [(model, "validation") for model in models],
        ref_template=_REFERENCE,
        schema_generator=_ForClients,
    )
    schemas: Json = found["$defs"]
    for kind in KINDS.values():
        _allow_local_times(schemas[kind.problem.__name__], schemas)
    return schemas


def _allow_local_times(schema: object, schemas: Json) -> None:
    """OpenAPI's `date-time` demands seconds and an offset, and a problem's times need neither."""
    if isinstance(schema, dict):
        if schema.get("format") == "date-time":
            del schema["format"]
            schema["examples"] = ["2027-03-01T08:05", "2027-03-01T08:05:00+01:00"]
        if reference := schema.get("$ref"):
            _allow_local_times(schemas[reference.rpartition("/")[2]], schemas)
        schema = list(schema.values())
    for inner in schema if isinstance(schema, list) else ():
        _allow_local_times(inner, schemas)


def _any_solution() -> Json:
    mapping = {n: _REFERENCE.format(model=k.solution_model.__name__) for n, k in KINDS.items()}
    return {
        "description": "The solution document of whichever kind the job is.",
        "oneOf": [{"$ref": reference} for reference in mapping.values()],
        "discriminator": {"propertyName": "kind", "mapping": mapping},
    }
