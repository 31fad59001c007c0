"""Solves in this process, so that Ctrl-C keeps the best plan."""

import logging
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import Any

from airopt.documents.kind import AnyKind
from airopt.documents.request import Request
from airopt.documents.solution import Solution
from airopt.solving.runner import prepare, run_request
from airopt_service.cli.display import ProgressLine
from airopt_workers.job import JobProgress
from airopt_workers.text import printable


def show_notice(text: str) -> None:
    """On a line of its own, above the progress line of a terminal."""
    print("\r\x1b[K" * sys.stderr.isatty() + printable(text), file=sys.stderr, flush=True)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        show_notice(record.getMessage())


_NOTICES = _Notices(logging.WARNING)


@contextmanager
def caught_interrupts() -> Iterator[list[int]]:
    """Collects each Ctrl-C or SIGTERM instead of raising, so that the caller can stop well."""
    caught: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM)
    before = [signal.signal(n, lambda number, _: caught.append(number)) for n in numbers]
    try:
        yield caught
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)


def solve_here(kind: AnyKind, request: Request[Any, Any]) -> Solution[Any, Any]:
    """One Ctrl-C asks the solver to stop; a second takes the last plan that it reported."""
    stop, reported = threading.Event(), list[Solution[Any, Any]]()
    result: Future[Solution[Any, Any]] = Future()

    def note(best: Solution[Any, Any]) -> None:
        reported[:], line.progress = [best], JobProgress.of(best)

    def solve() -> None:
        try:
            result.set_result(run_request(kind, request, on_progress=note, stop=stop))
        except BaseException as error:
            result.set_exception(error)

    logging.getLogger("airopt").addHandler(_NOTICES)
    with ProgressLine("loading the solver") as line:
        prepare(kind, request)
        line.phase = "solving"
        with caught_interrupts() as interrupts:
            # Only the main thread hears signals, and not while it is inside a native solver.
            threading.Thread(target=solve, daemon=True).start()
            while not wait([result], timeout=0.05).done:
                if len(interrupts) > 1:
                    if not reported:
                        raise KeyboardInterrupt
                    return reported[0].model_copy(update={"stop_reason": "cancelled"})
                if interrupts:
                    line.phase = "stopping"
                    stop.set()
    return result.result()
