"""Reduced-cost fixing: what a bound's duals say about the solutions that are cheap enough."""

import math
from dataclasses import dataclass

import numpy as np

from airopt.solving.archive import noise
from airopt.solving.arrays import Flags, Floats, Ints

_ROUNDING = 1e-15  # of a sum of two terms


@dataclass(frozen=True)
class ReducedCosts:
    """No solution costs less than `bound`, plus `rates` for each step of one column from its end.

    A positive rate counts from the column's lower limit, a negative one from its upper limit.
    Whoever computes a rate rounds it toward 0.
    """

    bound: float | Floats  # or one for each column: of the solutions that move it
    rates: Floats
    ceiling: float = math.inf  # no rate lifts the bound above this

    def ruled_out(self, cost: float) -> tuple[Flags, float]:
        """The whole columns that are at their lower limit in every solution of at most `cost`.

        Also the least that a solution costs if it raises any of them.
        """
        least = self._safe_bound + np.maximum(self.rates, 0) * (1 - _ROUNDING)
        least = np.minimum(least, self.ceiling)
        fixed = least > cost + noise(cost)
        return fixed, float(least[fixed].min(initial=math.inf))

    def narrowed(self, lower: Ints, upper: Ints, cost: float) -> tuple[Ints, Ints]:
        """The whole columns' limits in any solution of at most `cost`, from those of the bound."""
        if (most := cost + noise(cost)) >= self.ceiling:
            return lower.copy(), upper.copy()
        room = np.maximum(most - self._safe_bound, 0) * (1 + _ROUNDING)
        with np.errstate(over="ignore"):
            steps = room / np.maximum(np.abs(self.rates), 1e-300)
        steps = np.minimum(steps, upper - lower).astype(np.int64)
        return (
            np.where(self.rates < 0, upper - steps, lower),
            np.where(self.rates > 0, lower + steps, upper),
        )

    @property
    def _safe_bound(self) -> Floats:
        return np.asarray(self.bound * (1 - _ROUNDING * np.sign(self.bound)))
