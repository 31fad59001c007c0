"""Times a baseline model on HiGHS and SCIP, a core each, until one reaches airopt's value."""

import math
import multiprocessing
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from queue import Empty

from ortools.math_opt.python import mathopt

from benchmarks.case import Ratio
from benchmarks.table import figure

SOLVERS = {"HiGHS": mathopt.SolverType.HIGHS, "SCIP": mathopt.SolverType.GSCIP}
TARGET_RATIO = 100
_SAME_VALUE = 1e-6
_BUILDING_SECONDS = 120

# Takes the solver's name, the seconds allowed and the value at which to stop. Returns the best
# value found (infinity for none) and the solver's seconds, model building apart.
Solve = Callable[[str, float, float], tuple[float, float]]


def solve_mathopt(model, solver, seconds, target=None):
    settings = mathopt.SolveParameters(
        time_limit=timedelta(seconds=seconds), relative_gap_tolerance=0, absolute_gap_tolerance=0
    )
    stopping = {}
    if target is not None and solver == "HiGHS":
        settings.highs.double_options["objective_target"] = target
    elif target is not None:
        # MathOpt aborts the process when SCIP stops at its own `limits/primal`.
        objective = model.objective.as_linear_expression()
        stopping["callback_reg"] = mathopt.CallbackRegistration(events={mathopt.Event.MIP_SOLUTION})
        stopping["cb"] = lambda found: mathopt.CallbackResult(
            terminate=mathopt.evaluate_expression(objective, found.solution) <= target
        )
    result, taken = timed(
        lambda: mathopt.solve(model, SOLVERS[solver], params=settings, **stopping)
    )
    return result.objective_value() if result.has_primal_feasible_solution() else math.inf, taken


def timed(work):
    started = time.perf_counter()
    return work(), time.perf_counter() - started


def race(solve: Solve, value: float, our_seconds: float, cap_seconds: float) -> Ratio:
    target = value + _SAME_VALUE * abs(value)
    context = multiprocessing.get_context("fork")
    answers = context.Queue()

    def enter(solver):
        answers.put((solver, *solve(solver, cap_seconds, target)))

    racers = [context.Process(target=enter, args=[solver]) for solver in SOLVERS]
    for each in racers:
        each.start()
    winner, seconds, found = None, cap_seconds, []
    with suppress(Empty):
        while winner is None and len(found) < len(racers):
            solver, best, taken = answers.get(timeout=cap_seconds + _BUILDING_SECONDS)
            found.append(best)
            if best <= target and taken < cap_seconds:
                winner, seconds = solver, taken
    for each in racers:
        each.kill()
        each.join()
    if not found or any(each.exitcode not in (0, -signal.SIGKILL) for each in racers):
        raise RuntimeError("A baseline solver gave no answer, so there is no ratio to report.")

    if winner:
        remark = f"{winner} took {figure(seconds)} s"
    else:
        reached = "no plan" if min(found) == math.inf else figure(min(found))
        remark = f"{reached} after {cap_seconds:g} s"
    ratio = seconds / our_seconds
    return Ratio(ratio, "time", at_least=not winner, met=ratio >= TARGET_RATIO, remark=remark)
