"""The solver process: one job at a time, with its solvers kept loaded between jobs."""

import gc
import itertools
import json
import logging
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from multiprocessing.connection import Connection
from queue import PriorityQueue
from typing import Any

from pydantic import ValidationError

from airopt import InputError, SolverError, example
from airopt.documents.json_text import read_accepted_json
from airopt.documents.kind import AnyKind
from airopt.documents.validation import parse_request
from airopt.problems.catalog import KINDS
from airopt.solving.budget import Budget
from airopt.solving.runner import join_late_searches, load_solver, prepare, run_request
from airopt_workers.processes import be_killed_first, release_free_pages
from airopt_workers.solver.messages import Event, Load, Notice, Raised, Result, Solve, Started, Stop

# Jobs sort before loads, which go in steps, so that a job waits for one step at most.
Orders = PriorityQueue[tuple[bool, int, Iterator[None] | Solve]]
Send = Callable[[Event], None]

_LATE_SEARCH_SECONDS = 0.1


class _Notices(logging.Handler):
    def __init__(self, send: Send) -> None:
        super().__init__(logging.WARNING)
        self._send = send

    def emit(self, record: logging.LogRecord) -> None:
        self._send(Notice(record.getMessage()))


def main(descriptor: int) -> None:
    # A supervisor may signal every process at once; only the worker decides how a job stops.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    be_killed_first()
    gc.set_threshold(100_000)  # a solve makes many objects and little garbage
    worker, stop = Connection(descriptor), threading.Event()
    orders: Orders = PriorityQueue()
    sending = threading.Lock()

    def send(event: Event) -> None:
        with sending:
            worker.send(event)

    logging.getLogger("airopt").addHandler(_Notices(send))
    threading.Thread(target=_listen, args=(worker, orders, stop), daemon=True).start()
    while True:
        _, number, order = orders.get()
        if isinstance(order, Solve):
            send(_outcome(order, send, stop))
            del order
            _return_memory()
        else:
            # It has ended, or it has failed, which a job of that kind will report.
            with suppress(Exception):
                next(order)
                orders.put((True, number, order))


def _listen(worker: Connection, orders: Orders, stop: threading.Event) -> None:
    for number in itertools.count():
        try:
            order = worker.recv()
        except (EOFError, OSError):
            os._exit(0)
        if isinstance(order, Stop):
            stop.set()
        elif isinstance(order, Load):
            orders.put((True, number, _loading(KINDS[order.kind])))
        else:
            stop.clear()
            orders.put((False, number, order))
        del order


def _loading(kind: AnyKind) -> Iterator[None]:
    for kernels in getattr(kind.module("solver"), "KERNELS", ()):
        yield
        kernels.load()
    yield
    load_solver(kind)
    yield
    # Reading a request brings in what is loaded on first use: time zones, airports.
    parse_request(kind, example(kind)).problem.warnings()
    _ = kind.solution_model
    _return_memory()


def _outcome(order: Solve, send: Send, stop: threading.Event) -> Result | Raised:
    try:
        kind = KINDS[order.kind]
        # The API has already checked the request's meaning, under its own limits.
        request = kind.request_model.model_validate(read_accepted_json(order.request))
        request.options.time_limit_seconds = order.time_limit_seconds
        earlier = list(_plans_in(kind, order.best_solution))
        prepare(kind, request)
        send(Started())
        adopted = threading.Event()
        solution = run_request(
            kind,
            request,
            on_progress=lambda best: send(Result.of(best)),
            stop=stop,
            resume_from=_handed_over(earlier, Budget(order.time_limit_seconds, stop), adopted),
        )
        cut_short = earlier and not adopted.is_set() and solution.stop_reason != "proved"
        if order.best_solution and cut_short:
            stored = kind.solution_model.model_validate_json(order.best_solution)
            solution = stored.model_copy(update={"stop_reason": solution.stop_reason})
        result = Result.of(solution, last=True)
        return replace(result, search_left=not join_late_searches(_LATE_SEARCH_SECONDS))
    except Exception as error:
        reason = f"The solver raised {type(error).__name__}: {error!s:.500}"
        lasting = isinstance(error, SolverError | InputError | ValidationError)
        return Raised(reason, traceback.format_exc(), worth_retrying=not lasting)


def _handed_over(plans: list[Any], budget: Budget, adopted: threading.Event) -> Iterator[Any]:
    """Checking a large plan can outlast the time left, and the answer then leaves without it."""
    yield from plans
    if not budget.expired:
        adopted.set()


def _plans_in(kind: AnyKind, solution: bytes | None) -> Iterator[Any]:
    stored = json.loads(solution) if solution else {}
    for point in stored.get("front") or [stored]:
        if point.get("plan") is not None:
            with suppress(ValidationError):  # written by another release: start afresh
                yield kind.plan.model_validate(point["plan"])


@cache
def _freeze(modules_loaded: int) -> None:
    """Runs once for each count of modules. Later collections skip them, and take a millisecond."""
    gc.freeze()


def _return_memory() -> None:
    gc.collect()
    _freeze(len(sys.modules))
    release_free_pages()


if __name__ == "__main__":
    main(int(sys.argv[1]))
