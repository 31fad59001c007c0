"""JSON replies, the media types of files, and how a route declares either."""

from collections.abc import Mapping
from typing import Any

from fastapi import Response
from pydantic import BaseModel

JSON = "application/json"
MEDIA_TYPES = {
    "csv": "text/csv",
    "ics": "text/calendar",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
}
BINARY = {"type": "string", "format": "binary"}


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
