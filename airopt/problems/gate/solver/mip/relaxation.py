"""The linear relaxation: a bound, a guide to good plans, and the columns that none can use."""

import math
from dataclasses import dataclass, replace

import numpy as np

from airopt.problems.gate.solver.mip.matrix import Matrix
from airopt.solving.arrays import Floats
from airopt.solving.backends.fixing import ReducedCosts
from airopt.solving.backends.linear import LinearModel
from airopt.solving.budget import Budget


@dataclass(frozen=True)
class Relaxation:
    """No plan costs less than `bound`, plus `penalties` for each step of one column from its end.

    A positive penalty counts from the column's least, a negative one from its most.
    """

    matrix: Matrix
    bound: float
    penalties: Floats
    duals: Floats  # of the rows, which begin with one for each flight
    values: Floats | None = None

    def within(self, matrix: Matrix, cost: float) -> Matrix:
        """Narrows the columns to what a plan of at most this cost can take."""
        cost = max(cost, self.bound) + 1e-7 * max(1.0, abs(cost))  # the penalties are not rounded
        fixing = ReducedCosts(self.bound, self.penalties)
        least, most = fixing.narrowed(self.matrix.least, self.matrix.most, cost)
        # Where two narrowings leave a column no value there is no plan, so any value may stay.
        least = np.clip(least, matrix.least, matrix.most)
        return replace(matrix, least=least, most=np.clip(most, least, matrix.most))


def linear_relaxation(matrix: Matrix, costs: Floats, budget: Budget) -> Relaxation | None:
    """None where time ran out. The bound is infinite where there is no solution."""
    part, columns, rows = matrix.free_part()
    values, duals, penalties = matrix.least.astype(float), np.zeros(len(matrix.lower)), 0 * costs
    fixed = costs * matrix.least
    bound = math.fsum(fixed[fixed != 0]) - 1e-14 * np.abs(fixed).sum()
    if len(columns):
        program = LinearModel(presolve="off")  # it finds little that `free_part` has left
        program.add_columns(costs[columns], 0, part.most)
        program.add_rows(part.rows, part.lower, part.upper)
        result = program.solve_relaxation(budget)
        if result.values is None or result.row_duals is None or result.fixing is None:
            return (
                Relaxation(matrix, math.inf, penalties, duals) if result.bound == math.inf else None
            )
        values[columns] += result.values
        duals[rows], penalties[columns] = result.row_duals, result.fixing.rates
        bound += result.bound
    return Relaxation(matrix, bound, penalties, duals, values)
