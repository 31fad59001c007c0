"""The Celery app. A message carries only a job's id; the job's record decides everything else."""

import logging
import os
from typing import Any
from urllib.parse import quote

from celery import Celery
from kombu.exceptions import KombuError
from redis import RedisError

from airopt_workers.settings import WorkerSettings
from airopt_workers.store.connection import TIMEOUT_SECONDS, connection_arguments
from airopt_workers.store.layout import BACK_PRIORITY, FRONT_PRIORITY, QUEUE

SOLVE_TASK = "airopt.solve"
log = logging.getLogger(__name__)


class Broker:
    def __init__(self, settings: WorkerSettings) -> None:
        # Celery lets these override its configuration, which would part the broker from the store.
        for name in ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND"):
            os.environ.pop(f"CELERY_{name}", None)
        self.app = Celery("airopt", set_as_current=False)
        self.app.conf.update(_configuration(connection_arguments(settings)))
        # Celery sets these up on first use, which the first job should not wait for.
        _ = self.app.tasks, self.app.backend, self.app.producer_pool

    def send(self, job_id: str, *, first: bool = False) -> None:
        """Never fails: the job is already stored, and recovery sends what was not sent."""
        priority = FRONT_PRIORITY if first else BACK_PRIORITY
        try:
            self.app.send_task(SOLVE_TASK, [job_id], priority=priority, ignore_result=True)
        except (KombuError, RedisError, OSError) as error:
            log.warning("job not enqueued yet", extra={"job_id": job_id, "error": str(error)})


def _configuration(server: dict[str, Any]) -> dict[str, Any]:
    tls = {name: value for name, value in server.items() if name.startswith("ssl_")}
    return {
        "broker_url": _broker_url(server),
        "broker_use_ssl": tls or False,
        "broker_transport_options": {
            "sep": ":",
            # Leases bring back a dead worker's job, so the broker need not track deliveries.
            "ack_emulation": False,
            "socket_timeout": TIMEOUT_SECONDS,
            "socket_connect_timeout": TIMEOUT_SECONDS,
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


def _broker_url(server: dict[str, Any]) -> str:
    user, password = (quote(server[name] or "", safe="") for name in ("username", "password"))
    login = f"{user}:{password}@" if user or password else ""
    if path := server.get("unix_socket_path"):
        return f"redis+socket://{login}{quote(path)}?virtual_host={server['db']}"
    host = f"[{server['host']}]" if ":" in server["host"] else server["host"]
    return f"redis://{login}{host}:{server['port']}/{server['db']}"
