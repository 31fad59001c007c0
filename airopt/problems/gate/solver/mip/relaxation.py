"""The linear relaxation: a bound, a guide to good plans, and the columns that none can use."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from airopt.problems.gate.solver.mip.matrix import Matrix
from airopt.problems.gate.solver.ragged import Floats
from airopt.solving.backends.linear import LinearModel
from airopt.solving.budget import Budget

_INTERIOR_POINT: dict[str, Any] = {"solver": "ipm", "run_crossover": "off"}
_MOST_INTERIOR_POINT_ENTRIES = 250_000


@dataclass(frozen=True)
class Relaxation:
    """No plan costs less than `bound`, plus `penalties` for each step of one column from its end.

    A positive penalty counts from the column's least, a negative one from its most.
    """

    matrix: Matrix
    bound: float
    penalties: Floats
    prices: Floats  # of the rows, which begin with one for each flight
    values: Floats | None = None

    def within(self, matrix: Matrix, cost: float) -> Matrix:
        """Narrows the columns to what a plan of at most this cost can take."""
        slack = max(0.0, cost - self.bound) + 1e-7 * max(1.0, abs(cost))
        own, sizes = self.matrix, np.maximum(np.abs(self.penalties), 1e-30)
        steps = np.minimum(slack / sizes, own.most - own.least).astype(np.int64)
        most = np.where(self.penalties > 0, own.least + steps, own.most)
        least = np.where(self.penalties < 0, own.most - steps, own.least)
        # Where two narrowings leave a column no value there is no plan, so any value may stay.
        least = np.clip(least, matrix.least, matrix.most)
        return replace(matrix, least=least, most=np.clip(most, least, matrix.most))


def priced(matrix: Matrix, costs: Floats, prices: Floats, values: Floats) -> Relaxation:
    """Any prices of the rows give a true bound, so it rests on no solver's tolerances."""
    sides = np.where(prices > 0, matrix.lower, matrix.upper)
    prices = np.where(np.isfinite(sides), prices, 0.0)
    penalties = costs - matrix.rows.T @ prices
    terms = np.concatenate(
        [
            prices * np.where(np.isfinite(sides), sides, 0.0),
            penalties * np.where(penalties > 0, matrix.least, matrix.most),
        ]
    )
    return Relaxation(
        matrix, float(terms.sum() - 1e-13 * np.abs(terms).sum()), penalties, prices, values
    )


def linear_relaxation(
    matrix: Matrix, costs: Floats, budget: Budget, interior: bool = False
) -> Relaxation | None:
    """None where it is infeasible or time ran out."""
    part, columns, rows = matrix.free_part()
    values, prices = matrix.least.astype(float), np.zeros(len(matrix.lower))
    if len(columns):
        scale = np.abs(costs[columns]).max() / 100 or 1.0
        program = LinearModel(**_INTERIOR_POINT) if interior else LinearModel()
        program.add_columns(costs[columns] / scale, 0, part.most)
        program.add_rows(part.rows, part.lower, part.upper)
        result = program.solve_relaxation(budget)
        if result.values is None or result.row_duals is None:
            return None
        values[columns] += result.values
        prices[rows] = result.row_duals * scale
    return priced(matrix, costs, prices, values)


def sharper_bound(rough: Relaxation, costs: Floats, reach: float, budget: Budget) -> float:
    """Raises a bound by at most `reach`, with an interior-point method on few of the columns.

    A plan either keeps to those columns, or costs over `reach` more than the rough bound.
    """
    likely = rough.within(rough.matrix, rough.bound + reach)
    if likely.free_part()[0].rows.nnz > _MOST_INTERIOR_POINT_ENTRIES:
        return rough.bound
    sharp = linear_relaxation(likely, costs, budget, interior=True)
    return min(sharp.bound, rough.bound + reach) if sharp else rough.bound
