"""A Celery worker that takes one job at a time, and gives it all of its cores."""

import logging
import os
import signal
import socket
import time
import uuid
from collections.abc import Callable
from typing import Any

from celery.app.trace import setup_worker_optimizations
from celery.worker import state as celery_state
from celery.worker.consumer import Consumer
from redis import RedisError

from airopt.problems.catalog import KINDS
from airopt_workers.attempt import Attempt, Unfinished
from airopt_workers.broker import SOLVE_TASK, Broker
from airopt_workers.liveness import Pulse
from airopt_workers.recovery import Recovery
from airopt_workers.settings import WorkerSettings
from airopt_workers.solver.compiler import Compiler
from airopt_workers.solver.messages import Result
from airopt_workers.solver.process import SolverProcess, default_memory_limit_mb
from airopt_workers.store.leases import Claim, Leases, Reason

log = logging.getLogger(__name__)

_IDLE_SECONDS = 0.25
_RESTART_SECONDS = 1.0
_QUIET_SECONDS = 0.5  # with no message, before a worker looks for jobs itself


class Worker:
    def __init__(
        self, settings: WorkerSettings, new_solver: Callable[[], SolverProcess] = SolverProcess
    ) -> None:
        self._name = f"{socket.gethostname()}-{os.getpid()}-{uuid.uuid4().hex[:6]}"
        self._settings = settings
        self._memory_limit_mb = settings.memory_limit_mb or default_memory_limit_mb()
        self._leases, self._broker = Leases(settings, KINDS), Broker(settings)
        self._pulse = Pulse()
        self._new_solver = new_solver
        self._solver, self._restart_at = new_solver(), 0.0
        self._compiler = Compiler() if settings.preload else None
        self._signalled = False
        self._last_message_done = time.monotonic()

    def run(self) -> None:
        """Returns after SIGTERM or SIGINT, once any job in hand is back in the queue."""
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, self._on_signal)
        controller = self._celery_controller()
        log.info("worker started", extra={"worker": self._name, "pid": os.getpid()})
        try:
            with Recovery(self._leases, self._broker, self._name):
                controller.start()
        finally:
            self._solver.kill()
            if self._compiler:
                self._compiler.stop()
        log.info("worker stopped", extra={"worker": self._name})
        if not self._signalled:  # Celery has logged why it gave up
            raise SystemExit(1)

    def _celery_controller(self) -> Any:
        app, look_for_jobs = self._broker.app, self._look_for_jobs

        def solve(job_id: str) -> None:
            if self._shutting_down():
                self._broker.send(job_id)
            else:
                self._take("message")
                self._last_message_done = time.monotonic()

        def while_waiting() -> None:
            # A full Redis refuses Celery's writes, but still lets accepted jobs finish.
            look_for_jobs()
            celery_state.maybe_shutdown()

        class PromptConsumer(Consumer):  # type: ignore[misc]
            def ensure_connected(self, connection: Any) -> Any:
                while_waiting()
                # Celery's own pauses grow to 30 s, for which recovered jobs would wait.
                return connection.ensure_connection(
                    interval_start=1, interval_step=0, callback=while_waiting
                )

        app.task(name=SOLVE_TASK, shared=False, lazy=False)(solve)
        setup_worker_optimizations(app, self._name)
        # The solo pool runs the task in the consumer's thread, so a busy worker reserves nothing.
        controller = app.WorkController(
            hostname=self._name,
            pool_cls="solo",
            concurrency=1,
            consumer_cls=PromptConsumer,
            without_mingle=True,
            without_gossip=True,
            without_heartbeat=True,
        )
        controller.timer.call_repeatedly(_IDLE_SECONDS, self._while_idle)
        return controller

    def _on_signal(self, *_: object) -> None:
        self._signalled = True
        celery_state.should_stop = 0

    def _shutting_down(self) -> bool:
        """Every loop of the main thread asks this, which shows that the thread is alive."""
        self._pulse()
        return self._signalled

    def _while_idle(self) -> None:
        self._look_for_jobs()
        if self._shutting_down() or time.monotonic() < self._restart_at:
            return
        solver = self._living_solver()
        for kind in self._compiler.compiled if self._compiler else ():
            solver.preload(kind)

    def _living_solver(self) -> SolverProcess:
        if not self._solver.alive:
            self._solver.kill()
            self._solver, self._restart_at = self._new_solver(), time.monotonic() + _RESTART_SECONDS
        return self._solver

    def _look_for_jobs(self) -> None:
        """Takes one whose message was lost, or could not be sent."""
        quiet = time.monotonic() > self._last_message_done + _QUIET_SECONDS
        if not self._shutting_down() and quiet:
            self._take("idle")

    def _take(self, reason: Reason) -> None:
        """Works on the job that is due, and on any that interrupts it."""
        # The urgent job's message is still on its way, and then stands for the interrupted one.
        while (claim := self._claim(reason)) and self._work_on(claim) and not self._shutting_down():
            reason = "urgent"

    def _claim(self, reason: Reason) -> Claim | None:
        try:
            return self._leases.claim(reason)
        except RedisError:  # recovery logs it, and the job is found again while idle
            return None

    def _work_on(self, claim: Claim) -> bool:
        """True if the job made way for an urgent one."""
        solver = self._living_solver()
        about = {
            "job_id": claim.job_id,
            "request_id": claim.request_id,
            "kind": claim.kind,
            "attempt": claim.attempt,
            "priority": claim.priority,
            "worker": self._name,
        }
        log.info("job started", extra={**about, "solver_pid": solver.pid})
        attempt = Attempt(claim, solver, self._leases, self._settings, self._memory_limit_mb)
        try:
            ending = attempt.run(self._shutting_down)
        except Exception as error:
            log.exception("worker raised", extra=about)
            solver.kill()
            ending = Unfinished("crash", f"The worker raised {type(error).__name__}.")
        state = self._record(claim, ending)
        if isinstance(ending, Result):
            about |= {"status": ending.progress.status, "seconds": ending.progress.seconds}
        else:
            about["reason"] = ending.reason or None
        level = logging.WARNING if about.get("reason") else logging.INFO
        if state == "queued" and isinstance(ending, Unfinished) and ending.cause == "interrupted":
            log.info("job interrupted", extra=about)
            return True
        log.log(level, f"job {state}" if state else "job no longer held", extra=about)
        if state == "queued":
            self._broker.send(claim.job_id)
        return False

    def _record(self, claim: Claim, ending: Result | Unfinished) -> str | None:
        """Waits for Redis if it must: a finished solve is worth more than a free worker."""
        while True:
            try:
                if isinstance(ending, Result):
                    return self._leases.finish(claim, ending.solution, ending.progress)
                return self._leases.release(
                    claim, ending.cause, ending.reason, retry=ending.retry, seconds=ending.seconds
                )
            except RedisError:
                if self._shutting_down():
                    return None
                time.sleep(_IDLE_SECONDS)
