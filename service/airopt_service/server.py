"""Runs the API on an open port."""

import logging
import math
import os
import signal
import socket

import uvicorn

from airopt_service.app import create_app
from airopt_service.listening import url_of
from airopt_service.settings import Settings

log = logging.getLogger(__name__)


def run_api(settings: Settings, listener: socket.socket) -> None:
    app = create_app(settings)

    class Server(uvicorn.Server):
        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            app.state.backend.endings.release_all()
            await super().shutdown(sockets)

    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        ws="none",
        # Longer than a load balancer's usual 60 s, so that it never reuses a closing connection.
        timeout_keep_alive=75,
        timeout_graceful_shutdown=math.ceil(settings.shutdown_grace_seconds),
    )
    server = Server(config)
    # Uvicorn raises the signal again once it has stopped; a clean stop should exit with 0.
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, server.handle_exit)
    log.info("API listening", extra={"url": url_of(listener), "pid": os.getpid()})
    server.run([listener])
