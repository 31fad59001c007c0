"""JSON replies, and how a route declares them."""

from collections.abc import Mapping
from typing import Any

from fastapi import Response
from pydantic import BaseModel

JSON = "application/json"


def reply(
    document: BaseModel | bytes, status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    body = document if isinstance(document, bytes) else document.model_dump_json()
    return Response(body, status, headers, JSON)


def json_of(schema: type[BaseModel] | str, description: str) -> dict[str, Any]:
    """An OpenAPI body or response. `openapi.py` supplies the schema under this name."""
    name = schema if isinstance(schema, str) else schema.__name__
    reference = {"$ref": f"#/components/schemas/{name}"}
    return {"description": description, "content": {JSON: {"schema": reference}}}


def takes(schema: type[BaseModel], description: str) -> dict[str, Any]:
    return {"requestBody": {**json_of(schema, description), "required": True}}
