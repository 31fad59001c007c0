"""Branch and bound: hands a matrix, or what is still free of it, to CP-SAT."""

import math
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver.mip.matrix import Matrix
from airopt.problems.gate.solver.mip.variables import GateModel
from airopt.problems.gate.solver.params import PARAMS
from airopt.problems.gate.solver.translation import Translator
from airopt.solving.arrays import Floats, Ints
from airopt.solving.backends import cpsat
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal

_UNBOUNDED = 2**62
# The relaxations are tight, so the whole LP from the start beats probing and lazy rows.
SETTINGS: dict[str, Any] = {
    "linearization_level": 2,
    "add_lp_constraints_lazily": False,
    "root_lp_iterations": 100_000,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "max_presolve_iterations": 1,
}


def sat_model(matrix: Matrix, budget: Budget) -> tuple[cp_model.CpModel, list[cp_model.IntVar]]:
    """Row `i` is constraint `i`. Rows are missing if the budget has expired."""
    model = cp_model.CpModel()
    bounds = zip(matrix.least.tolist(), matrix.most.tolist(), strict=True)
    columns = [model.new_int_var(least, most, "") for least, most in bounds]
    sides = np.clip([matrix.lower, matrix.upper], -_UNBOUNDED, _UNBOUNDED).astype(np.int64)
    edges, rows = matrix.rows.indptr.tolist(), matrix.rows
    indices, factors = rows.indices.tolist(), rows.data.astype(np.int64).tolist()
    for row, domain in enumerate(sides.T.tolist()):
        if row % 1000 == 0 and budget.expired:
            break
        linear = model.proto.constraints.add().linear
        linear.vars.extend(indices[edges[row] : edges[row + 1]])
        linear.coeffs.extend(factors[edges[row] : edges[row + 1]])
        linear.domain.extend(domain)
    return model, columns


def branch(
    model: GateModel,
    matrix: Matrix,
    translator: Translator,
    goal: Goal[GatePlan],
    budget: Budget,
    seed: int,
    exact: bool = False,
    **settings: Any,
) -> bool:
    """True where the search of this matrix was finished. It starts from the goal's best plan."""
    part, free, _ = matrix.free_part()
    seconds = goal.budget.remaining + PARAMS.overrun_seconds
    if part.rows.nnz + 5 * len(free) > PARAMS.sat_entries_a_second * seconds:
        return False
    sat, columns = sat_model(part, budget)
    if budget.expired:
        return False
    if best := goal.best:
        decided, _, taken = model.decisions_of(translator.placement_of(best.plan))
        _, own, theirs = np.intersect1d(free, decided, assume_unique=True, return_indices=True)
        sat.proto.solution_hint.vars.extend(own.tolist())
        sat.proto.solution_hint.values.extend(taken[theirs].astype(int).tolist())

    def expression(costs: Floats) -> cpsat.Expression:
        prices = zip(costs[free].tolist(), columns, strict=True)
        return cpsat.priced(prices, math.fsum((costs * matrix.least)[matrix.least != 0]))

    def read_plan(values: Ints) -> GatePlan:
        whole = matrix.least.copy()
        whole[free] += values
        return translator.plan_of(model.placement_of(whole))

    names = {*goal.weights, *(name for name, cap in goal.caps.items() if cap < math.inf)}
    objectives = {name: expression(matrix.costs[name]) for name in names}
    settings = {**SETTINGS, "num_workers": 1, **settings}
    status = cpsat.minimise(
        goal, sat, objectives, read_plan, exact=exact, budget=budget, seed=seed, **settings
    )
    return status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
