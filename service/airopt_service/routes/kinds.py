"""Each kind's own typed routes, made from the catalog."""

from fastapi import APIRouter, Request, Response

from airopt.documents.kind import AnyKind
from airopt_service.backend import backend_of
from airopt_service.bodies import read_body
from airopt_service.errors import documented
from airopt_service.intake import Rules, accept_request, check_plan
from airopt_service.routes import submitting
from airopt_service.routes.examples import add_examples
from airopt_service.routes.replies import json_of, reply, takes
from airopt_service.routes.submitting import Order, read_labels, store_job

BODY_REFUSALS = documented(400, 408, 413, 415, 422, 503)


def router_for(kind: AnyKind) -> APIRouter:
    router = APIRouter(prefix=f"/v1/{kind.name}", tags=[kind.name], responses=documented(401))
    for add_routes in (_add_submit, _add_check, add_examples):
        add_routes(router, kind, kind.name.replace("-", "_"))
    return router


def _add_submit(router: APIRouter, kind: AnyKind, slug: str) -> None:
    @router.post(
        "/jobs",
        name=f"submit_{slug}_job",
        status_code=202,
        responses={**submitting.ACCEPTED, **BODY_REFUSALS},
        openapi_extra=takes(kind.request_model, "The problem, and how to solve it."),
    )
    async def submit(
        request: Request,
        idempotency_key: submitting.IdempotencyKey = None,
        priority: submitting.PriorityGiven = None,
        name: submitting.NameGiven = None,
        label: submitting.LabelsGiven = None,
    ) -> Response:
        """Validates a request and queues it."""
        backend = backend_of(request)
        order = Order(idempotency_key, priority, name, read_labels(label))
        order.require_permission(request)
        body = await read_body(request, backend.settings.max_body_bytes)
        rules = Rules.of(kind.name, backend.settings)
        accepted = await backend.offload.run(
            accept_request, rules, body, bool(idempotency_key), size_bytes=len(body)
        )
        return await store_job(request, kind.name, body, accepted, order)


def _add_check(router: APIRouter, kind: AnyKind, slug: str) -> None:
    @router.post(
        "/check",
        name=f"check_{slug}_plan",
        responses={200: json_of(kind.check_result_model, "The verdict."), **BODY_REFUSALS},
        openapi_extra=takes(kind.check_request_model, "A problem, and perhaps a plan for it."),
    )
    async def check(request: Request) -> Response:
        """Judges a plan with the independent checker, or only validates the problem."""
        backend = backend_of(request)
        body = await read_body(request, backend.settings.max_body_bytes)
        rules = Rules.of(kind.name, backend.settings)
        return reply(await backend.offload.run(check_plan, rules, body, size_bytes=len(body)))
