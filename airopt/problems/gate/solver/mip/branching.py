"""Hands a matrix, or what is still free of it, to CP-SAT."""

from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from airopt.problems.gate.plan import GatePlan
from airopt.problems.gate.solver.instance import Placement
from airopt.problems.gate.solver.mip.matrix import Matrix
from airopt.problems.gate.solver.mip.variables import GateModel
from airopt.problems.gate.solver.ragged import Floats, Ints
from airopt.problems.gate.solver.translation import Translator
from airopt.solving.backends import cpsat
from airopt.solving.budget import Budget
from airopt.solving.goal import Goal

_UNBOUNDED = 2**62
_LARGEST_SUM = 2**50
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


def decimal_scale(costs: Floats, reach: float) -> int | None:
    """The least power of ten that makes every cost whole, if a solver's sums can hold it."""
    for scale in (1, 10, 100, 1000, 10_000, 100_000, 1_000_000):
        fits = scale == 1 or scale * reach <= _LARGEST_SUM
        if fits and np.allclose(np.round(costs * scale), costs * scale, rtol=1e-13, atol=0):
            return scale
    return None


class Branching:
    def __init__(self, model: GateModel, matrix: Matrix, translator: Translator) -> None:
        self.model, self.translator = model, translator
        self._reach = {n: max(1.0, float(np.abs(c) @ matrix.most)) for n, c in matrix.costs.items()}
        self._decimal = {n: decimal_scale(c, self._reach[n]) for n, c in matrix.costs.items()}

    def _scale(self, name: str, goal: Goal[GatePlan]) -> int:
        """Where costs must be rounded, the weights go into the scales, so as to round only once."""
        if name in goal.weights and not all(self._decimal[each] for each in goal.weights):
            reach = sum(weight * self._reach[each] for each, weight in goal.weights.items())
            return max(1, int(goal.weights[name] * _LARGEST_SUM / reach))
        return self._decimal[name] or max(1, int(_LARGEST_SUM / self._reach[name]))

    def minimise(
        self,
        goal: Goal[GatePlan],
        matrix: Matrix,
        hint: Placement | None,
        budget: Budget,
        seed: int,
        exact: bool = False,
        workers: int = 1,
    ) -> bool:
        """True where the search of this matrix was finished."""
        part, free, _ = matrix.free_part()
        model, columns = sat_model(part, budget)
        if budget.expired:
            return False
        if hint:
            decided, _, taken = self.model.decisions_of(hint)
            _, own, theirs = np.intersect1d(free, decided, assume_unique=True, return_indices=True)
            model.proto.solution_hint.vars.extend(own.tolist())
            model.proto.solution_hint.values.extend(taken[theirs].astype(int).tolist())

        def expression(name: str) -> cpsat.Expression:
            scale = self._scale(name, goal)
            costs = np.round(matrix.costs[name] * scale).astype(np.int64)
            error = 0.0
            if scale != self._decimal[name]:
                error = float(np.abs(costs / scale - matrix.costs[name]) @ matrix.most)
            charged = np.flatnonzero(costs[free]).tolist()
            varying = cp_model.LinearExpr.weighted_sum(
                [columns[each] for each in charged], costs[free[charged]].tolist()
            )
            return cpsat.Expression(varying + int(costs @ matrix.least), scale, error)

        def read_plan(values: Ints) -> GatePlan:
            whole = matrix.least.copy()
            whole[free] += values
            return self.translator.plan_of(self.model.placement_of(whole))

        objectives = {name: expression(name) for name in {*goal.weights, *goal.caps}}
        settings = {**SETTINGS, "num_workers": workers}
        status = cpsat.minimise(
            goal, model, objectives, read_plan, exact=exact, budget=budget, seed=seed, **settings
        )
        return status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
