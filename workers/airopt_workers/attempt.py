"""Watches one attempt at a job until there is something to record."""

import logging
import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from redis import RedisError

from airopt import __version__
from airopt.documents.base import Note
from airopt.documents.solution import SolverInfo
from airopt.problems.catalog import KINDS
from airopt_workers.processes import describe_exit
from airopt_workers.settings import WorkerSettings
from airopt_workers.solver.messages import Died, Event, Notice, Raised, Result, Solve, Started, Stop
from airopt_workers.solver.process import SolverProcess
from airopt_workers.store.leases import Cause, Claim, Leases

log = logging.getLogger(__name__)

_WATCH_SECONDS = 0.1
_CANCEL_GRACE_SECONDS = 2.0
# An urgent job must start within a second, so this is shorter.
_INTERRUPTION_GRACE_SECONDS = 0.6
# A solver that is still loading cannot hear a cancel. A warm one starts well within this.
_START_GRACE_SECONDS = 0.2
# Compiling may take as long as it needs, but a process that uses no CPU at all has hung.
_STALLED_SECONDS = 10.0


@dataclass(frozen=True)
class Unfinished:
    """The attempt gave no final result."""

    cause: Cause
    reason: str = ""
    retry: bool = True
    seconds: float = 0  # of its time limit


class Attempt:
    def __init__(
        self,
        claim: Claim,
        solver: SolverProcess,
        leases: Leases,
        settings: WorkerSettings,
        memory_limit_mb: int,
    ) -> None:
        self._claim, self._solver, self._leases = claim, solver, leases
        self._settings, self._memory_limit_mb = settings, memory_limit_mb
        self._unsaved: Result | None = None
        self._best = claim.best_solution
        self._started: float | None = None
        self._overdue_at = time.monotonic() + _STALLED_SECONDS
        self._cpu_seconds = 0.0
        self._kill_at = math.inf  # set once the solver has been asked to stop
        self._stopped_for: Cause = "shutdown"
        self._has_notice = False

    def run(self, shutting_down: Callable[[], bool]) -> Result | Unfinished:
        claim, watch_at = self._claim, time.monotonic() + _WATCH_SECONDS
        self._solver.send(Solve(claim.kind, claim.request, claim.time_limit_seconds, self._best))
        while True:
            # What has already arrived is read before any deadline is judged.
            while event := self._solver.receive(max(0, watch_at - time.monotonic())):
                if ending := self._hear(event):
                    return ending
                if time.monotonic() < watch_at:
                    self._save()
            if shutting_down():
                # A solver that is still loading has nothing to hand over.
                self._ask_to_stop(self._settings.shutdown_grace_seconds if self._started else 0)
            self._save()
            self._renew()
            if ending := self._enforce_limits():
                return ending
            watch_at = time.monotonic() + _WATCH_SECONDS

    def _hear(self, event: Event) -> Result | Unfinished | None:
        if isinstance(event, Started):
            self._started = time.monotonic()
            allowed = self._claim.time_limit_seconds + self._settings.overrun_seconds
            self._overdue_at = self._started + allowed
            if self._kill_at < math.inf:  # it can now stop by itself, and stay warm
                self._kill_at = self._started + self._grace_seconds()
            if self._has_notice:
                self._post_notice("")
        elif isinstance(event, Notice):
            log.warning(event.text, extra={"job_id": self._claim.job_id})
            self._post_notice(event.text)
        elif isinstance(event, Raised):
            log.error("solver raised", extra={"job_id": self._claim.job_id, "trace": event.trace})
            self._solver.kill()  # its threads may still be running
            return self._give_up(Unfinished("crash", event.reason, event.worth_retrying))
        elif isinstance(event, Died):
            how = describe_exit(self._solver.kill())
            return self._give_up(Unfinished("crash", f"The solver process {how}."))
        else:
            if event.search_left:
                log.warning("solver replaced", extra={"job_id": self._claim.job_id})
                self._solver.kill()
            if event.last and not event.interrupted:
                return event
            if event.progress.status != "no_solution":
                self._unsaved, self._best = event, event.solution
            if event.last:
                return self._give_up(self._stopped())
        return None

    def _stopped(self) -> Unfinished:
        seconds = time.monotonic() - self._started if self._started else 0
        return Unfinished(self._stopped_for, seconds=seconds)

    def _post_notice(self, text: str) -> None:
        self._has_notice = bool(text)
        with suppress(RedisError):
            self._leases.post_notice(self._claim, text)

    def _give_up(self, ending: Unfinished) -> Unfinished:
        self._save()
        return ending

    def _save(self) -> None:
        # While Redis is away the search goes on, and the latest plan waits here.
        with suppress(RedisError):
            if self._unsaved:
                self._leases.save(self._claim, self._unsaved.solution, self._unsaved.progress)
                self._unsaved = None

    def _renew(self) -> None:
        with suppress(RedisError):
            standing = self._leases.renew(self._claim)
            if standing == "interrupted":
                self._stopped_for = "interrupted"
            if standing != "held":
                self._ask_to_stop(self._grace_seconds() if self._started else _START_GRACE_SECONDS)

    def _grace_seconds(self) -> float:
        urgent = self._stopped_for == "interrupted"
        return _INTERRUPTION_GRACE_SECONDS if urgent else _CANCEL_GRACE_SECONDS

    def _ask_to_stop(self, grace_seconds: float) -> None:
        if self._kill_at == math.inf:
            self._solver.send(Stop())
        self._kill_at = min(self._kill_at, time.monotonic() + grace_seconds)

    def _enforce_limits(self) -> Result | Unfinished | None:
        now = time.monotonic()
        if self._started is None and (used := self._solver.cpu_seconds) > self._cpu_seconds:
            self._cpu_seconds, self._overdue_at = used, now + _STALLED_SECONDS
        ending: Result | Unfinished
        if now >= self._kill_at:
            ending = self._stopped()
        elif self._solver.memory_mb > self._memory_limit_mb:
            reason = f"The solver exceeded its memory limit of {self._memory_limit_mb:,} MB."
            ending = Unfinished("memory", reason)
        elif now < self._overdue_at:
            return None
        elif self._started is None:
            ending = Unfinished("crash", "The solver process hung before it began to solve.")
        else:
            ending = self._overrun(now - self._started)
        log.warning("solver killed", extra={"job_id": self._claim.job_id})
        self._solver.kill()
        return ending

    def _overrun(self, seconds: float) -> Result:
        """The best solution so far, closed as the solver should have closed it."""
        model = KINDS[self._claim.kind].solution_model
        info = SolverInfo(method="unknown", seconds=0, version=__version__)
        empty = model(kind=self._claim.kind, status="no_solution", solver=info)
        solution = model.model_validate_json(self._best) if self._best else empty
        solution.stop_reason, solution.solver.seconds = "time_limit", round(seconds, 4)
        message = "The solver ran past its time limit and was killed."
        solution.warnings.append(Note(code="solver_killed", message=message))
        return Result.of(solution, last=True)
