"""The Celery app. Each job sends one message; the worker that gets it takes the job that is due.

So the store alone decides priorities and turns, and a lost or doubled message does no harm.
"""

import logging
import os
from typing import Any

from celery import Celery
from kombu.exceptions import KombuError
from kombu.transport import redis as transport
from redis import RedisError

from airopt_workers.settings import WorkerSettings
from airopt_workers.store.connection import pool_arguments
from airopt_workers.store.layout import QUEUE

SOLVE_TASK = "airopt.solve"
log = logging.getLogger(__name__)


class Broker:
    def __init__(self, settings: WorkerSettings) -> None:
        # Celery lets these override its configuration, which would part the broker from the store.
        for name in ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND"):
            os.environ.pop(f"CELERY_{name}", None)
        self.app = Celery("airopt", set_as_current=False)
        self.app.conf.update(_configuration(pool_arguments(settings)))
        # Celery sets these up on first use, which the first job should not wait for.
        _ = self.app.tasks, self.app.backend, self.app.producer_pool

    def send(self, job_id: str) -> None:
        """Never fails: the job is already stored, and idle workers look for such jobs."""
        try:
            self.app.send_task(SOLVE_TASK, [job_id], ignore_result=True)
        except (KombuError, RedisError, OSError) as error:
            log.warning("job's message not sent", extra={"job_id": job_id, "error": str(error)})


class _Channel(transport.Channel):  # type: ignore[misc]
    """Connects as the store does, so that both follow the same primary."""

    def _connparams(self, asynchronous: bool = False) -> dict[str, Any]:
        server = self.connection.client.transport_options["server"]()
        self.connection_class = server["connection_class"]
        wrapped = super()._connparams(asynchronous)["connection_class"]
        return {**server, "connection_class": wrapped, "health_check_interval": 10}


class Transport(transport.Transport):  # type: ignore[misc]
    Channel = _Channel


def _configuration(server: dict[str, Any]) -> dict[str, Any]:
    return {
        "broker_url": "the-job-store",  # only for Celery's log lines
        "broker_transport": f"{__name__}:Transport",
        "broker_transport_options": {
            "server": lambda: server,  # a function, so that no log line can show its password
            "sep": ":",
            # Leases bring back a dead worker's job, so the broker need not track deliveries.
            "ack_emulation": False,
            "health_check_interval": 10,
            "max_retries": 0,
        },
        "broker_connection_retry_on_startup": True,
        "broker_channel_error_retry": True,
        "task_default_queue": QUEUE,
        "task_ignore_result": True,
        "task_publish_retry_policy": {"max_retries": 1, "interval_start": 0},
        "worker_prefetch_multiplier": 1,
        "worker_enable_remote_control": False,
    }
