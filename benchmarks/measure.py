"""Runs one solve, or one baseline, in a process of its own so that its peak memory is its own."""

import multiprocessing
import resource
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path
from time import perf_counter, process_time
from typing import Any

from airopt.documents.validation import parse_request
from airopt.problems.catalog import KINDS
from airopt.solving.runner import load_solver, run_request
from benchmarks.case import Case, Json, Ratio, Result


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


def _solve(kind: str, request: Json, without: Sequence[str]) -> tuple[str, float, float]:
    """The solution, the peak memory, and how many cores were busy on average."""
    load_solver(KINDS[kind])
    parsed = parse_request(KINDS[kind], request)
    cpu, wall = process_time(), perf_counter()
    solution = run_request(KINDS[kind], parsed, without=without)
    cores = (process_time() - cpu) / (perf_counter() - wall)
    return solution.model_dump_json(), peak_mb(), cores


def _result(kind: str, request: Json, document: str, megabytes: float, cores: float) -> Result:
    solution = KINDS[kind].solution_model.model_validate_json(document)
    return Result(request, solution, megabytes, cores)


def measure(kind: str, request: Json, without: Sequence[str] = ()) -> Result:
    return _result(kind, request, *apart(_solve, kind, request, without))


def _compare(kind: str, name: str, cap_seconds: float, *result: Any) -> Ratio:
    case = next(each for each in cases_module(kind).CASES if each.name == name)
    return case.baseline(_result(kind, *result), cap_seconds)


def compare(kind: str, case: Case, result: Result, cap_seconds: float) -> Ratio:
    parts = (result.request, result.solution.model_dump_json(), result.peak_mb, result.busy_cores)
    return apart(_compare, kind, case.name, cap_seconds, *parts)
