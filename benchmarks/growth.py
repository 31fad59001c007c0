"""How time and memory grow from a request of the usual size to one of ten times that.

A row is a function `scaled(factor)` or `scaled_<words>(factor)` in `benchmarks/<kind>/cases.py`.
"""

import argparse
import json
from collections.abc import Callable, Iterable, Iterator
from time import perf_counter, thread_time
from typing import Any, NamedTuple
from unittest.mock import patch

from airopt.documents.validation import parse_request
from airopt.problems.catalog import KINDS
from airopt.solving.runner import load_solver, run_request
from benchmarks import manual, table
from benchmarks.case import Result
from benchmarks.measure import apart, cases_module, peak_mb

FACTOR, SECONDS, GOOD_GAP = 10, 8, 0.05
# A step is about linear if it grows at most this many times as fast as the request.
SLACK = 2
# Smaller figures are mostly noise, so growth is counted from here.
_LEAST_MS, _LEAST_MB = 20, 10
_USUAL_SHARE = 0.25  # of the large request's time limit
_REPEAT_SECONDS = 0.3

STEPS = {
    "Validation": "ms",
    "Check": "ms",
    "First plan": "ms",
    "First model": "ms",
    f"Gap of {GOOD_GAP:.0%}": "ms",
    "Memory": "MB",
}


class Figure(NamedTuple):
    value: float
    reached: bool = True  # otherwise `value` is the time limit, which ended first


def _cpu_ms(work: Callable[[], object]) -> Figure:
    """The least of three runs, or of fewer where they are long."""
    times: list[float] = []
    while len(times) < 3 and sum(times) < _REPEAT_SECONDS:
        began = thread_time()
        work()
        times.append(thread_time() - began)
    return Figure(1000 * min(times))


def _noting(owner: type, name: str, moments: list[float]) -> Any:
    plain = getattr(owner, name)

    def noted(*arguments: Any, **options: Any) -> Any:
        moments.append(perf_counter())
        return plain(*arguments, **options)

    return patch.object(owner, name, noted)


def figures(name: str, case: str, factor: int, seconds: float) -> tuple[float, list[Figure | None]]:
    """The request's size in kB, and a figure for each of `STEPS` that the solve has."""
    from highspy import Highs
    from ortools.sat.python.cp_model import CpSolver

    kind = KINDS[name]
    load_solver(kind)
    idle_mb = peak_mb()
    data = getattr(cases_module(name), case)(factor)
    options = {"time_limit_seconds": seconds, "relative_gap": GOOD_GAP}
    data["options"] = data.get("options", {}) | options
    request = parse_request(kind, data)
    request.problem.warnings()  # the first call loads the list of airports
    handed_over: list[float] = []
    with _noting(CpSolver, "solve", handed_over), _noting(Highs, "run", handed_over):
        started = perf_counter()
        result = Result(data, run_request(kind, request), max(peak_mb() - idle_mb, 1))
    plan, first = result.solution.plan, result.solution.solver.first_plan_seconds
    late = Figure(1000 * seconds, reached=False)
    is_good = result.gap is not None and result.gap <= GOOD_GAP
    return len(json.dumps(data)) / 1000, [
        _cpu_ms(lambda: parse_request(kind, data).problem.warnings()),
        # On a copy, since a checker may remember what it has worked out about a problem.
        _cpu_ms(lambda: kind.check(request.problem.model_copy(), plan, None)) if plan else None,
        late if first is None else Figure(1000 * first),
        Figure(1000 * (handed_over[0] - started)) if handed_over else None,
        Figure(1000 * result.seconds) if is_good else late,
        Figure(result.peak_mb),
    ]


def _cell(usual: Figure | None, large: Figure | None) -> str:
    if not usual or not large or not (usual.reached or large.reached):
        return "-"
    one, ten = (f"{'' if f.reached else 'over '}{table.figure(f.value)}" for f in (usual, large))
    if not (usual.reached and large.reached):
        return f"{one} to {ten}"
    return f"{one} to {ten} ({table.figure(round(large.value / usual.value, 1))}x)"


def verdict(growth: float, usual: list[Figure | None], large: list[Figure | None]) -> str:
    """`growth` is the request's."""
    faster, unknown = [], []
    for (step, unit), one, ten in zip(STEPS.items(), usual, large, strict=True):
        if not one or not ten:
            continue
        allowed = SLACK * growth * max(one.value, _LEAST_MS if unit == "ms" else _LEAST_MB)
        if one.reached and ten.value > allowed:
            faster.append(step.lower())
        elif not ten.reached:
            unknown.append(step.lower())
    found = f"**faster than linear**: {', '.join(faster)}" if faster else "about linear"
    return f"{found}; not shown in the time: {', '.join(unknown)}" if unknown else found


def lines(kinds: Iterable[str] = KINDS, seconds: float = SECONDS, words: str = "") -> Iterator[str]:
    """The Markdown table, of the rows whose label holds `words`."""
    steps = (f"{step}, {unit}" for step, unit in STEPS.items())
    yield from table.header(["Case", "Request, kB", *steps, "Growth"]).splitlines()
    for name in kinds:
        for case in (each for each in vars(cases_module(name)) if each.split("_")[0] == "scaled"):
            label = name + case.removeprefix("scaled").replace("_", ", ", 1).replace("_", " ")
            if words not in label:
                continue
            usual_kb, usual = apart(figures, name, case, 1, _USUAL_SHARE * seconds)
            large_kb, large = apart(figures, name, case, FACTOR, seconds)
            cells = [_cell(Figure(usual_kb), Figure(large_kb)), *map(_cell, usual, large)]
            yield table.line([label, *cells, verdict(large_kb / usual_kb, usual, large)])


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.growth", description=__doc__)
    add = parser.add_argument
    add("--only", action="append", choices=list(KINDS), help="only this kind")
    add("--words", default="", help="only rows whose label holds this text")
    add("--seconds", type=float, default=SECONDS, help="for a large solve; a usual one gets 1/4")
    add("--write", action="store_true", help="put the table in the manual")
    arguments, started, printed = parser.parse_args(), perf_counter(), []
    if arguments.write and (arguments.only or arguments.words):
        parser.error("--write takes the whole table")
    for line in lines(arguments.only or KINDS, arguments.seconds, arguments.words):
        print(line, flush=True)
        printed.append(line)
    if arguments.write:
        manual.write("growth", printed, perf_counter() - started)


if __name__ == "__main__":
    main()
