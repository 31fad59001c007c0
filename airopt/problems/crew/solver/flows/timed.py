"""Answers a goal with the flows of a timed instance."""

import math
from collections.abc import Callable

import numpy as np

from airopt.problems.crew.plan import CrewPlan
from airopt.problems.crew.solver.flows.flows import Flows
from airopt.problems.crew.solver.flows.routes import timed_routes
from airopt.problems.crew.solver.instance import Floats
from airopt.problems.crew.solver.schedule import Schedule
from airopt.solving.backends.linear import LinearModel
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal, UntilSettled

Draft = Callable[[Schedule, float], object]  # takes routes, and about what they would score

_MOST_SIMPLEX_COLUMNS = 12_000
_MOST_WHOLE_COLUMNS = 40_000


def scale_of(costs: Floats) -> float:
    """What to divide costs by, to bring them near 1."""
    positive = costs[costs > 0]
    return (
        math.sqrt(np.quantile(positive, 0.1) * np.quantile(positive, 0.9)) if positive.size else 1
    )


def bound_by_flows(goal: Goal[CrewPlan], flows: Flows, budget: Budget, draft: Draft) -> None:
    matrix, lower, upper = flows.rows_for({*goal.weights, *goal.caps}, goal.caps)
    costs = flows.costs(goal.weights)
    scale = scale_of(costs)
    model = LinearModel(mip_abs_gap=0.0)
    model.add_columns(costs / scale, upper=np.where(flows.usable, np.inf, 0), whole=True)
    model.add_rows(matrix, lower, upper)
    model.configure(solver="simplex" if flows.size <= _MOST_SIMPLEX_COLUMNS else "ipm")
    relaxed = model.solve_relaxation(UntilSettled(goal, budget))
    goal.prove(relaxed.bound * scale)

    if relaxed.values is None or goal.done:
        return
    if np.abs(relaxed.values - np.round(relaxed.values))[: len(flows.group_of)].max() < 1e-6:
        draft(timed_routes(flows, relaxed.values), float(costs @ relaxed.values))
    elif flows.size <= _MOST_WHOLE_COLUMNS:
        model.configure(solver="choose")
        model.solve(
            budget,
            gap=goal.gap / 2,
            on_solution=lambda values: draft(timed_routes(flows, values), float(costs @ values)),
            on_bound=lambda bound: goal.prove(bound * scale),
            should_stop=lambda: goal.done,
        )
