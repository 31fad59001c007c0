"""Runs the API on an open port."""

import gc
import logging
import math
import os
import signal
import socket

import uvicorn

from airopt_service.app import create_app
from airopt_service.listening import BACKLOG, url_of
from airopt_service.protocol import HttpProtocol
from airopt_service.settings import Settings
from airopt_service.waiting import raise_file_limit

log = logging.getLogger(__name__)


def run_api(settings: Settings, listener: socket.socket) -> None:
    raise_file_limit()
    app = create_app(settings)

    class Server(uvicorn.Server):
        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            app.state.backend.changes.release_all()
            await super().shutdown(sockets)

    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        http=HttpProtocol,
        backlog=BACKLOG,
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
    gc.freeze()  # a full collection then skips the libraries, and stalls no caller
    server.run([listener])
