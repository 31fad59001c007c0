"""Takes a valid request to its solution document, in time, reporting progress on the way.

A kind's `solver` has `solve(run)` and `METHODS`. It may also have `KERNELS`, its groups of compiled
code; `prepare(request)`, which loads those that a first plan needs; and `warm_up()`.
"""

import atexit
import math
import threading
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import Future, wait
from functools import cache
from typing import Any

from airopt.documents.kind import AnyKind, Kind
from airopt.documents.request import PlanT, ProblemT, Request
from airopt.documents.solution import KpisT, Solution
from airopt.solving.budget import Budget
from airopt.solving.outcome import solution_of
from airopt.solving.run import Run

_POLL_SECONDS = 0.02
_PROGRESS_SECONDS = 0.2
_FIRST_REPORT_SECONDS = 0.1  # a report would only hold up a solve that ends sooner
# A presolve cannot be interrupted. This long after the limit or a cancel, the answer leaves
# without it; the search then ends by itself at its next look at the clock.
_GRACE_SECONDS = 0.7

_searches: set[threading.Thread] = set()


@cache
def load_solver(kind: AnyKind) -> None:
    """Imports and compiles all of a kind's solver, so that no solve waits for any of it."""
    solver = kind.module("solver")
    kind.module("model")
    for kernels in getattr(solver, "KERNELS", ()):
        kernels.load()
    if hasattr(solver, "warm_up"):
        solver.warm_up()


def prepare(kind: AnyKind, request: Request[Any, Any]) -> None:
    """Loads what this request cannot start without, before its clock starts."""
    solver = kind.module("solver")
    if hasattr(solver, "prepare"):
        solver.prepare(request)


def run_request(
    kind: Kind[ProblemT, PlanT, KpisT],
    request: Request[ProblemT, PlanT],
    *,
    on_progress: Callable[[Solution[PlanT, KpisT]], None] | None = None,
    stop: threading.Event | None = None,
    resume_from: Iterable[PlanT] = (),
    without: Collection[str] = (),
) -> Solution[PlanT, KpisT]:
    """`on_progress` is called from another thread. `resume_from`: an earlier attempt's plans."""
    prepare(kind, request)
    run = Run(kind, request, Budget(request.options.time_limit_seconds, stop), without)
    resumed, ended = threading.Event(), threading.Event()

    def earlier_plans() -> Iterator[PlanT]:
        yield from resume_from
        resumed.set()  # a report before this could be worse than the earlier attempt's last

    events = (resumed, ended)
    reporter = threading.Thread(target=_report, args=(run, on_progress, *events), daemon=True)
    reporter.start()
    try:
        solve_in_time(run, earlier_plans())
    finally:
        ended.set()
        reporter.join()
    return solution_of(run)


def solve_in_time(run: Run[Any, PlanT, Any], resume_from: Iterable[PlanT] = ()) -> None:
    """Fills the run with plans and bounds, and returns soon after its budget ends."""
    outcome: Future[None] = Future()

    def search() -> None:
        try:
            for plan in (run.request.initial_plan, run.request.reference_plan):
                if plan is not None:
                    run.adopt(plan)
            if resumed := [plan for plan in resume_from if run.adopt(plan)]:
                run.start_plan = resumed[0]
            run.kind.module("solver").solve(run)
            outcome.set_result(None)
        except BaseException as error:
            outcome.set_exception(error)
        finally:
            _searches.discard(thread)

    _searches.add(thread := threading.Thread(target=search, daemon=True))
    thread.start()
    last_moment = time.monotonic() + run.budget.remaining + _GRACE_SECONDS
    try:
        while not wait([outcome], _POLL_SECONDS).done:
            if run.budget.cancelled:
                last_moment = min(last_moment, time.monotonic() + _GRACE_SECONDS)
            if time.monotonic() > last_moment:
                return
    except BaseException:
        run.budget.end()
        raise
    thread.join()
    outcome.result()


@atexit.register
def join_late_searches(seconds: float = math.inf) -> bool:
    """True once no search is left. Python must not shut down under a solver's native code."""
    budget = Budget(seconds)
    for thread in list(_searches):
        thread.join(min(budget.remaining, threading.TIMEOUT_MAX))
    return not _searches


def _report(
    run: Run[Any, PlanT, KpisT],
    on_progress: Callable[[Solution[PlanT, KpisT]], None] | None,
    resumed: threading.Event,
    ended: threading.Event,
) -> None:
    reported, pause = None, _POLL_SECONDS
    ended.wait(_FIRST_REPORT_SECONDS)
    while on_progress and not ended.wait(pause):
        if resumed.is_set() and run.archive.version and (version := run.proofs.version) != reported:
            started = time.thread_time()
            on_progress(solution_of(run, finished=False))
            # However large the document, reporting takes at most a tenth of one core.
            reported, pause = version, max(_PROGRESS_SECONDS, 10 * (time.thread_time() - started))
