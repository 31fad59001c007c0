"""Safe LP bounds by weak duality (Neumaier and Shcherbina, 2004).

Any row duals give a true bound, however wrong the solver that found them. It is computed here on
the program as it was stated, less the most that floating point can have added.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from airopt.solving.arrays import Flags, Floats, Ints
from airopt.solving.backends.fixing import ReducedCosts

# The relative error of one of the sums below: a few dozen roundings of 1.1e-16.
_ROUNDING = 1e-14
_PROPAGATION_PASSES = 4


def _empty() -> Floats:
    return np.zeros(0)


@dataclass
class StatedProgram:
    """A program as its caller gave it, before a solver scaled it or dropped small entries."""

    costs: Floats = field(default_factory=_empty)
    lower: Floats = field(default_factory=_empty)
    upper: Floats = field(default_factory=_empty)
    implied_upper: Floats = field(default_factory=_empty)
    whole: Flags = field(default_factory=lambda: np.zeros(0, dtype=bool))
    row_lower: Floats = field(default_factory=_empty)
    row_upper: Floats = field(default_factory=_empty)
    rows: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    columns: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    factors: Floats = field(default_factory=_empty)

    def extend(self, **parts: object) -> None:
        for name, part in parts.items():
            setattr(self, name, np.concatenate([getattr(self, name), part]))

    def usable(self, duals: Floats) -> Floats:
        """Without the duals that point at a side which their row does not have."""
        side = np.where(duals > 0, self.row_lower, self.row_upper)
        return np.where(np.isfinite(side) & np.isfinite(duals), duals, 0.0)

    def dual_bound(
        self, costs: Floats, duals: Floats, reached: float
    ) -> tuple[float, ReducedCosts]:
        """`reached` is about the optimum, or more."""
        priced = self.factors * duals[self.rows]
        reduced = costs - np.bincount(self.columns, priced, costs.size)
        error = _ROUNDING * (np.abs(costs) + np.bincount(self.columns, np.abs(priced), costs.size))
        upper, cutoff = np.minimum(self.upper, self.implied_upper), math.inf
        if math.isfinite(reached) and np.isinf(upper).any():
            # Either the optimum is above the cutoff, or no priced column can be very large in it.
            room = (cutoff := reached + abs(reached)) - least_sum(costs, self.lower, upper)
            if math.isfinite(room):
                dear = np.isinf(upper) & (costs > 0)
                upper[dear] = self.lower[dear] + max(room, 0.0) / costs[dear]
        if (np.isinf(upper) & (reduced < error)).any():
            upper = self._propagated(upper)
        columns = np.minimum(
            _least_terms(reduced - error, self.lower, upper),
            _least_terms(reduced + error, self.lower, upper),
        )
        terms = np.concatenate([columns, _least_terms(duals, self.row_lower, self.row_upper)])
        bound = min(float(terms.sum() - _ROUNDING * np.abs(terms).sum()), cutoff)
        # A negative rate would mislead where the bound used a tighter limit than the stated one.
        rates = np.maximum(reduced - error, np.minimum(reduced + error, 0) * (upper == self.upper))
        return bound, ReducedCosts(bound, rates, cutoff)

    def _propagated(self, upper: Floats) -> Floats:
        """Bound propagation: the upper limits that single rows imply, in a few passes."""
        upper, count = upper.copy(), self.row_lower.size
        for _ in range(_PROPAGATION_PASSES):
            unlimited = np.isinf(upper)
            for factors, sides in (
                (self.factors, self.row_upper),
                (-self.factors, -self.row_lower),
            ):
                least = _least_terms(factors, self.lower[self.columns], upper[self.columns])
                room = sides - np.bincount(self.rows, least, count)
                room += 1e-9 * (np.abs(sides) + np.bincount(self.rows, np.abs(least), count))
                at = unlimited[self.columns] & (factors > 0) & np.isfinite(room[self.rows])
                columns = self.columns[at]
                limits = self.lower[columns] + np.maximum(room[self.rows[at]], 0) / factors[at]
                np.minimum.at(upper, columns, limits)
            if np.isinf(upper).sum() in (0, unlimited.sum()):
                break
        return upper

    def is_refuted_by(self, ray: Floats) -> bool:
        """Farkas's lemma: with no costs, a bound above 0 shows that there is no solution."""
        free = np.zeros(self.costs.size)
        return any(self.dual_bound(free, self.usable(s * ray), math.inf)[0] > 0 for s in (1, -1))

    def widest_row(self) -> float:
        """The largest ratio of two entries in a row; infinite if HiGHS would drop an entry."""
        sizes = np.abs(self.factors)
        rows, sizes = self.rows[sizes > 0], sizes[sizes > 0]
        most = np.zeros(self.row_lower.size)
        np.maximum.at(most, rows, sizes)
        return math.inf if (sizes <= 1e-9).any() else float((most[rows] / sizes).max(initial=1))


def least_sum(costs: Floats, lower: Floats, upper: Floats) -> float:
    return float(_least_terms(costs, lower, upper).sum())


def _least_terms(costs: Floats, lower: Floats, upper: Floats) -> Floats:
    return costs * np.where(costs > 0, lower, np.where(costs < 0, upper, 0.0))
