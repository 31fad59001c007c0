"""Linear and mixed-integer programs on HiGHS, whose bounds hold for the whole problem.

Give costs in their own units. They are scaled here, and every result is in those units again.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from airopt.solving.arrays import Floats
from airopt.solving.backends.highs import HighsProgram, Indices, LinearResult
from airopt.solving.backends.lp import solve_lp
from airopt.solving.backends.mip import BranchAndCut
from airopt.solving.budget import Budget

__all__ = ["Indices", "LinearModel", "LinearResult"]


class LinearModel(HighsProgram):
    """A minimisation, restarted warm and interruptible.

    A `restricted_master` lacks columns of the problem, so its results carry no bound.
    `usual_cost` is the size of the costs that are no penalties. It spares an LP a second solve.
    """

    def __init__(
        self,
        seed: int = 0,
        *,
        restricted_master: bool = False,
        usual_cost: float = 0.0,
        **options: Any,
    ) -> None:
        super().__init__(seed, **options)
        # No solution that the model leaves out costs less than this.
        self._cutoff = -math.inf if restricted_master else math.inf
        self._narrowed = False
        self._usual_cost = usual_cost

    @contextmanager
    def restricted(
        self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike, cutoff: float = -math.inf
    ) -> Iterator[None]:
        """Narrows columns for a while. Results then carry no bound above `cutoff`.

        Give a cutoff only where every solution that this leaves out costs at least so much.
        """
        index = np.asarray(columns, dtype=np.int32)
        before = self.stated.lower[index], self.stated.upper[index]
        outer = self._cutoff, self._narrowed
        self.set_bounds(index, lower, upper)
        self._cutoff, self._narrowed = min(self._cutoff, cutoff), True
        try:
            yield
        finally:
            self.set_bounds(index, *before)
            self._cutoff, self._narrowed = outer

    def solve_relaxation(self, budget: Budget) -> LinearResult:
        """Solves with whole columns relaxed, from the last basis."""
        result = solve_lp(self, budget, self._usual_cost)
        fixing = result.fixing
        return replace(
            result,
            bound=min(result.bound, self._cutoff),
            fixing=fixing and replace(fixing, ceiling=min(fixing.ceiling, self._cutoff)),
            dual_value=-math.inf if self._narrowed else result.dual_value,
        )

    def solve(
        self,
        budget: Budget,
        *,
        gap: float = 0.0,
        absolute_gap: float = 0.0,
        start: Floats | None = None,
        on_solution: Callable[[Floats], object] = lambda _: None,
        on_bound: Callable[[float], object] = lambda _: None,
        should_stop: Callable[[], bool] = lambda: False,
    ) -> LinearResult:
        """Solves with whole columns whole. The callbacks also get the last solution and bound.

        `start` may give only the first columns; the others are then filled in first.
        """
        budget = budget.until(should_stop)
        if not self.stated.whole.any():
            result = self.solve_relaxation(budget)
        else:
            if start is not None and start.size < self.column_count:
                # HiGHS would do this itself, and report that restricted model's bounds as ours.
                with self.restricted(np.arange(start.size), start, start):
                    start = self.solve(budget.part(0.2), gap=0.01, on_solution=on_solution).values
            search = BranchAndCut(self, budget, self._cutoff, on_solution, on_bound)
            result = search.solve(gap, absolute_gap, start)
        if result.values is not None:
            on_solution(result.values)
        on_bound(result.bound)
        return result
