"""Takes a valid request to its solution document, reporting progress on the way."""

import threading
import time
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from airopt.documents.kind import AnyKind, Kind
from airopt.documents.request import PlanT, ProblemT, Request
from airopt.documents.solution import KpisT, Solution
from airopt.solving.budget import Budget
from airopt.solving.outcome import solution_of
from airopt.solving.run import Run

_FIRST_PLAN_POLL_SECONDS = 0.02
_PROGRESS_SECONDS = 0.2


@cache
def load_solver(kind: AnyKind) -> Callable[[Run[Any, Any, Any]], None]:
    """Imports and compiles a kind's solver, once, so that no time limit pays for it."""
    module = kind.module("solve")
    if hasattr(module, "warm_up"):
        module.warm_up()
    solve: Callable[[Run[Any, Any, Any]], None] = module.solve
    return solve


def run_request(
    kind: Kind[ProblemT, PlanT, KpisT],
    request: Request[ProblemT, PlanT],
    *,
    on_progress: Callable[[Solution[PlanT, KpisT]], None] | None = None,
    stop: threading.Event | None = None,
    resume_from: Iterable[PlanT] = (),
) -> Solution[PlanT, KpisT]:
    """`on_progress` is called from another thread. `resume_from`: an earlier attempt's plans."""
    solve = load_solver(kind)
    run = Run(kind, request, Budget(request.options.time_limit_seconds, stop))
    for plan in (request.initial_plan, request.reference_plan):
        if plan is not None:
            run.adopt(plan)
    if resumed := [plan for plan in resume_from if run.adopt(plan)]:
        run.start_plan = resumed[0]

    ended = threading.Event()
    reporter = threading.Thread(target=_report, args=(run, on_progress, ended), daemon=True)
    reporter.start()
    try:
        solve(run)
    finally:
        ended.set()
        reporter.join()
    return solution_of(run)


def _report(
    run: Run[Any, PlanT, KpisT],
    on_progress: Callable[[Solution[PlanT, KpisT]], None] | None,
    ended: threading.Event,
) -> None:
    reported, pause = None, _FIRST_PLAN_POLL_SECONDS
    while on_progress and not ended.wait(pause):
        if run.archive.version and (version := run.proofs.version) != reported:
            started = time.thread_time()
            on_progress(solution_of(run, finished=False))
            # However large the document, reporting takes at most a tenth of one core.
            reported, pause = version, max(_PROGRESS_SECONDS, 10 * (time.thread_time() - started))
