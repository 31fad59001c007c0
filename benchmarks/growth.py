"""How validation, checking, model building and memory grow at ten times the usual size."""

import argparse
import json
from time import perf_counter
from timeit import repeat
from unittest.mock import patch

from airopt.documents.validation import parse_request
from airopt.problems.catalog import KINDS
from airopt.solving.backends import cpsat
from airopt.solving.backends.linear import LinearModel
from airopt.solving.runner import load_solver, run_request
from benchmarks import table
from benchmarks.measure import apart, cases_module, peak_mb

STEPS = [
    "Request, kB",
    "Validation, ms",
    "Check, ms",
    "First plan, ms",
    "First model, ms",
    "Added MB",
]


def _fastest_ms(work):
    return 1000 * min(repeat(work, number=1, repeat=3))


def _noting(method, moments):
    def noted(*arguments, **options):
        moments.append(perf_counter())
        return method(*arguments, **options)

    return noted


def figures(name, factor, seconds):
    kind = KINDS[name]
    load_solver(kind)
    idle_mb = peak_mb()
    data = cases_module(name).scaled(factor)
    data["options"] = {**data.get("options", {}), "time_limit_seconds": seconds}
    request = parse_request(kind, data)
    handed_over, started = [], perf_counter()
    with (
        patch.object(cpsat, "solve_until", _noting(cpsat.solve_until, handed_over)),
        patch.object(LinearModel, "_run", _noting(LinearModel._run, handed_over)),
    ):
        solution = run_request(kind, request)
    plan = solution.plan
    return [
        len(json.dumps(data)) / 1000,
        _fastest_ms(lambda: parse_request(kind, data)),
        plan and _fastest_ms(lambda: kind.check(request.problem, plan, None)),
        plan and 1000 * solution.solver.first_plan_seconds,
        1000 * (handed_over[0] - started) if handed_over else None,
        max(peak_mb() - idle_mb, 1),
    ]


def _cell(usual, large):
    if not usual or not large:
        return "-"
    return (
        f"{table.figure(usual)} to {table.figure(large)} ({table.figure(round(large / usual, 1))}x)"
    )


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.growth", description=__doc__)
    parser.add_argument("--only", action="append", choices=list(KINDS), help="only this kind")
    parser.add_argument("--seconds", type=float, default=10, help="time limit of each solve")
    arguments = parser.parse_args()
    print(table.header(["Kind", *STEPS]))
    for name in arguments.only or KINDS:
        usual, large = (apart(figures, name, factor, arguments.seconds) for factor in (1, 10))
        print(table.line([name, *map(_cell, usual, large)]), flush=True)


if __name__ == "__main__":
    main()
