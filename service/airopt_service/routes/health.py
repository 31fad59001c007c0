"""Routes for probes and scrapers. They need no key, and show nothing of any tenant's."""

from contextlib import suppress
from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from pydantic import BaseModel, Field
from redis import RedisError

from airopt import __version__
from airopt_service.backend import backend_of
from airopt_service.errors import documented
from airopt_service.metrics import StoreReading, exposition
from airopt_service.routes.replies import json_of, reply

router = APIRouter(tags=["operations"])


class Health(BaseModel):
    """The API process is alive."""

    status: Literal["ok"] = Field(description="Always `ok`.")
    version: str = Field(description="The airopt release.")


class Readiness(BaseModel):
    """The job store answers, and is the primary."""

    status: Literal["ready"] = Field(description="Always `ready`.")
    workers: int = Field(description="Live workers. With none, jobs are accepted and wait.")


@router.get("/healthz", responses={200: json_of(Health, "Alive.")})
async def get_health() -> Response:
    """Liveness. It does not depend on Redis."""
    return reply(Health(status="ok", version=__version__))


@router.get("/readyz", responses={200: json_of(Readiness, "Ready."), **documented(503)})
async def get_readiness(request: Request) -> Response:
    """Readiness: 503 while Redis is away or a replica. A full one still serves reads."""
    store = backend_of(request).store
    await store.would_take_a_job()
    return reply(Readiness(status="ready", workers=await store.live_workers()))


@router.get("/metrics", response_class=PlainTextResponse)
async def get_metrics(request: Request) -> Response:
    """Prometheus metrics."""
    backend = backend_of(request)
    store, reading = backend.store, StoreReading()
    with suppress(RedisError):
        reading.totals = await store.totals(backend.settings.webhooks or ())
        reading.concerns = await store.concerns()
        reading.accepting = await store.would_take_a_job() and backend.has_disk_for()
    return Response(exposition(backend.metrics, reading), media_type="text/plain; version=0.0.4")
