"""Each kind's bundled requests."""

import asyncio
import json
from functools import cache
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Path, Query, Request, Response
from pydantic import BaseModel, Field

from airopt import InputError, example
from airopt.documents.kind import AnyKind
from airopt.documents.validation import parse_request
from airopt.files import writing
from airopt.files.writing import TableFormat
from airopt.problems.catalog import KINDS
from airopt_service.backend import backend_of
from airopt_service.errors import ApiError, documented
from airopt_service.routes.replies import BINARY, MEDIA_TYPES, json_of, reply

_FILES = {MEDIA_TYPES[suffix]: {"schema": BINARY} for suffix in ("xlsx", "zip")}
_TEMPLATE = {"description": "The template.", "content": _FILES}
_FORMATS = "`xlsx` gives a workbook, and `csv` a zip of its tables."


class Example(BaseModel):
    """A bundled request."""

    name: str = Field(description="Its name in the route that returns it.")
    description: str = Field(description="What it shows.")


class ExampleList(BaseModel):
    """A kind's bundled requests."""

    examples: list[Example] = Field(description="The first is the one to start with.")


def add_examples(router: APIRouter, kind: AnyKind, slug: str) -> None:
    @router.get(
        "/examples",
        name=f"list_{slug}_examples",
        responses={200: json_of(ExampleList, "The examples.")},
    )
    async def list_examples() -> Response:
        """The names of the bundled requests."""
        found = [Example(name=name, description=line) for name, line in kind.examples.items()]
        return reply(ExampleList(examples=found))

    the_request = json_of(kind.request_model, "The request.")
    the_request["content"] |= _FILES

    @router.get(
        "/examples/{name}",
        name=f"get_{slug}_example",
        responses={200: the_request, **documented(404, 422, 503)},
    )
    async def get_example(
        request: Request,
        name: Annotated[str, Path(description="The example.", examples=list(kind.examples)[:1])],
        format_: Annotated[
            Literal["json", "xlsx", "csv"],
            Query(alias="format", description=_FORMATS),
        ] = "json",
    ) -> Response:
        """A request that is ready to submit, or the same as a filled template."""
        if format_ == "json":
            return reply(await asyncio.to_thread(_as_json, kind, name))
        return await _template(request, kind, name, format_)

    # A generated client reads a reply by its first media type, so it needs a route with no JSON.
    @router.get(
        "/template",
        name=f"get_{slug}_template",
        response_class=Response,
        responses={200: _TEMPLATE, **documented(404, 422, 503)},
    )
    async def get_template(
        request: Request,
        example: Annotated[str | None, Query(description="Fills it in with this example.")] = None,
        format_: Annotated[TableFormat, Query(alias="format", description=_FORMATS)] = "xlsx",
    ) -> Response:
        """The tables that `import` reads, blank or filled in."""
        return await _template(request, kind, example, format_)


async def _template(request: Request, kind: AnyKind, name: str | None, format_: str) -> Response:
    template = await backend_of(request).offload.run(as_tables, kind.name, name, format_)
    suffix = "xlsx" if format_ == "xlsx" else "zip"
    file_name = f"{kind.name}-{name or 'blank'}.{suffix}"
    headers = {"Content-Disposition": f'attachment; filename="{file_name}"'}
    return Response(template, headers=headers, media_type=MEDIA_TYPES[suffix])


def _example(kind: AnyKind, name: str) -> dict[str, Any]:
    try:
        return example(kind, name)
    except InputError as error:
        raise ApiError(404, str(error)) from None


def _as_json(kind: AnyKind, name: str) -> bytes:
    return json.dumps(_example(kind, name)).encode()


@cache
def as_tables(kind_name: str, name: str | None, format_: str) -> bytes:
    kind = KINDS[kind_name]
    request = parse_request(kind, _example(kind, name)) if name else None
    if format_ == "xlsx":
        return writing.request_workbook(kind, request) if request else writing.blank_workbook(kind)
    files = writing.request_csv_files(kind, request) if request else writing.blank_csv_files(kind)
    return writing.zipped(files)
