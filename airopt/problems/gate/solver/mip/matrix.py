"""A finished integer program, and the parts of it that a search works on."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from airopt.solving.archive import noise
from airopt.solving.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Matrix:
    """Whole columns from `least` to `most`, with `lower <= rows @ columns <= upper`.

    A column that is not `decisive` only counts what the decisive ones bring about.
    """

    rows: Any
    lower: Floats
    upper: Floats
    least: Ints
    most: Ints
    decisive: Flags
    costs: dict[str, Floats]  # maximised objectives are negated

    @property
    def free_columns(self) -> int:
        return int((self.least < self.most).sum())

    def weighted(self, weights: Mapping[str, float]) -> Floats:
        parts = (weight * self.costs[name] for name, weight in weights.items())
        return sum(parts, np.zeros(len(self.most)))

    def capped(self, caps: Mapping[str, float]) -> "Matrix":
        """With a row for each cap, scaled so that its largest entry is 1."""
        if not (caps := {name: cap for name, cap in caps.items() if cap < np.inf}):
            return self
        costs = np.array([self.costs[name] for name in caps])
        scales = np.abs(costs).max(axis=1, initial=0)
        scales[scales == 0] = 1
        most = np.array([cap + noise(cap) for cap in caps.values()]) / scales
        return replace(
            self,
            rows=sparse.vstack([self.rows, sparse.csr_array(costs / scales[:, None])], "csr"),
            lower=np.concatenate([self.lower, np.full(len(caps), -np.inf)]),
            upper=np.concatenate([self.upper, most]),
        )

    def without(self, columns: Ints) -> "Matrix":
        most = self.most.copy()
        most[columns] = self.least[columns]
        return replace(self, most=most)

    def insisting_on(self, columns: Ints) -> "Matrix":
        least = self.least.copy()
        least[columns] = self.most[columns]
        return replace(self, least=least)

    def tightened(self) -> "Matrix":
        """Without the columns that would overfill a row by themselves."""
        slack = (
            self.upper - self.rows @ self.least - self.rows.minimum(0) @ (self.most - self.least)
        )
        entries = self.rows.tocoo()
        return self.without(entries.col[entries.data > slack[entries.row] + 1e-9])

    def free_part(self) -> tuple["Matrix", Ints, Ints]:
        """The columns that can still vary, counted from their least, and the rows that can bind.

        Also returns the positions of those columns, and of those rows.
        """
        columns = np.flatnonzero(self.least < self.most)
        rows, room = self.rows[:, columns], (self.most - self.least)[columns]
        used = self.rows @ self.least
        lower, upper = self.lower - used, self.upper - used
        binds = np.flatnonzero((rows.maximum(0) @ room > upper) | (rows.minimum(0) @ room < lower))
        costs = {name: each[columns] for name, each in self.costs.items()}
        part = Matrix(
            rows[binds], lower[binds], upper[binds], 0 * room, room, self.decisive[columns], costs
        )
        return part, columns, binds
