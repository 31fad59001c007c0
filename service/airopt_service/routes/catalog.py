"""What a program needs to offer every kind without knowing any: the kinds, and a request's gist."""

from collections.abc import Iterator

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, Field

from airopt.documents.base import Note
from airopt.documents.kind import AnyKind
from airopt.documents.solution import Sense
from airopt.documents.validation import parse_request
from airopt.problems.catalog import KINDS
from airopt_service.backend import backend_of
from airopt_service.bodies import read_body
from airopt_service.errors import documented
from airopt_service.intake import Rules
from airopt_service.routes.examples import Example
from airopt_service.routes.kinds import BODY_REFUSALS
from airopt_service.routes.replies import json_of, reply, takes

router = APIRouter(prefix="/v1", responses=documented(401))


class KindObjective(BaseModel):
    """An objective that a request may name."""

    name: str = Field(description="Its name in `objective.terms`.")
    description: str = Field(description="What it counts.")
    sense: Sense = Field(description="Whether less or more is better.")
    work_undone: bool = Field(description="It comes before all else, unless the request names it.")
    priced_in: str = Field(description="Empty, or a term that weighs it, so that it is not first.")
    needs_reference: bool = Field(description="It needs a `reference_plan`.")


class KindSummary(BaseModel):
    """A kind of problem."""

    name: str = Field(description="Its name in the routes.")
    summary: str = Field(description="What it plans.")
    objectives: list[KindObjective] = Field(description="What it can optimise.")
    examples: list[Example] = Field(description="Its bundled requests.")


class KindList(BaseModel):
    """What the service can solve."""

    kinds: list[KindSummary] = Field(description="Every kind.")
    max_time_limit_seconds: float = Field(description="The longest solve that a request may ask.")


class OutlineTable(BaseModel):
    """A list in the problem."""

    name: str = Field(description="Its field.")
    rows: int = Field(description="Its length.")


class Outline(BaseModel):
    """A valid request in brief."""

    tables: list[OutlineTable] = Field(description="The problem's lists that are not empty.")
    default_objectives: list[str] = Field(description="Pursued if the request names none.")
    time_limit_seconds: float = Field(description="As asked, or else the default.")
    warnings: list[Note] = Field(description="The request's own, and those about its problem.")


@router.get("/kinds", tags=["kinds"], responses={200: json_of(KindList, "The kinds.")})
async def list_kinds(request: Request) -> Response:
    """Each kind, with its objectives and examples."""
    longest = backend_of(request).settings.max_time_limit_seconds
    kinds = [_summary(each) for each in KINDS.values()]
    return reply(KindList(kinds=kinds, max_time_limit_seconds=longest))


def _summary(kind: AnyKind) -> KindSummary:
    return KindSummary(
        name=kind.name,
        summary=kind.summary,
        objectives=[KindObjective.model_validate(vars(each)) for each in kind.measures],
        examples=[Example(name=name, description=line) for name, line in kind.examples.items()],
    )


def outline_request(rules: Rules, body: bytes) -> bytes:
    kind = KINDS[rules.kind]
    request = parse_request(kind, rules.read(body), rules.limits)
    outline = Outline(
        tables=list(_tables(request.problem)),
        default_objectives=list(kind.default_terms(request.problem)),
        time_limit_seconds=request.options.time_limit_seconds,
        warnings=[*request.warnings, *request.problem.warnings()],
    )
    return outline.model_dump_json().encode()


def _tables(problem: BaseModel) -> Iterator[OutlineTable]:
    for name, value in problem:
        if isinstance(value, list) and value:
            yield OutlineTable(name=name, rows=len(value))


def _add_outline(kind: AnyKind) -> None:
    @router.post(
        f"/{kind.name}/outline",
        name=f"outline_{kind.name.replace('-', '_')}_request",
        tags=[kind.name],
        responses={200: json_of(Outline, "The request in brief."), **BODY_REFUSALS},
        openapi_extra=takes(kind.request_model, "A request, which is not solved."),
    )
    async def outline(request: Request) -> Response:
        """Validates a request, and says what it holds and what would be optimised."""
        backend = backend_of(request)
        body = await read_body(request, backend.settings.max_body_bytes)
        rules = Rules.of(kind.name, backend.settings)
        return reply(await backend.offload.run(outline_request, rules, body, size_bytes=len(body)))


for _kind in KINDS.values():
    _add_outline(_kind)
