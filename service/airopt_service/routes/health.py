"""Routes for probes and scrapers. They need no key, and show nothing of any tenant's."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from pydantic import BaseModel, Field
from redis import RedisError

from airopt import __version__
from airopt_service.backend import backend_of
from airopt_service.errors import documented
from airopt_service.metrics import exposition
from airopt_service.routes.replies import json_of, reply

router = APIRouter(tags=["operations"])


class Health(BaseModel):
    """The API process is alive."""

    status: Literal["ok"] = Field(description="Always `ok`.")
    version: str = Field(description="The airopt release.")


class Readiness(BaseModel):
    """Redis would take a job."""

    status: Literal["ready"] = Field(description="Always `ready`.")
    workers: int = Field(description="Live workers. With none, jobs are accepted and wait.")


@router.get("/healthz", responses={200: json_of(Health, "Alive.")})
async def get_health() -> Response:
    """Liveness. It does not depend on Redis."""
    return reply(Health(status="ok", version=__version__))


@router.get("/readyz", responses={200: json_of(Readiness, "Ready."), **documented(503)})
async def get_readiness(request: Request) -> Response:
    """Readiness: 503 while Redis is away, full or read-only."""
    workers = await backend_of(request).store.live_workers_if_ready()
    return reply(Readiness(status="ready", workers=workers))


@router.get("/metrics", response_class=PlainTextResponse)
async def get_metrics(request: Request) -> Response:
    """Prometheus metrics."""
    backend = backend_of(request)
    try:
        totals = await backend.store.totals()
    except RedisError:
        totals = None
    return Response(exposition(backend.metrics, totals), media_type="text/plain; version=0.0.4")
