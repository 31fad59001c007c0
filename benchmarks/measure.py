"""Runs a case, or a baseline, in a process of its own so that its peak memory is its own."""

import gc
import multiprocessing
import resource
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path
from time import process_time
from typing import Any

from airopt.documents.kind import AnyKind
from airopt.documents.validation import parse_request
from airopt.problems.catalog import KINDS
from airopt.solving.runner import join_late_searches, load_solver, run_request
from benchmarks import rival
from benchmarks.case import Case, Contest, Json, Ratio, Result


def cases_module(kind: str) -> Any:
    return import_module(f"benchmarks.{kind.replace('-', '_')}.cases")


def apart(work: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def peak_mb() -> float:
    # Linux carries ru_maxrss over from the parent; the process's own peak is in /proc.
    if sys.platform == "linux":
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def _timed(kind: AnyKind, request: Json, without: Sequence[str] = ()) -> Result:
    parsed = parse_request(kind, request)
    gc.collect()  # or this solve would pay for the last one's garbage
    began = process_time()
    solution = run_request(kind, parsed, without=without)
    return Result(request, solution, peak_mb(), process_time() - began)


def _packed(result: Result) -> tuple[Any, ...]:
    """A solution's class is made at run time, so it crosses between processes as JSON."""
    return result.request, result.solution.model_dump_json(), result.peak_mb, result.cpu_seconds


def _result(kind: str, request: Json, document: str, *usage: float) -> Result:
    return Result(request, KINDS[kind].solution_model.model_validate_json(document), *usage)


def _solve(name: str, requests: list[Json], without: Sequence[str], rivalled: bool) -> Any:
    load_solver(kind := KINDS[name])
    # As a worker does before its first job: this loads the time zones and the airports.
    parse_request(kind, requests[0]).problem.warnings()
    results, contest = [], None
    for request in requests:
        results.append(_timed(kind, request, without))
        join_late_searches()
    if rivalled:
        with rival.plainly(kind):
            plain = _timed(kind, rival.request_for(results[0]))
        contest = rival.contest(kind, parse_request(kind, requests[0]), results[0], plain)
    return list(map(_packed, results)), contest


def measure(
    kind: str, requests: list[Json], without: Sequence[str], rivalled: bool
) -> tuple[list[Result], Contest | None]:
    """One after another, as a worker would. The rival comes last, on the first request."""
    packed, contest = apart(_solve, kind, requests, without, rivalled)
    return [_result(kind, *each) for each in packed], contest


def _compare(kind: str, name: str, cap_seconds: float, *result: Any) -> Ratio:
    case = next(each for each in cases_module(kind).CASES if each.name == name)
    return case.baseline(_result(kind, *result), cap_seconds)


def compare(kind: str, case: Case, result: Result, cap_seconds: float) -> Ratio:
    return apart(_compare, kind, case.name, cap_seconds, *_packed(result))
