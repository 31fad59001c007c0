"""Times a baseline model on HiGHS and SCIP, a core each, until one reaches airopt's value."""

import math
import multiprocessing
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from queue import Empty

from ortools.linear_solver import pywraplp
from ortools.math_opt.python import mathopt

from benchmarks.case import Ratio
from benchmarks.table import figure

SOLVERS = ("HiGHS", "SCIP")
TARGET_RATIO = 100
_SAME_VALUE = 1e-6
_BUILDING_SECONDS = 120

# Takes the solver's name, the seconds allowed and the value at which to stop. Returns the best
# value found (infinity for none) and the solver's seconds, model building apart.
Solve = Callable[[str, float, float], tuple[float, float]]


def solve_mathopt(model, solver, seconds, target=None):
    return {"HiGHS": _on_highs, "SCIP": _on_scip}[solver](model, seconds, target)


def _on_highs(model, seconds, target):
    settings = mathopt.SolveParameters(
        time_limit=timedelta(seconds=seconds), relative_gap_tolerance=0, absolute_gap_tolerance=0
    )
    if target is not None:
        settings.highs.double_options["objective_target"] = target
    result, taken = timed(lambda: mathopt.solve(model, mathopt.SolverType.HIGHS, params=settings))
    return result.objective_value() if result.has_primal_feasible_solution() else math.inf, taken


def _on_scip(model, seconds, target):
    """Not through MathOpt, which aborts when SCIP stops at a target and drops its callbacks."""
    solver = pywraplp.Solver.CreateSolver("SCIP")
    own = {
        each: solver.Var(each.lower_bound, each.upper_bound, each.integer, "")
        for each in model.variables()
    }
    rows = {
        each: solver.Constraint(each.lower_bound, each.upper_bound)
        for each in model.linear_constraints()
    }
    for entry in model.linear_constraint_matrix_entries():
        rows[entry.linear_constraint].SetCoefficient(own[entry.variable], entry.coefficient)
    for term in model.objective.linear_terms():
        solver.Objective().SetCoefficient(own[term.variable], term.coefficient)
    solver.Objective().SetOffset(model.objective.offset)
    solver.SetTimeLimit(round(seconds * 1000))
    stop = "" if target is None else f"limits/primal = {target}"
    solver.SetSolverSpecificParametersAsString(f"limits/gap = 0\n{stop}")
    status, taken = timed(solver.Solve)
    found = status in (solver.OPTIMAL, solver.FEASIBLE)
    return solver.Objective().Value() if found else math.inf, taken


def timed(work):
    started = time.perf_counter()
    return work(), time.perf_counter() - started


def race(
    solve: Solve,
    value: float,
    our_seconds: float,
    cap_seconds: float,
    our_first_plan_seconds: float | None = None,
) -> Ratio:
    """Given the time of airopt's first plan, a baseline that finds none is compared with that."""
    target = value + _SAME_VALUE * abs(value)
    # A longer wait would show no more than that the target is met.
    cap_seconds = min(cap_seconds, max(1, math.ceil(TARGET_RATIO * our_seconds)))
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
        if min(found) == math.inf and our_first_plan_seconds:
            our_seconds, remark = our_first_plan_seconds, f"to a first plan; {remark}"
    ratio = seconds / our_seconds
    return Ratio(ratio, "time", at_least=not winner, met=ratio >= TARGET_RATIO, remark=remark)
