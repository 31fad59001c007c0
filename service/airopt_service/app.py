"""The FastAPI application."""

from functools import cache, partial
from typing import Any

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from airopt import __version__
from airopt.problems.catalog import KINDS
from airopt_service import console
from airopt_service.auth import Keyring
from airopt_service.backend import Backend
from airopt_service.errors import handle_errors
from airopt_service.middleware import Envelope
from airopt_service.openapi import describe
from airopt_service.routes import catalog, events, files, health, jobs, kinds, lines, replan, report
from airopt_service.settings import Settings, entries_of


class _PlainRoute(Route):
    """Names itself in the scope, as FastAPI's routes do, for the logs and the metrics."""

    async def handle(self, scope: Scope, receive: Receive, send: Send) -> None:
        scope["route"] = self
        if scope["method"] not in ("GET", "HEAD"):  # Starlette would name only this route's
            raise HTTPException(405, headers={"Allow": "DELETE, GET, HEAD"})
        await super().handle(scope, receive, send)


def routed_app(**options: Any) -> FastAPI:
    """The routes alone, which is enough for the OpenAPI document."""
    app: FastAPI = FastAPIOffline(
        title="airopt",
        version=__version__,
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
        # Swagger UI would otherwise ask a public validator about the document.
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
        **options,
    )
    # Status polls are most of the traffic, so they are tried first and skip FastAPI's layers.
    # The same function in `jobs.router` supplies their description.
    app.routes.insert(0, _PlainRoute("/v1/jobs/{id}", jobs.get_job))
    of_jobs = (jobs.router, events.router, replan.router, report.router, lines.router)
    shared = (*of_jobs, health.router, catalog.router, console.router)
    for router in (*shared, *map(kinds.router_for, KINDS.values()), files.router):
        app.include_router(router)
    app.openapi = cache(partial(describe, app))  # type: ignore[method-assign]
    return app


def create_app(settings: Settings) -> FastAPI:
    backend = Backend(settings)
    app = routed_app(lifespan=backend.running)
    app.state.backend = backend
    handle_errors(app)
    app.add_middleware(Envelope, keyring=Keyring(settings), metrics=backend.metrics)
    if settings.cors_origins:
        # Outermost, since a preflight carries no key and a page must be able to read a 401.
        app.add_middleware(
            CORSMiddleware,
            allow_origins=entries_of(settings.cors_origins.lower()),
            allow_methods=["GET", "HEAD", "POST", "DELETE"],
            allow_headers=["*"],
            expose_headers=["Content-Disposition", "Location", "Retry-After", "X-Request-ID"],
        )
    return app
