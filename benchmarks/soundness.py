"""Hunts for false bounds: no run's bound may pass any other run's checked plan.

Each seed is a hostile request from `benchmarks/<kind>/soundness.py`. It is solved as it is, with
its rows shuffled, from a warm start, and by each method alone, with no good plan to hide behind.
"""

import argparse
import copy
import random
import sys
from collections.abc import Iterator
from importlib import import_module
from typing import Any

from airopt.documents.validation import parse_request
from airopt.problems.catalog import KINDS
from airopt.solving.budget import Budget
from airopt.solving.run import Run
from airopt.solving.runner import load_solver, solve_in_time
from benchmarks.case import Json

AnyRun = Run[Any, Any, Any]

# A tenth of the gap at which a plan is called optimal.
_TOLERANCE = 1e-7


def _solved(kind: str, request: Json, seconds: float, without: set[str]) -> AnyRun:
    run = Run(KINDS[kind], parse_request(KINDS[kind], request), Budget(seconds), without)
    solve_in_time(run)
    return run


def runs_of(kind: str, seed: int, seconds: float) -> dict[str, AnyRun]:
    """The kind's module gives `request(seed)`, and `SHUFFLED`: tables whose order is free."""
    load_solver(KINDS[kind])
    hostile = import_module(f"benchmarks.{kind.replace('-', '_')}.soundness")
    request = hostile.request(seed)
    request.setdefault("options", {}).update(seed=seed, time_limit_seconds=seconds)
    shuffled = copy.deepcopy(request)
    for table in hostile.SHUFFLED:
        random.Random(seed).shuffle(shuffled["problem"].get(table, []))

    runs = {"as it is": _solved(kind, request, seconds, set())}
    runs["shuffled"] = _solved(kind, shuffled, seconds, set())
    names = {m.name for m in KINDS[kind].module("solver").METHODS if m.runs != "on_fronts"}
    for name in sorted(names):
        runs[f"{name} alone"] = _solved(kind, request, seconds, names - {name})
    if plans := [each for run in runs.values() for each in run.archive.within({})]:
        start = random.Random(seed).choice(plans).plan.model_dump(mode="json")
        runs["warm start"] = _solved(kind, request | {"initial_plan": start}, seconds, set())
    return runs


def false_bounds(runs: dict[str, AnyRun]) -> Iterator[str]:
    for name, run in runs.items():
        for goal in list(run.proofs.goals):
            for other, rival in runs.items():
                plans = rival.archive.within(goal.caps)
                value = min((goal.score(each.values) for each in plans), default=None)
                if value is not None and goal.bound > value + _TOLERANCE * max(abs(value), 1e-2):
                    yield (
                        f"{name}: {goal.proved_by} proved {goal.bound!r} on {goal.weights} within "
                        f"{goal.caps}, but {other} has a plan of {value!r}"
                    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.soundness", description=__doc__)
    parser.add_argument("kinds", nargs="*", default=list(KINDS), help="default: every kind")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--seeds", type=int, default=100, help="requests of each kind")
    parser.add_argument("--seconds", type=float, default=0.3, help="for each solve")
    arguments, failed = parser.parse_args(), False
    for kind in arguments.kinds:
        solves = bounds = false = 0
        for seed in range(arguments.first, arguments.first + arguments.seeds):
            runs = runs_of(kind, seed, arguments.seconds)
            solves += len(runs)
            bounds += sum(bool(goal.proved_by) for r in runs.values() for goal in r.proofs.goals)
            if found := next(false_bounds(runs), None):
                print(f"{kind}, seed {seed}, {found}", flush=True)
                false += 1
        print(f"{kind}: {solves:,} solves, {bounds:,} bounds, {false} seeds with a false one")
        failed |= bool(false)
    sys.exit(failed)


if __name__ == "__main__":
    main()
