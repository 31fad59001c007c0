"""Each kind's bundled requests."""

import json
from typing import Annotated

from fastapi import APIRouter, Path, Response
from pydantic import BaseModel, Field

from airopt import InputError, example
from airopt.documents.kind import AnyKind
from airopt_service.errors import ApiError, documented
from airopt_service.routes.replies import json_of, reply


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

    @router.get(
        "/examples/{name}",
        name=f"get_{slug}_example",
        responses={200: json_of(kind.request_model, "The request."), **documented(404, 422)},
    )
    def get_example(
        name: Annotated[str, Path(description="The example.", examples=list(kind.examples)[:1])],
    ) -> Response:
        """A request that is ready to submit."""
        try:
            return reply(json.dumps(example(kind, name)).encode())
        except InputError as error:
            raise ApiError(404, str(error)) from None
