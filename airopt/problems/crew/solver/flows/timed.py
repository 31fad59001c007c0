"""Answers a goal with the flows of a timed instance: the LP, then branch and bound."""

from collections.abc import Callable

import numpy as np

from airopt.problems.crew.plan import CrewPlan
from airopt.problems.crew.solver.flows.relaxation import Flows, Matrix
from airopt.problems.crew.solver.flows.routes import timed_routes
from airopt.problems.crew.solver.params import PARAMS
from airopt.problems.crew.solver.schedule import Schedule
from airopt.solving.arrays import Floats
from airopt.solving.backends.linear import LinearModel
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal

Draft = Callable[[Schedule, float], object]  # takes routes, and about what they would score


def bound_by_flows(
    goal: Goal[CrewPlan],
    flows: Flows,
    budget: Budget,
    draft: Draft,
    lines: tuple[Matrix, Floats] | None = None,
) -> None:
    """`lines` are further rows, from `line_rows`."""
    matrix, lower, upper = flows.rows_for({*goal.weights, *goal.caps}, goal.caps)
    costs, model = flows.costs(goal.weights), LinearModel()
    model.add_columns(
        costs, upper=np.where(flows.usable, np.inf, 0), whole=True, implied_upper=flows.most
    )
    model.add_rows(matrix, lower, upper)
    if lines:
        free = np.zeros(lines[0].shape[1] - flows.size)
        model.add_columns(free, upper=1, whole=True)
        model.add_rows(lines[0], upper=lines[1])
        costs = np.append(costs, free)
    model.configure(solver="simplex" if flows.size <= PARAMS.most_simplex_columns else "ipm")
    relaxed = model.solve_relaxation(budget.until(lambda: goal.settled))
    goal.prove(relaxed.bound)  # holds since every plan is a flow that costs no more
    if relaxed.values is None or goal.done:
        return
    if np.abs(relaxed.values - np.round(relaxed.values))[: len(flows.group_of)].max() < 1e-6:
        draft(timed_routes(flows, relaxed.values), relaxed.objective)
        if relaxed.objective - relaxed.bound <= max(goal.allowance, 0.5 * goal.whole):
            return
    if flows.size <= PARAMS.most_integer_columns and not goal.done:
        model.configure(solver="choose")
        model.solve(
            budget,
            gap=goal.gap / 2,
            on_solution=lambda values: draft(timed_routes(flows, values), float(costs @ values)),
            on_bound=goal.prove,  # likewise, since a plan's flow is in whole numbers
            should_stop=lambda: goal.done,
        )
