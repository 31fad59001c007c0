"""Brings back jobs whose worker was lost. Every worker and API process runs it."""

import logging
import threading
import time
from contextlib import suppress

from redis import RedisError

from airopt_workers.broker import Broker
from airopt_workers.store.concerns import CONCERNS
from airopt_workers.store.leases import Leases

log = logging.getLogger(__name__)

_SWEEP_SECONDS = 0.5
# No lease can be renewed while Redis is away, so living holders get the first turn after it.
_TRUCE_SECONDS = 2.0


class Recovery:
    """With a `worker` name, it also keeps that worker counted as live."""

    def __init__(self, leases: Leases, broker: Broker, worker: str | None = None) -> None:
        self._leases, self._broker, self._worker = leases, broker, worker
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="recovery", daemon=True)

    def __enter__(self) -> "Recovery":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join(timeout=1)
        if self._worker:
            with suppress(RedisError):
                self._leases.announce(self._worker, present=False)

    def _run(self) -> None:
        away, inspected, truce_ends = False, False, 0.0
        while not self._stopping.is_set():
            try:
                if not inspected:
                    for concern in self._leases.concerns():
                        log.warning(CONCERNS[concern], extra={"concern": concern})
                    inspected = True
                self._show_presence()
                if away:
                    log.info("Redis is back")
                    away, inspected, truce_ends = False, False, time.monotonic() + _TRUCE_SECONDS
                if time.monotonic() >= truce_ends:
                    self._sweep()
            except RedisError as error:
                if not away:
                    log.warning("Redis is unavailable", extra={"error": str(error)})
                away = True
            except Exception:
                log.exception("recovery failed, and will try again")
            self._stopping.wait(_SWEEP_SECONDS)

    def _show_presence(self) -> None:
        if self._worker:
            self._leases.announce(self._worker)
        else:
            self._leases.require_primary()

    def _sweep(self) -> None:
        for job_id, state in self._leases.sweep().items():
            log.warning("lease lapsed", extra={"job_id": job_id, "state": state})
            if state == "queued":
                self._broker.send(job_id)
