"""The OpenAPI document: FastAPI's paths, with one schema for each document."""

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
    components["schemas"] = dict(sorted(schemas.items()))
    components["securitySchemes"] = _SECURITY_SCHEMES
    for path, operations in document["paths"].items():
        for operation in operations.values() if path.startswith(GUARDED_PREFIX) else ():
            operation["security"] = [{name: []} for name in _SECURITY_SCHEMES]
    return document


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
